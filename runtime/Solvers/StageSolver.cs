using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Solvers.Dense;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Solvers.Simplex;
using HydroDsl.Runtime.Solvers.Sparse;

namespace HydroDsl.Runtime.Solvers;

/// <summary>
/// The basis that one strand of work last had on a subproblem. It belongs to the work, not to a thread,
/// which is why results do not depend on the number of threads.
/// </summary>
internal sealed class WarmStart(Subproblem problem)
{
    public Subproblem Problem => problem;

    public CurveBasis? BuiltIn { get; } = problem.Compact is null ? null : new CurveBasis(problem.Compact);

    public HighsBasis? Highs { get; set; }

    public bool IsSet => BuiltIn?.IsSet ?? Highs is not null;

    /// <summary>Starts from another subproblem's basis on the same LP, if it holds no cuts that mean something else here.</summary>
    public void Borrow(WarmStart other, bool withCuts)
    {
        if (other.Highs is { } highs && (withCuts || highs.Cuts.Length == 0))
            Highs = highs;
        if (other.BuiltIn is not { IsSet: true } basis || !(withCuts || Array.TrueForAll(basis.Cuts, cut => cut is < 0 or CurveSimplex.LazyRow)))
            return;
        basis.Places.CopyTo(BuiltIn!.Places, 0);
        basis.Cuts.CopyTo(BuiltIn.Cuts, 0);
        basis.Keys.CopyTo(BuiltIn.Keys, 0);
        BuiltIn.IsSet = true;
    }
}

/// <summary>One thread's solver for subproblems: the built-in simplex where it fits and is sure, and HiGHS otherwise.</summary>
internal sealed class StageSolver(CancellationToken cancel) : IDisposable
{
    private readonly List<Piece> scratch = [];
    private readonly List<CurveSimplex> created = [];
    private DenseSimplex? dense;
    private SparseSimplex? sparse;
    private HighsStageSolver? highs;
    private SideSolver? side;
    private readonly Dictionary<Subproblem, HighsStageSolver> models = new(ReferenceEqualityComparer.Instance);
    private Subproblem problem = null!;

    /// <summary>The simplex that has the subproblem, and the one that gave the latest answer; null for HiGHS.</summary>
    private CurveSimplex? loaded, answered;

    private LpStatus status;

    /// <summary>Gives each subproblem a HiGHS model of its own, which keeps its basis and holds all its cuts.</summary>
    public bool KeepsEveryCut { get; init; }

    public long Solves { get; private set; }

    public long BuiltInSolves { get; private set; }

    /// <summary>How many LPs the built-in simplex passed on to HiGHS.</summary>
    public long Fallbacks { get; private set; }

    public long Pivots => created.Sum(simplex => simplex.Pivots);

    public double Objective => answered?.Objective ?? highs!.Objective;

    /// <summary>The future cost in the objective, before its weight.</summary>
    public double FutureValue => answered?.FutureValue ?? highs!.FutureValue;

    public Subproblem Problem => problem;

    /// <summary>Solves other LPs on this thread, and leaves the latest answer as it is.</summary>
    public SideSolver Side => side ??= new SideSolver(cancel);

    public FutureCost Future => problem.Future;

    private HighsStageSolver General => highs ??= new HighsStageSolver(cancel);

    public void Load(Subproblem next, WarmStart start, int firstOutcome)
    {
        (problem, status, loaded) = (next, LpStatus.Failed, next.Compact is null ? null : SimplexFor(next.Compact));
        if (loaded is not null)
            loaded.Load(next.Compact!, next.Future, start.BuiltIn!, firstOutcome);
        else if (KeepsEveryCut && models.TryGetValue(next, out highs))
            highs.AddEveryCut();
        else if (KeepsEveryCut)
            (highs = models[next] = new HighsStageSolver(cancel)).Load(next.Lp, next.Future, null, firstOutcome);
        else
            General.Load(next.Lp, next.Future, start.Highs, firstOutcome);
    }

    /// <summary>Keeps the latest basis, if it was optimal.</summary>
    public void Save(WarmStart start)
    {
        if (status != LpStatus.Optimal || KeepsEveryCut)
            return;
        if (loaded is not null)
            loaded.Save(start.BuiltIn!);
        else
            start.Highs = highs!.Save();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public LpStatus Solve(ReadOnlySpan<double> incoming, int outcome)
    {
        cancel.ThrowIfCancellationRequested();
        Solves++;
        if (loaded is not null)
        {
            if (loaded.Solve(incoming, outcome) == LpStatus.Optimal)
            {
                BuiltInSolves++;
                answered = loaded;
                return status = LpStatus.Optimal;
            }
            Fallbacks++;
            General.Load(problem.Lp, problem.Future, null, outcome);
        }
        answered = null;
        return status = General.Solve(incoming, outcome);
    }

    public void ReadState(Span<double> state)
    {
        if (answered is null)
            highs!.ReadState(state);
        else
            answered.ReadState(state);
    }

    /// <summary>Adds the objective's derivatives by the incoming state, times a weight.</summary>
    public void AddSlopes(Span<double> slopes, double weight)
    {
        if (answered is null)
            highs!.AddSlopes(slopes, weight);
        else
            answered.AddSlopes(slopes, weight);
    }

    public void ReadSolution(Span<double> values, Span<double> duals)
    {
        if (answered is null)
            highs!.ReadSolution(values, duals);
        else
            answered.ReadSolution(values, duals, scratch);
    }

    /// <summary>The cuts and lazy rows of the latest answer's LP.</summary>
    public HeldRow[] ReadHeldRows() => answered is null ? highs!.ReadHeldRows() : answered.ReadHeldRows();

    public void Dispose()
    {
        side?.Dispose();
        created.ForEach(simplex => simplex.Dispose());
        foreach (HighsStageSolver? model in models.Values.Append(highs).Distinct())
            model?.Dispose();
    }

    private CurveSimplex SimplexFor(CompactLp lp)
    {
        if (DenseSimplex.Fits(lp))
        {
            if (dense is null)
                created.Add(dense = new DenseSimplex());
            return dense;
        }
        if (sparse is null || sparse.Lines < lp.Lines)
            created.Add(sparse = new SparseSimplex(2 * lp.Lines) { Cancel = cancel });
        return sparse;
    }
}
