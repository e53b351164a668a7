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
    private const int MaxStepsInTransit = 10_000;

    private static readonly AttributeSpec Delay = new("after", Shape.Constant, "6 h", "")
    {
        Units = [ModelUnits.Hours],
        Range = Interval.NotNegative,
    };

    private readonly OrderedDictionary<Entity, Reach> downstream = [];
    private readonly Dictionary<Entity, List<Entity>> feeders = [];
    private readonly HashSet<Entity?> pumpedFrom = [];
    private readonly HashSet<Entity?> pumpedTo = [];

    public Rivers(Entity[] entities, Horizon? horizon)
    {
        Entity[] Of(KindSpec kind) => Array.FindAll(entities, entity => entity.Kind == kind);
        foreach (var (statement, scope) in Of(Kinds.Cascade).SelectMany(cascade => cascade.Body.Content))
            AddRoute((Route)statement, scope);

        Entity[] plants = Of(Kinds.Hydro);
        HashSet<Entity> seen = [];
        foreach (Entity plant in downstream.Keys.Union(plants))
        {
            FindCycles(plant, [], seen);
            foreach (Entity to in Exits(plant).Select(exit => exit.To).Distinct())
                AddFeeder(plant, to);
        }
        foreach (Entity pump in Of(Kinds.Pump))
        {
            pumpedFrom.Add(pump.Reference("from"));
            pumpedTo.Add(pump.Reference("to"));
        }

        foreach (Entity plant in plants)
            CheckSideExits(plant);
        if (horizon is not null)
            CheckTravelTimes(plants, horizon);
    }

    public Reach? Below(Entity plant) => downstream.GetValueOrDefault(plant);

    /// <summary>A plant and those down its cascade.</summary>
    public IEnumerable<Entity> From(Entity plant)
    {
        HashSet<Entity> seen = [];
        Entity? at = plant;
        while (at is not null && !seen.Contains(at))
        {
            yield return at;
            seen.Add(at);
            at = Below(at)?.To;
        }
    }

    /// <summary>Where a side exit leads; null if the case does not say.</summary>
    public Reach? Aside(Entity plant, SideExit exit)
    {
        Entity? to = plant.Reference(exit.Target);
        if (exit == SideExit.Spillway && plant.Has(exit.TravelTime))
            to ??= Below(plant)?.To;
        if (to is null)
            return null;
        if (plant.Number(exit.TravelTime) is { } time)
            return new Reach(to, plant.SiteOf(exit.TravelTime), ModelUnits.Hours.Express(time));

        // Without a time of its own, it takes as long as the river does to a plant further down, and no time to any other.
        double hours = From(plant).Contains(to) ? From(plant).TakeWhile(at => at != to).Sum(at => Below(at)!.Hours) : 0;
        return new Reach(to, plant.SiteOf(exit.Target), hours);
    }

    /// <summary>Whether its spill reaches another plant than its turbined flow does, or at another time.</summary>
    public bool SpillsAside(Entity plant)
    {
        if (SpillsElsewhere(plant))
            return true;
        return Aside(plant, SideExit.Spillway) is { } spillway
            && Below(plant) is { } river
            && Math.Abs(spillway.Hours - river.Hours) > Timeline.Tolerance;
    }

    public bool SpillsElsewhere(Entity plant) => plant.Reference(SideExit.Spillway.Target) is { } to && to != Below(plant)?.To;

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

    /// <summary>NaN after an error.</summary>
    private static double TravelHours(Expression? delay, Scope scope)
    {
        if (delay is null)
            return 0;
        Value time = Coercion.Coerce(Delay, Evaluator.Evaluate(delay, scope), new Site(delay.Span, scope));
        return time is Quantity known ? ModelUnits.Hours.Express(known.Number) : double.NaN;
    }

    private void AddRoute(Route route, Scope scope)
    {
        Expression source = route.First;
        Entity? from = Plant(source, scope);
        foreach (var (target, delay) in route.Hops)
        {
            Entity? to = Plant(target, scope);
            double hours = TravelHours(delay, scope);
            if (from is not null && to is not null)
                AddReach(from, new Reach(to, new Site(source.Span.To(target.Span), scope), hours));
            source = target;
            from = to;
        }
    }

    /// <summary>Two branches may both spell out the river below their confluence, as long as they agree.</summary>
    private void AddReach(Entity from, Reach reach)
    {
        if (Below(from) is not { } first)
        {
            downstream.Add(from, reach);
        }
        else if (first.To != reach.To)
        {
            reach.Site.Report(Problems.TwoDownstream(from.Name, first.To.Name, first.Site.Span));
        }
        else if (Math.Abs(first.Hours - reach.Hours) > Timeline.Tolerance)
        {
            string elsewhere = $"{Phrase.Number(first.Hours)} h at {first.Site.Span}";
            string message = $"The water of {from.Name} takes {Phrase.Number(reach.Hours)} h here, but {elsewhere}.";
            reach.Site.ReportConflict(message, "Give the same travel time in both places.");
        }
    }

    private void CheckTravelTimes(Entity[] plants, Horizon horizon)
    {
        // Load blocks have no order, so water then travels by whole stages.
        double shortestStep = horizon.StepHours.Min(steps => horizon.HasBlocks ? steps.Sum() : steps.Min());
        IEnumerable<Reach> sideReaches = plants.SelectMany(plant => SideExit.All.Select(exit => Aside(plant, exit))).OfType<Reach>();
        foreach (Reach reach in downstream.Values.Concat(sideReaches).Where(reach => reach.Hours > MaxStepsInTransit * shortestStep))
        {
            const string Remedy = "Check its unit, or use longer steps.";
            reach.Site.Report(Problems.Limit("This travel time spans too many steps", MaxStepsInTransit, Remedy));
        }
    }

    private void CheckSideExits(Entity plant)
    {
        foreach (SideExit exit in SideExit.All)
        {
            if (plant.Number(exit.TravelTime) > 0 && plant.Lacks(exit.Target) && Aside(plant, exit) is null)
            {
                string message = $"The {exit.Flow} of {plant.Name} reaches no plant, so it has no travel time.";
                plant.SiteOf(exit.TravelTime).ReportConflict(message, $"Name one with '{exit.Target}', or remove this.");
            }
        }
    }

    private void AddFeeder(Entity from, Entity to)
    {
        if (feeders.TryGetValue(to, out List<Entity>? list))
            list.Add(from);
        else
            feeders[to] = [from];
    }

    /// <summary>Where gravity takes a plant's water: down its cascade, or by its spillway or diversion.</summary>
    private IEnumerable<Reach> Exits(Entity plant)
    {
        if (Below(plant) is { } river)
            yield return river;
        foreach (SideExit exit in SideExit.All)
        {
            if (plant.Reference(exit.Target) is { } to)
                yield return new Reach(to, plant.SiteOf(exit.Target));
        }
    }

    /// <summary>A depth-first search, in which an exit that leads back onto the path closes a cycle.</summary>
    /// <param name="path">The plants above this one on the way that led to it, as an ordered set.</param>
    private void FindCycles(Entity plant, OrderedDictionary<Entity, bool> path, HashSet<Entity> seen)
    {
        bool isNew = seen.Add(plant);
        if (!isNew)
            return;
        path.Add(plant, true);
        foreach (Reach exit in Exits(plant))
        {
            int first = path.IndexOf(exit.To);
            if (first >= 0)
                exit.Site.Report(Problems.CascadeCycle([.. path.Keys.Skip(first).Select(member => member.Name), exit.To.Name]));
            else
                FindCycles(exit.To, path, seen);
        }
        path.RemoveAt(path.Count - 1);
    }
}
