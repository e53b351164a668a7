using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>Where a plant's outflow goes.</summary>
internal sealed record Reach(Entity To, Site Site);

/// <summary>The forest that all the cascades make together.</summary>
internal sealed class Rivers
{
    private static readonly AttributeSpec Delay = new("after", Shape.Constant, "6 h", "") { Units = [ModelUnits.Hours], Range = Interval.NotNegative };

    private readonly OrderedDictionary<Entity, Reach> downstream = [];
    private readonly HashSet<Entity> fed = [];

    public Rivers(IEnumerable<Entity> cascades)
    {
        foreach (var (statement, scope) in cascades.SelectMany(cascade => cascade.Body.Content))
            Add((Route)statement, scope);
        FindCycles();
    }

    public Reach? Below(Entity plant) => downstream.GetValueOrDefault(plant);

    public bool HasUpstream(Entity plant) => fed.Contains(plant);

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
            if (delay is not null && Coercion.Coerce(Delay, Evaluator.Evaluate(delay, scope), site.At(delay.Span)) is Quantity { Number: > 0 })
                site.At(delay.Span).Report(Problems.NotAvailable("Travel time", "Remove 'after'."));
            if (from is not null && to is not null)
            {
                // Two branches may both spell out the river below their meeting.
                if (!downstream.TryAdd(from, new Reach(to, site)) && downstream[from].To != to)
                    site.Report(Problems.TwoDownstream(from.Name, downstream[from].To.Name, downstream[from].Site.Span));
                fed.Add(to);
            }
            (source, from) = (target, to);
        }
    }

    private void FindCycles()
    {
        HashSet<Entity> seen = [];
        foreach (Entity start in downstream.Keys)
        {
            List<Entity> path = [];
            Entity? plant = start;
            for (; plant is not null && seen.Add(plant); plant = Below(plant)?.To)
                path.Add(plant);
            if (plant is not null && path.IndexOf(plant) is >= 0 and int first)
                downstream[path[^1]].Site.Report(Problems.CascadeCycle([.. path.Skip(first).Select(p => p.Name), plant.Name]));
        }
    }
}
