using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Uncertainty;

/// <summary>Scenario trees. A node's parent is the node around it, or the one that its <c>parent</c> names.</summary>
internal static class TreeBinder
{
    public static ScenarioSet? Bind(Entity scenarios, Timeline? timeline)
    {
        List<Entity> all = [.. scenarios.Body.Children];
        for (int k = 0; k < all.Count; k++)
            all.AddRange(all[k].Body.Children);
        Dictionary<Entity, Dictionary<Slot, Data>> own = all.ToDictionary(node => node, Overrides.Of);
        if (Link(scenarios, all) is not { } children || timeline is null)
            return null;

        List<Outcome> outcomes = [];
        var set = new ScenarioSet([], new int[timeline.Stages][], new Branch[timeline.Stages][][]) { IsEnumerable = true };
        bool sound = true;

        // A branch that cannot happen is still checked, but gets no node.
        List<(Entity Node, int Outcome, bool IsPossible)> level = [(scenarios, -1, true)];
        for (int t = 0; t < timeline.Stages; t++)
        {
            List<(Entity Node, int Outcome, bool IsPossible)> next = [];
            List<Branch[]> branches = [];
            int count = 0;
            foreach (var (node, outcome, isPossible) in level)
            {
                List<Branch> ways = [];
                List<Entity> below = children[node];
                scenarios.Site.Workspace.Charge(4, scenarios.Site);
                double[]? chances = below.Count == 0 ? [1] : Probabilities.Of(below, t, node.Site, $"The probabilities of the nodes below {node.Name}");
                sound &= chances is not null;
                foreach (var (k, child) in (below.Count == 0 ? [node] : below).Index())
                {
                    bool possible = isPossible && chances?[k] > 0;
                    if (child != node)
                    {
                        var data = Overrides.Layer(outcome < 0 ? new Dictionary<Slot, Data>() : outcomes[outcome].Overrides, own[child]);
                        scenarios.Site.Workspace.Charge(data.Count, child.Site);
                        outcomes.Add(new Outcome(child.Name, t, !possible ? -1 : children[child].Count == 0 ? timeline.Stages - 1 : t, data));
                    }
                    next.Add((child, child == node ? outcome : outcomes.Count - 1, possible));
                    if (possible)
                        ways.Add(new Branch(count, chances![k], count++));
                }
                if (isPossible)
                    branches.Add([.. ways]);
            }
            level = next;
            set.Branches[t] = [.. branches];
            set.Draws[t] = [.. level.Where(n => n.IsPossible).Select(n => n.Outcome)];
            set.Nodes[t] = [.. level.Where(n => n.IsPossible).Select(n => n.Node.Name)];
        }

        foreach (Entity deep in level.SelectMany(n => children[n.Node]).Take(1))
            deep.Site.Report(Problems.Conflict($"{deep.Name} would be in stage {timeline.Stages + 1}, but the horizon has {Phrase.Count(timeline.Stages, "stage")}.", "Lengthen the horizon, or shorten the tree."));
        return sound ? set with { Outcomes = [.. outcomes] } : null;
    }

    /// <summary>The children of each node, and of the scenarios themselves; null after an error.</summary>
    private static Dictionary<Entity, List<Entity>>? Link(Entity scenarios, List<Entity> all)
    {
        Dictionary<Entity, List<Entity>> children = all.ToDictionary(node => node, node => node.Body.Children.ToList());
        Dictionary<string, Entity> named = scenarios.Body.Children.ToDictionary(node => node.Name);
        children[scenarios] = [];
        bool sound = !scenarios.Body.IsIncomplete && all.TrueForAll(node => !node.MayHave("parent") && node.Get("parent") is not ErrorValue);
        foreach (Entity node in all)
        {
            bool outermost = named.GetValueOrDefault(node.Name) == node;
            if (node.Option("parent") is not { } name)
            {
                if (outermost)
                    children[scenarios].Add(node);
            }
            else if (outermost && named.TryGetValue(name, out Entity? parent))
            {
                children[parent].Add(node);
            }
            else
            {
                sound = false;
                if (!scenarios.Body.IsIncomplete)
                    node.SiteOf("parent").Report(outermost ? Problems.UnknownLocal("node", name, named.Keys) : Problems.Conflict("A nested node's parent is the node around it.", "Remove 'parent'."));
            }
        }
        if (!sound)
            return null;

        List<Entity> reached = [scenarios];
        for (int k = 0; k < reached.Count; k++)
            reached.AddRange(children[reached[k]]);
        if (all.Except(reached).FirstOrDefault() is not { } lost)
            return children;
        lost.SiteOf("parent").Report(Problems.Conflict($"The parents of {lost.Name} go round in a cycle.", "Leave 'parent' out of the node in stage 1."));
        return null;
    }
}
