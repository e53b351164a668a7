using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Flows;
using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Runtime.Studies.Ties;

/// <summary>
/// What a planner would avoid if it were free, as a second objective over the stages in an LP. In falling order: flows in loops, and
/// any use of a battery or a pump; spill, the more the earlier it is; and other flows.
/// </summary>
internal sealed class Waste
{
    // The weights, per hour and per MW or m3/s. A heavy flow outweighs all the spill that its losses could avoid.
    private const double Heavy = 1e6;
    private const double Spilled = 10;
    private const double Diverted = 5;
    private const double Light = 0.01;

    /// <summary>A little above spill, so that no water is turbined without giving power.</summary>
    private const double UnderPlanes = 10.0001;

    /// <summary>How much more a release weighs at the start of the horizon than at its end.</summary>
    private const double Earliness = 0.1;

    private readonly Block[] blocks;

    /// <summary>The arcs that have been made heavy, besides those that always are.</summary>
    private readonly HashSet<(int Block, int Arc)> discouraged = [];

    private Waste(Block[] blocks) => this.blocks = blocks;

    /// <summary>The waste of one stage whose columns come first in an LP.</summary>
    public static Waste Of(CaseData data, int t, StageProblem stage) =>
        new([new Block(StageFlows.Of(data, stage), data.Stages[t], First: 0, Weight: 1, Start: 0, Length: 1)]);

    public static Waste Of(CaseData data, ExtensiveForm form)
    {
        // A node weighs as much as its children together, so that earliness decides between them, however unlikely they are.
        double[] leaves = CountLeaves(form.Nodes);
        double meanHours = data.Stages.Average(stage => stage.StepHours.Average());
        double length = 1.0 / data.Stages.Length;
        Block BlockOf(TreeNode node, int n)
        {
            StageData stage = data.Stages[node.Stage];
            double weight = leaves[n] * stage.StepHours.Average() / meanHours;
            var flows = StageFlows.Of(data, form.Stages[node.Stage]);
            return new Block(flows, stage, form.FirstColumn[n], weight, Start: node.Stage * length, length);
        }

        return new Waste([.. form.Nodes.Select(BlockOf)]);
    }

    /// <summary>Whether a point has a loop, or lets water go that may be unused.</summary>
    public bool IsPresent(double[] values) => IsPresent(values, canMove: _ => true);

    /// <summary>Whether a point has such waste in columns that can move.</summary>
    public bool IsPresent(double[] values, Func<int, bool> canMove)
    {
        foreach (Block block in blocks)
        {
            foreach (Release release in block.Flows.Releases)
            {
                int j = block.First + release.Column;
                if (release.Kind != ReleaseKind.Productive && values[j] > FlowLoops.Negligible && canMove(j))
                    return true;
            }
            foreach (int k in block.Loops(values))
            {
                if (canMove(block.First + block.Flows.Arcs[k].Column))
                    return true;
            }
        }
        return false;
    }

    public bool HasLoops(double[] values) => Array.Exists(blocks, block => block.Loops(values).Length > 0);

    /// <summary>Makes the arcs of a point's loops heavy. Returns whether any was not yet.</summary>
    public bool DiscourageLoops(double[] values)
    {
        int before = discouraged.Count;
        foreach (var (b, block) in blocks.Index())
        {
            foreach (int k in block.Loops(values))
            {
                if (IsLight(block.Flows.Arcs[k]))
                    discouraged.Add((b, k));
            }
        }
        return discouraged.Count > before;
    }

    /// <summary>Makes every arc heavy that carries no more than an amount, so that a loop cannot just move elsewhere.</summary>
    public void DiscourageUpTo(double amount, double[] values)
    {
        foreach (var (b, block) in blocks.Index())
        {
            foreach (var (k, arc) in block.Flows.Arcs.Index())
            {
                if (IsLight(arc) && arc.Amount(values.AsSpan(block.First)) <= amount)
                    discouraged.Add((b, k));
            }
        }
    }

    /// <summary>The waste at a point, without the light flows.</summary>
    public double At(double[] values)
    {
        double sum = 0;
        foreach (Block block in blocks)
        {
            foreach (Release release in block.Flows.Releases.Where(release => release.Kind != ReleaseKind.Productive))
                sum += block.WeightOf(release) * values[block.First + release.Column];
            foreach (Arc arc in block.Flows.Arcs.Where(arc => arc.Kind is ArcKind.Battery or ArcKind.Pump))
                sum += Heavy * block.WeightOf(arc.Label.Step) * arc.Amount(values.AsSpan(block.First));
        }
        return sum;
    }

    /// <summary>Makes it the objective of a face.</summary>
    public void SetObjective(FaceLp face)
    {
        foreach (var (b, block) in blocks.Index())
        {
            foreach (Release release in block.Flows.Releases)
                face.AddCost(block.First + release.Column, block.WeightOf(release));
            foreach (var (k, arc) in block.Flows.Arcs.Index())
            {
                if (arc.Kind == ArcKind.Turbine)
                    continue;
                double weight = IsLight(arc) && !discouraged.Contains((b, k)) ? Light : Heavy;
                PriceArc(face, block.First, arc, weight * block.WeightOf(arc.Label.Step));
            }
        }
    }

    private static void PriceArc(FaceLp face, int firstColumn, in Arc arc, double cost)
    {
        if (arc.Plus >= 0)
            face.AddCost(firstColumn + arc.Plus, cost);

        // A link may have one column for both directions, of which the arc is one.
        if (arc is { Kind: ArcKind.Link, Plus: < 0 })
            face.AddCostAboveZero(firstColumn + arc.Column, arc.Sign, cost);
        else
            face.AddCost(firstColumn + arc.Column, cost);
    }

    private static bool IsLight(in Arc arc) => arc.Kind is ArcKind.Link or ArcKind.Trade;

    /// <summary>By node, the number of leaves at or below it.</summary>
    private static double[] CountLeaves(TreeNode[] nodes)
    {
        var leaves = new double[nodes.Length];
        for (int n = nodes.Length - 1; n >= 0; n--)
        {
            leaves[n] = Math.Max(1, leaves[n]);
            if (nodes[n].Parent >= 0)
                leaves[nodes[n].Parent] += leaves[n];
        }
        return leaves;
    }

    /// <summary>One stage's columns, from <paramref name="First"/> on.</summary>
    /// <param name="Start">The share of the LP's time that lies before it. <paramref name="Length"/> is the share within it.</param>
    private sealed record Block(StageFlows Flows, StageData Stage, int First, double Weight, double Start, double Length)
    {
        /// <summary>Worked out on first use, since most blocks are only asked whether they have waste.</summary>
        private double? meanHours;

        private double MeanHours => meanHours ??= Stage.StepHours.Average();

        public int[] Loops(double[] values) => FlowLoops.Find(Flows.Arcs, values.AsSpan(First), joinsMarkets: true);

        public double WeightOf(int step) => Weight * Stage.StepHours[Math.Max(0, step)] / MeanHours;

        public double WeightOf(Release release)
        {
            double price = release.Kind switch
            {
                ReleaseKind.Spilled => Spilled,
                ReleaseKind.Diverted => Diverted,
                ReleaseKind.UnderPlanes => UnderPlanes,
                _ => Light,
            };
            double time = Start + Length * release.Step / Stage.StepHours.Length;
            return price * WeightOf(release.Step) * (1 + Earliness * (1 - time));
        }
    }
}
