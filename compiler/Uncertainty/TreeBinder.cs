using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Uncertainty;

/// <summary>
/// Scenario trees. A node's parent is the node around it, or the one that its <c>parent</c> names. A node inherits its parent's data,
/// and a leaf goes on to the end of the horizon.
/// </summary>
/// <param name="children">Those of each node, and of the scenarios themselves as the root.</param>
internal sealed class TreeBinder(
    Entity scenarios,
    Timeline timeline,
    Dictionary<Entity, List<Entity>> children,
    Dictionary<Entity, Dictionary<Slot, Data>> ownData
)
{
    /// <summary>The units of work that a node costs in each stage.</summary>
    private const int NodeCost = 4;

    private readonly List<Outcome> outcomes = [];
    private bool isSound = true;

    /// <summary>Null after an error.</summary>
    public static ScenarioSet? Bind(Entity scenarios, Timeline? timeline)
    {
        List<Entity> nodes = Descendants(scenarios, node => node.Body.Children);
        Dictionary<Entity, Dictionary<Slot, Data>> ownData = nodes.ToDictionary(node => node, Overrides.Of);
        if (Link(scenarios, nodes) is not { } children || timeline is null)
            return null;
        return new TreeBinder(scenarios, timeline, children, ownData).Bind();
    }

    /// <summary>In breadth-first order.</summary>
    private static List<Entity> Descendants(Entity root, Func<Entity, List<Entity>> childrenOf)
    {
        List<Entity> found = [.. childrenOf(root)];
        for (int k = 0; k < found.Count; k++)
            found.AddRange(childrenOf(found[k]));
        return found;
    }

    /// <summary>The children of each node, and of the scenarios themselves; null after an error.</summary>
    private static Dictionary<Entity, List<Entity>>? Link(Entity scenarios, List<Entity> nodes)
    {
        Dictionary<Entity, List<Entity>> children = nodes.ToDictionary(node => node, node => node.Body.Children.ToList());
        children[scenarios] = [];
        Dictionary<string, Entity> outermost = scenarios.Body.Children.ToDictionary(node => node.Name);
        bool isLinked =
            !scenarios.Body.IsIncomplete && nodes.TrueForAll(node => !node.MayHave("parent") && node.Get("parent") is not ErrorValue);
        foreach (Entity node in nodes)
        {
            bool isOutermost = outermost.GetValueOrDefault(node.Name) == node;
            if (node.Option("parent") is not { } name)
            {
                if (isOutermost)
                    children[scenarios].Add(node);
                continue;
            }
            if (isOutermost && outermost.TryGetValue(name, out Entity? parent))
            {
                children[parent].Add(node);
                continue;
            }

            isLinked = false;
            if (scenarios.Body.IsIncomplete)
                continue;
            if (isOutermost)
                node.SiteOf("parent").Report(Problems.UnknownLocal("node", name, outermost.Keys));
            else
                node.SiteOf("parent").ReportConflict("A nested node's parent is the node around it.", "Remove 'parent'.");
        }
        if (!isLinked)
            return null;

        List<Entity> reached = Descendants(scenarios, node => children[node]);
        if (nodes.Except(reached).FirstOrDefault() is not { } lost)
            return children;
        string message = $"The parents of {lost.Name} go round in a cycle.";
        lost.SiteOf("parent").ReportConflict(message, "Leave 'parent' out of the node in stage 1.");
        return null;
    }

    private ScenarioSet? Bind()
    {
        int stages = timeline.Stages;
        var set = new ScenarioSet([], new int[stages][], new Branch[stages][][]) { IsEnumerable = true };
        List<Visit> level = [new Visit(scenarios, Draws.Base, Probability: 1, IsPossible: true)];
        for (int t = 0; t < stages; t++)
            level = AddStage(set, t, level);

        if (level.SelectMany(visit => children[visit.Node]).FirstOrDefault() is { } tooDeep)
        {
            string message = $"{tooDeep.Name} would be in stage {stages + 1}, but the horizon has {Phrase.Count(stages, "stage")}.";
            tooDeep.Site.ReportConflict(message, "Lengthen the horizon, or shorten the tree.");
        }
        return isSound ? set with { Outcomes = [.. outcomes] } : null;
    }

    /// <summary>Fills in one stage from the nodes of the stage before, and returns its own.</summary>
    private List<Visit> AddStage(ScenarioSet set, int stage, List<Visit> parents)
    {
        List<Visit> level = [];
        List<Visit> possible = [];
        List<Branch[]> branchesByParent = [];
        foreach (Visit parent in parents)
        {
            List<Branch> branches = [];
            foreach (Visit visit in Successors(parent, stage))
            {
                level.Add(visit);
                if (!visit.IsPossible)
                    continue;
                branches.Add(new Branch(Draw: possible.Count, visit.Probability, Node: possible.Count));
                possible.Add(visit);
            }
            if (parent.IsPossible)
                branchesByParent.Add([.. branches]);
        }
        set.Branches[stage] = [.. branchesByParent];
        set.Draws[stage] = [.. possible.Select(visit => visit.Outcome)];
        set.Nodes[stage] = [.. possible.Select(visit => visit.Node.Name)];
        return level;
    }

    private List<Visit> Successors(Visit parent, int stage)
    {
        scenarios.Site.Workspace.Charge(NodeCost, scenarios.Site);
        List<Entity> below = children[parent.Node];
        if (below.Count == 0)
            return [parent with { Probability = 1 }];

        string subject = $"The probabilities of the nodes below {parent.Node.Name}";
        double[]? probabilities = Probabilities.Of(below, stage, parent.Node.Site, subject);
        isSound &= probabilities is not null;

        List<Visit> successors = [];
        foreach (var (k, child) in below.Index())
        {
            double probability = probabilities?[k] ?? 0;
            bool isPossible = parent.IsPossible && probability > 0;
            int outcome = AddOutcome(child, parent.Outcome, stage, isPossible);
            successors.Add(new Visit(child, outcome, probability, isPossible));
        }
        return successors;
    }

    /// <summary>Returns its position.</summary>
    private int AddOutcome(Entity node, int parentOutcome, int stage, bool isPossible)
    {
        IReadOnlyDictionary<Slot, Data> data = ownData[node];
        if (parentOutcome != Draws.Base)
            data = Overrides.Layer(outcomes[parentOutcome].Overrides, data);
        scenarios.Site.Workspace.Charge(data.Count, node.Site);

        int lastStage = children[node].Count == 0 ? timeline.Stages - 1 : stage;
        outcomes.Add(new Outcome(node.Name, stage, isPossible ? lastStage : -1, data));
        return outcomes.Count - 1;
    }

    /// <summary>A declared node in one stage. One that cannot happen is still checked, but is left out of the scenarios.</summary>
    /// <param name="Probability">Given its parent.</param>
    private sealed record Visit(Entity Node, int Outcome, double Probability, bool IsPossible);
}
