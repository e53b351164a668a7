using HydroDsl.Runtime.Data;
using HydroDsl.Runtime.Decomposition;
using HydroDsl.Runtime.Lp;
using HydroDsl.Runtime.Lp.Dense;
using HydroDsl.Runtime.Stages;

namespace HydroDsl.Runtime.Sddp;

/// <summary>One future-cost function of a stage, with the problem that it completes.</summary>
internal sealed class PolicyNode(int stage, Subproblem problem, int lanes)
{
    private readonly WarmStart?[] starts = new WarmStart?[lanes];

    public int Stage => stage;

    public Subproblem Problem => problem;

    public CutSelection Cuts { get; } = new(problem.Future, problem.Lp.StateColumns.Length);

    /// <summary>The warm start of one strand of work. Two threads never work in the same lane at once.</summary>
    public WarmStart Start(int lane) => starts[lane] ??= new WarmStart(problem);
}

/// <summary>Openings that lead to the same node and are solved one after another, each from the basis of the last.</summary>
/// <param name="First">The place of its first opening among all those of the node before.</param>
internal sealed record Batch(PolicyNode Target, Branch[] Openings, int First, int Lane);

/// <summary>The future-cost functions of a case, and the ways from each to those of the next stage.</summary>
internal sealed class Policy
{
    /// <summary>With fewer paths than this, large stages split their openings so that there is still work for several threads.</summary>
    private const int Strands = 8;

    /// <summary>The least work worth a batch of its own, in tableau entries times openings.</summary>
    private const int BatchWork = 200_000;

    public Policy(StudyRun run, StageProblem[] stages, Workers workers)
    {
        StageData[] data = run.Data.Stages;
        Stages = stages;
        LanesPerPath = Math.Max(1, Strands / run.Data.Study.ForwardPaths);
        double[] floors = new FutureCostFloor(run.Data, stages, run.Cancel).Derive();
        Nodes = new PolicyNode[stages.Length][];
        Batches = new Batch[stages.Length][][];
        workers.Run(stages.Length, (_, t) =>
        {
            StageLp lp = stages[t].Lp;
            CompactLp? compact = run.Options.HighsOnly ? null : CompactLp.TryCreate(lp, data[t].Discount, floors[t]);
            Nodes[t] = new PolicyNode[data[t].Branches.SelectMany(b => b).Max(b => b.Node) + 1];
            for (int n = 0; n < Nodes[t].Length; n++)
            {
                var future = new FutureCost(lp.StateColumns.Length, data[t].Discount, floors[t]);
                Nodes[t][n] = new PolicyNode(t, new Subproblem(lp, future, compact), run.Data.Study.ForwardPaths * LanesPerPath);
            }
            Batches[t] = Array.ConvertAll(data[t].Branches, branches => Split(Nodes[t], branches));
        });
    }

    public StageProblem[] Stages { get; }

    /// <summary>By stage.</summary>
    public PolicyNode[][] Nodes { get; }

    /// <summary>By stage and by node of the stage before. The split depends on the case alone, never on the number of threads.</summary>
    public Batch[][][] Batches { get; }

    public int LanesPerPath { get; }

    public IEnumerable<FutureCost> Futures => Nodes.SelectMany(stage => stage).Select(node => node.Problem.Future);

    private Batch[] Split(PolicyNode[] targets, Branch[] branches)
    {
        List<Batch> batches = [];
        int first = 0;
        foreach (IGrouping<int, Branch> group in branches.GroupBy(branch => branch.Node))
        {
            Subproblem problem = targets[group.Key].Problem;
            Branch[] openings = OpeningOrder.Sort(problem.Lp, [.. group]);
            long work = (long)openings.Length * (problem.Compact is { } compact ? compact.Width * compact.Height : BatchWork / 10);
            int count = (int)Math.Clamp(Math.Min(work / BatchWork, openings.Length / 5), 1, LanesPerPath);
            for (int lane = 0; lane < count; lane++)
            {
                batches.Add(new Batch(targets[group.Key], openings[(lane * openings.Length / count)..((lane + 1) * openings.Length / count)], first, lane));
                first += batches[^1].Openings.Length;
            }
        }
        return [.. batches];
    }
}
