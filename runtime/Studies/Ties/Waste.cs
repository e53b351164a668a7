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
    // Per hour and per MW or m3/s. A heavy flow outweighs all the spill that its losses could avoid.
    private const double Heavy = 1e6, Spilled = 10, Diverted = 5, Light = 0.01;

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
        new([new Block(StageFlows.Of(data, stage), data.Stages[t], 0, 1, 0, 1)]);

    public static Waste Of(CaseData data, ExtensiveForm form)
    {
        // A node weighs as much as its children together, so that earliness decides between them, however unlikely they are.
        var leaves = new double[form.Nodes.Length];
        for (int n = leaves.Length - 1; n >= 0; n--)
        {
            leaves[n] = Math.Max(1, leaves[n]);
            if (form.Nodes[n].Parent >= 0)
                leaves[form.Nodes[n].Parent] += leaves[n];
        }
        double meanHours = data.Stages.Average(stage => stage.StepHours.Average()), share = 1.0 / data.Stages.Length;
        Block BlockOf(TreeNode node, int n)
        {
            StageData stage = data.Stages[node.Stage];
            double weight = leaves[n] * stage.StepHours.Average() / meanHours;
            return new Block(StageFlows.Of(data, form.Stages[node.Stage]), stage, form.FirstColumn[n], weight, node.Stage * share, share);
        }

        return new Waste([.. form.Nodes.Select(BlockOf)]);
    }

    /// <summary>Whether a point has a loop, or lets water go that may be unused, in columns that can move.</summary>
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
            discouraged.UnionWith(block.Loops(values).Where(k => IsLight(block.Flows.Arcs[k])).Select(k => (b, k)));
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
    public void Price(FaceLp face)
    {
        foreach (var (b, block) in blocks.Index())
        {
            foreach (Release release in block.Flows.Releases)
                face.AddCost(block.First + release.Column, block.WeightOf(release));
            foreach (var (k, arc) in block.Flows.Arcs.Index().Where(arc => arc.Item.Kind != ArcKind.Turbine))
            {
                double cost = (IsLight(arc) && !discouraged.Contains((b, k)) ? Light : Heavy) * block.WeightOf(arc.Label.Step);
                if (arc.Plus >= 0)
                    face.AddCost(block.First + arc.Plus, cost);
                if (arc is { Kind: ArcKind.Link, Plus: < 0 })
                    face.AddCostAboveZero(block.First + arc.Column, arc.Sign, cost);
                else
                    face.AddCost(block.First + arc.Column, cost);
            }
        }
    }

    private static bool IsLight(in Arc arc) => arc.Kind is ArcKind.Link or ArcKind.Trade;

    /// <summary>One stage's columns, from <paramref name="First"/> on.</summary>
    /// <param name="Start">How much of the LP's time lies before it, and <paramref name="Length"/> how much within it.</param>
    private sealed record Block(StageFlows Flows, StageData Stage, int First, double Weight, double Start, double Length)
    {
        private double MeanHours => field > 0 ? field : field = Stage.StepHours.Average();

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
