using HydroDsl.Runtime.Execution.Files;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Policies;
using HydroDsl.Runtime.Solvers;

namespace HydroDsl.Runtime.Studies.Ddp;

/// <summary>Checkpoints store these by number.</summary>
internal enum NodeStatus : byte
{
    /// <summary>It has no incoming state yet, or its parent is infeasible.</summary>
    Unreached,
    Solved,
    Infeasible,
}

/// <summary>A node of the tree with its latest solution.</summary>
/// <param name="mixture">The multi-cuts of its children, or the terminal cost's parts; null if it has single cuts only.</param>
internal sealed class BendersNode(
    int index,
    TreeNode place,
    BendersNode? parent,
    Subproblem problem,
    CutMixture? mixture,
    int incomingStates
)
{
    public int Index => index;

    public TreeNode Place => place;

    public BendersNode? Parent => parent;

    public Subproblem Problem => problem;

    public CutMixture? Mixture => mixture;

    public List<BendersNode> Children { get; } = [];

    /// <summary>Its probability, given its parent.</summary>
    public double ConditionalProbability => place.Probability / (parent?.Place.Probability ?? 1);

    public WarmStart Start { get; } = new(problem);

    /// <summary>The state that it was last solved from.</summary>
    public double[] Incoming { get; } = new double[incomingStates];

    /// <summary>The state that it ends in.</summary>
    public double[] State { get; } = new double[problem.Lp.StateColumns.Length];

    /// <summary>The objective's derivatives by the incoming state.</summary>
    public double[] Slopes { get; } = new double[incomingStates];

    public NodeStatus Status { get; set; }

    public bool IsSolved => Status == NodeStatus.Solved;

    /// <summary>Whether there is a state to solve it from.</summary>
    public bool IsReachable => parent is null || parent.IsSolved;

    /// <summary>Its own cost and its discounted future cost.</summary>
    public double Objective { get; set; }

    /// <summary>Its future cost as the cuts see it.</summary>
    public double FutureValue { get; set; }

    /// <summary>How many cuts its future cost had when it was solved.</summary>
    public int CutsSeen { get; set; }

    public double OwnCost => Objective - problem.Future.Weight * FutureValue;

    /// <summary>The true cost of its latest decisions and of those below it.</summary>
    public double CostToGo { get; set; }

    /// <summary>The child that last gave it a feasibility cut.</summary>
    public BendersNode? InfeasibleChild { get; set; }

    public void Save(BinaryWriter to)
    {
        to.Write((byte)Status);
        to.Write(CutsSeen);
        to.Write(InfeasibleChild is null ? -1 : Children.IndexOf(InfeasibleChild));
        to.WriteArray<double>([Objective, FutureValue, .. Incoming, .. Slopes, .. State]);
        to.WriteStart(Start);
    }

    public void Restore(BinaryReader from)
    {
        Status = (NodeStatus)from.ReadByte();
        CutsSeen = from.ReadInt32();
        InfeasibleChild = Children.ElementAtOrDefault(from.ReadInt32());
        BinaryArrays.Require(Enum.IsDefined(Status));

        ReadOnlySpan<double> numbers = from.ReadNumbers(2 + Incoming.Length + Slopes.Length + State.Length);
        Objective = numbers[0];
        FutureValue = numbers[1];
        numbers.Slice(2, Incoming.Length).CopyTo(Incoming);
        numbers.Slice(2 + Incoming.Length, Slopes.Length).CopyTo(Slopes);
        numbers[^State.Length..].CopyTo(State);
        from.ReadStart(Start);
    }
}
