using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Commitment;

/// <summary>
/// A node of the branch-and-bound tree: some binaries fixed on top of its parent's, and the relaxation's answer then.
/// </summary>
internal sealed class SearchNode
{
    private const double IntegralityTolerance = 1e-6;

    private readonly Relaxation relaxation;
    private readonly Binaries binaries;
    private readonly SearchNode? parent;
    private readonly Rounding[] fixings;
    private byte[]? basis;

    private SearchNode(Relaxation relaxation, Binaries binaries, SearchNode? parent, Rounding[] fixings)
    {
        this.relaxation = relaxation;
        this.binaries = binaries;
        this.parent = parent;
        this.fixings = fixings;
    }

    /// <summary>A node whose cost is above its cutoff counts as infeasible.</summary>
    public LpStatus Status { get; private set; }

    /// <summary>No schedule below this node costs less. If its LP failed, this is the parent's bound.</summary>
    public double Bound { get; private set; }

    /// <summary>The binaries that are not integer. Starts and stops are among them only if no others are.</summary>
    public BinaryValue[] Fractional { get; private set; } = [];

    /// <summary>The relaxation's answer, if all its binaries are integer.</summary>
    public LpSolution? Schedule { get; private set; }

    public static SearchNode Root(Relaxation relaxation, Binaries binaries)
    {
        var root = new SearchNode(relaxation, binaries, parent: null, fixings: []);
        root.Solve(startBasis: null, cutoff: double.PositiveInfinity);
        return root;
    }

    /// <summary>Solves the child in which some more binaries are rounded.</summary>
    public SearchNode Fix(Rounding[] more, double cutoff) => Fix(more, warmStart: this, cutoff);

    /// <param name="warmStart">The node whose basis to start from.</param>
    public SearchNode Fix(Rounding[] more, SearchNode warmStart, double cutoff)
    {
        var child = new SearchNode(relaxation, binaries, parent: this, more);
        child.Solve(warmStart.basis, cutoff);
        return child;
    }

    public int BinaryCount => binaries.Columns.Length;

    public int PlantOf(int binary) => binaries.Plants[binary];

    /// <summary>Frees the memory that only making children needs.</summary>
    public void Close()
    {
        basis = null;
        Fractional = [];
    }

    private void Solve(byte[]? startBasis, double cutoff)
    {
        var (lower, upper) = BoundsOfBinaries();
        var (solution, finalBasis) = relaxation.Solve(lower, upper, startBasis, cutoff);
        basis = finalBasis;
        Status = solution.Status;
        Bound = Status switch
        {
            LpStatus.Optimal => solution.Objective,
            LpStatus.Infeasible => cutoff,
            _ => parent?.Bound ?? double.NegativeInfinity,
        };
        if (Status != LpStatus.Optimal)
            return;

        IEnumerable<BinaryValue> values = binaries.ValuesIn(solution.Values).Select((value, index) => new BinaryValue(index, value));
        BinaryValue[] fractional = [.. values.Where(binary => binary.Fraction is > IntegralityTolerance and < 1 - IntegralityTolerance)];
        BinaryValue[] notImplied = Array.FindAll(fractional, binary => !binaries.IsImplied[binary.Index]);
        Fractional = notImplied.Length > 0 ? notImplied : fractional;
        Schedule = fractional.Length == 0 ? solution : null;
    }

    private (double[] Lower, double[] Upper) BoundsOfBinaries()
    {
        double[] lower = [.. binaries.Lower];
        double[] upper = [.. binaries.Upper];
        for (SearchNode? node = this; node is not null; node = node.parent)
        {
            foreach (var (index, value, isUp) in node.fixings)
            {
                // A dive that backtracks may round a column both ways. The bounds then meet, rather than cross.
                if (isUp)
                    lower[index] = Math.Clamp(value, lower[index], Math.Max(lower[index], upper[index]));
                else
                    upper[index] = Math.Clamp(value, Math.Min(lower[index], upper[index]), upper[index]);
            }
        }
        return (lower, upper);
    }
}
