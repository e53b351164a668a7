using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Lp.Dense;

namespace HydroDsl.Runtime.Lp;

/// <summary>A stage's LP with its future cost, and its compact form if the dense simplex is to solve it.</summary>
internal sealed record Subproblem(StageLp Lp, FutureCost Future, CompactLp? Compact);

/// <summary>
/// The basis that one strand of work last had on a subproblem. It belongs to the work, not to a thread,
/// which is why results do not depend on the number of threads.
/// </summary>
internal sealed class WarmStart(Subproblem problem)
{
    public DenseBasis? Dense { get; } = problem.Compact is null ? null : new DenseBasis(problem.Compact);

    public HighsBasis? Highs { get; set; }

    public bool IsSet => Dense?.IsSet ?? Highs is not null;

    /// <summary>Starts from another subproblem's basis on the same LP, if it holds no cuts that mean something else here.</summary>
    public void Borrow(WarmStart other, bool withCuts)
    {
        if (other.Highs is { } highs && (withCuts || highs.Cuts.Length == 0))
            Highs = highs;
        if (other.Dense is not { IsSet: true } dense || !(withCuts || Array.TrueForAll(dense.Cuts, cut => cut < 0)))
            return;
        dense.Places.CopyTo(Dense!.Places, 0);
        dense.Cuts.CopyTo(Dense.Cuts, 0);
        Dense.IsSet = true;
    }
}

/// <summary>One thread's solver for subproblems: the dense simplex where it fits and is sure, and HiGHS otherwise.</summary>
internal sealed class StageSolver(CancellationToken cancel) : IDisposable
{
    private readonly List<Piece> scratch = [];
    private DenseSimplex? dense;
    private HighsStageSolver? highs;
    private Subproblem problem = null!;
    private bool answeredByHighs;
    private LpStatus status;

    public long Solves { get; private set; }

    public long DenseSolves { get; private set; }

    /// <summary>How many LPs the dense simplex passed on to HiGHS.</summary>
    public long HandOvers { get; private set; }

    public long Pivots => dense?.Pivots ?? 0;

    public double Objective => answeredByHighs ? highs!.Objective : dense!.Objective;

    /// <summary>The future cost in the objective, before its weight.</summary>
    public double FutureValue => answeredByHighs ? highs!.FutureValue : dense!.FutureValue;

    private HighsStageSolver General => highs ??= new HighsStageSolver(cancel);

    public void Load(Subproblem next, WarmStart start, int firstOutcome)
    {
        problem = next;
        status = LpStatus.Failed;
        if (next.Compact is not null)
            (dense ??= new DenseSimplex()).Load(next.Compact, next.Future, start.Dense!, firstOutcome);
        else
            General.Load(next.Lp, next.Future, start.Highs, firstOutcome);
    }

    /// <summary>Keeps the latest basis, if it was optimal.</summary>
    public void Save(WarmStart start)
    {
        if (status != LpStatus.Optimal)
            return;
        if (problem.Compact is not null)
            dense!.Save(start.Dense!);
        else
            start.Highs = highs!.Save();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public LpStatus Solve(ReadOnlySpan<double> incoming, int outcome)
    {
        Solves++;
        answeredByHighs = false;
        if (problem.Compact is not null)
        {
            if (dense!.Solve(incoming, outcome) == LpStatus.Optimal)
            {
                DenseSolves++;
                return status = LpStatus.Optimal;
            }
            HandOvers++;
            General.Load(problem.Lp, problem.Future, null, outcome);
        }
        answeredByHighs = true;
        return status = General.Solve(incoming, outcome);
    }

    public void ReadState(Span<double> state)
    {
        if (answeredByHighs)
            highs!.ReadState(state);
        else
            dense!.ReadState(state);
    }

    /// <summary>Adds the objective's derivatives by the incoming state, times a weight.</summary>
    public void AddSlopes(Span<double> slopes, double weight)
    {
        if (answeredByHighs)
            highs!.AddSlopes(slopes, weight);
        else
            dense!.AddSlopes(slopes, weight);
    }

    public void ReadSolution(Span<double> values, Span<double> duals)
    {
        if (answeredByHighs)
            highs!.ReadSolution(values, duals);
        else
            dense!.ReadSolution(values, duals, scratch);
    }

    public void Dispose()
    {
        dense?.Dispose();
        highs?.Dispose();
    }
}
