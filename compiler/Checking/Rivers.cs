using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>Where a plant's outflow goes, and how long it takes.</summary>
internal sealed record Reach(Entity To, Site Site, double Hours = 0);

/// <summary>The forest that all the cascades make together, and the spillways, diversions and pumps that cross it.</summary>
internal sealed class Rivers
{
    /// <summary>Each step that a travel time spans is a state.</summary>
    private const int MostStepsInTransit = 10_000;

    private static readonly string[] SideExits = ["spill_to", "divert_to"];
    private static readonly AttributeSpec Delay = new("after", Shape.Constant, "6 h", "") { Units = [ModelUnits.Hours], Range = Interval.NotNegative };

    private readonly OrderedDictionary<Entity, Reach> downstream = [];
    private readonly Dictionary<Entity, List<Entity>> feeders = [];
    private readonly HashSet<Entity?> pumpedFrom = [], pumpedTo = [];

    public Rivers(Entity[] entities, Horizon? horizon)
    {
        foreach (var (statement, scope) in entities.Where(entity => entity.Kind == Kinds.Cascade).SelectMany(cascade => cascade.Body.Content))
            Add((Route)statement, scope);
        HashSet<Entity> seen = [];
        foreach (Entity plant in downstream.Keys.Union(entities.Where(entity => entity.Kind == Kinds.Hydro)))
        {
            FindCycles(plant, [], seen);
            foreach (Entity to in Exits(plant).Select(exit => exit.To).Distinct())
                Feed(plant, to);
        }
        foreach (Entity pump in entities.Where(entity => entity.Kind == Kinds.Pump))
        {
            pumpedFrom.Add(pump.Reference("from"));
            pumpedTo.Add(pump.Reference("to"));
        }

        double shortest = horizon?.StepHours.Min(steps => horizon.HasBlocks ? steps.Sum() : steps.Min()) ?? double.PositiveInfinity;
        foreach (Reach reach in downstream.Values.Where(reach => reach.Hours > MostStepsInTransit * shortest))
            reach.Site.Report(Problems.Limit("This travel time spans too many steps", MostStepsInTransit, "Check its unit, or use longer steps."));
    }

    public Reach? Below(Entity plant) => downstream.GetValueOrDefault(plant);

    /// <summary>The plants whose outflow, spill or diversion reaches it.</summary>
    public IReadOnlyList<Entity> Above(Entity plant) => feeders.GetValueOrDefault(plant) ?? [];

    public bool IsPumpedFrom(Entity plant) => pumpedFrom.Contains(plant);

    public bool IsPumpedTo(Entity plant) => pumpedTo.Contains(plant);

    public bool HasUpstream(Entity plant) => feeders.ContainsKey(plant) || IsPumpedTo(plant);

    private static Entity? Plant(Expression expression, Scope scope)
    {
        Value value = Evaluator.Evaluate(expression, scope);
        if (value is EntityValue { Entity: var entity } && entity.Kind == Kinds.Hydro)
            return entity;
        new Site(expression.Span, scope).Reject(value, "A cascade", "hydro plants", "Name a plant declared with 'hydro'.");
        return null;
    }

    private void Add(Route route, Scope scope)
    {
        var (source, from) = (route.First, Plant(route.First, scope));
        foreach (var (target, delay) in route.Hops)
        {
            Entity? to = Plant(target, scope);
            var site = new Site(source.Span.To(target.Span), scope);
            Value time = delay is null ? Quantity.Zero : Coercion.Coerce(Delay, Evaluator.Evaluate(delay, scope), site.At(delay.Span));
            double hours = time is Quantity known ? ModelUnits.Hours.Express(known.Number) : double.NaN;

            // Two branches may both spell out the river below their meeting.
            if (from is not null && to is not null && !downstream.TryAdd(from, new Reach(to, site, hours)) && downstream[from] is var first)
            {
                if (first.To != to)
                    site.Report(Problems.TwoDownstream(from.Name, first.To.Name, first.Site.Span));
                else if (Math.Abs(first.Hours - hours) > Timeline.Tolerance)
                    site.Report(Problems.Conflict($"The water of {from.Name} takes {Phrase.Number(hours)} h here, but {Phrase.Number(first.Hours)} h at {first.Site.Span}.", "Give the same travel time in both places."));
            }
            (source, from) = (target, to);
        }
    }

    private void Feed(Entity from, Entity to)
    {
        if (!feeders.TryGetValue(to, out List<Entity>? list))
            feeders[to] = list = [];
        list.Add(from);
    }

    /// <summary>Where gravity takes a plant's water: down its cascade, or by its spillway or diversion.</summary>
    private IEnumerable<Reach> Exits(Entity plant) =>
        SideExits.Select(name => plant.Reference(name) is { } to ? new Reach(to, plant.SiteOf(name)) : null).Prepend(Below(plant)).OfType<Reach>();

    /// <param name="path">The plants above this one on the way that led to it.</param>
    private void FindCycles(Entity plant, OrderedDictionary<Entity, bool> path, HashSet<Entity> seen)
    {
        if (!seen.Add(plant))
            return;
        path.Add(plant, true);
        foreach (Reach exit in Exits(plant))
        {
            if (path.IndexOf(exit.To) is >= 0 and int first)
                exit.Site.Report(Problems.CascadeCycle([.. path.Keys.Skip(first).Select(p => p.Name), exit.To.Name]));
            else
                FindCycles(exit.To, path, seen);
        }
        path.RemoveAt(path.Count - 1);
    }
}
