using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Solvers.Dense;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Solvers.Simplex;
using HydroDsl.Runtime.Solvers.Sparse;

namespace HydroDsl.Runtime.Solvers;

/// <summary>
/// One thread's solver for subproblems. It uses the built-in simplex where that fits, and falls back to HiGHS for any LP to which that
/// finds no verified optimum.
/// </summary>
internal sealed class StageSolver(CancellationToken cancel) : IDisposable
{
    private readonly List<Piece> scratch = [];

    /// <summary>Every simplex that it has made, including sparse ones that have been outgrown.</summary>
    private readonly List<CurveSimplex> simplexes = [];

    /// <summary>With <see cref="KeepsEveryCut"/>, each subproblem's own model.</summary>
    private readonly Dictionary<Subproblem, HighsStageSolver> ownModels = new(ReferenceEqualityComparer.Instance);

    private DenseSimplex? dense;
    private SparseSimplex? sparse;
    private HighsStageSolver? highs;
    private SideSolver? side;

    /// <summary>With <see cref="KeepsEveryCut"/>, the model for LPs with fixed integers, which are each solved once.</summary>
    private HighsStageSolver? fixedModel;

    private Subproblem problem = null!;

    /// <summary>The simplex that has the subproblem; null if HiGHS has it.</summary>
    private CurveSimplex? loaded;

    /// <summary>The simplex that gave the latest answer; null if HiGHS gave it.</summary>
    private CurveSimplex? answered;

    private LpStatus status;

    /// <summary>Gives each subproblem a HiGHS model of its own, which keeps its basis and holds all its cuts.</summary>
    public bool KeepsEveryCut { get; init; }

    public long Solves { get; private set; }

    public long BuiltInSolves { get; private set; }

    /// <summary>How many LPs the built-in simplex passed on to HiGHS.</summary>
    public long Fallbacks { get; private set; }

    public long Pivots => simplexes.Sum(simplex => simplex.Pivots);

    public double Objective => answered?.Objective ?? highs!.Objective;

    /// <summary>The future cost in the objective, before its weight.</summary>
    public double FutureValue => answered?.FutureValue ?? highs!.FutureValue;

    public Subproblem Problem => problem;

    public CancellationToken Cancel => cancel;

    /// <summary>Solves other LPs on this thread, and leaves the latest answer as it is.</summary>
    public SideSolver Side => side ??= new SideSolver(cancel);

    public FutureCost Future => problem.Future;

    public void Load(Subproblem next, WarmStart start, int firstOutcome)
    {
        problem = next;
        status = LpStatus.Failed;
        loaded = next.Compact is null ? null : SimplexFor(next.Compact);
        if (loaded is not null)
            loaded.Load(next.Compact!, next.Future, start.BuiltIn!, firstOutcome);
        else if (KeepsEveryCut)
            LoadOwnModel(firstOutcome);
        else
            LoadHighs(start.Highs, firstOutcome);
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
            LpStatus builtInStatus = loaded.Solve(incoming, outcome);
            if (builtInStatus == LpStatus.Optimal)
            {
                BuiltInSolves++;
                answered = loaded;
                status = LpStatus.Optimal;
                return status;
            }
            Fallbacks++;
            LoadHighs(start: null, outcome);
        }
        answered = null;
        status = highs!.Solve(incoming, outcome);
        return status;
    }

    /// <summary>
    /// Solves the MILP whose relaxation has just been solved. The answer, and the <see cref="Problem"/>, are then those of the LP with
    /// the integers fixed, which has duals. Returns whether it is feasible.
    /// </summary>
    public bool SolveInteger(int[] integerColumns, double[] incoming, int outcome)
    {
        double[]? values = ReadValues();
        if (!StageMip.AreInteger(values, integerColumns))
            values = new StageMip(problem, integerColumns, outcome, cancel).Solve(incoming);
        if (values is null)
            return false;

        Number[] lower = [.. problem.Lp.Lower];
        Number[] upper = [.. problem.Lp.Upper];
        foreach (int j in integerColumns)
            lower[j] = upper[j] = Math.Round(values[j]);
        problem = new Subproblem(problem.Lp with { Lower = lower, Upper = upper }, problem.Future, Compact: null);
        loaded = null;
        if (KeepsEveryCut)
            highs = fixedModel ??= new HighsStageSolver(cancel);
        LoadHighs(start: null, outcome);
        return Solve(incoming, outcome) == LpStatus.Optimal;
    }

    /// <summary>The columns' values in the latest answer.</summary>
    public double[] ReadValues()
    {
        var values = new double[problem.Lp.Columns];
        ReadSolution(values, new double[problem.Lp.Rows]);
        return values;
    }

    /// <summary>The outgoing state, within its bounds.</summary>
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
        foreach (CurveSimplex simplex in simplexes)
            simplex.Dispose();
        foreach (HighsStageSolver? model in ownModels.Values.Append(highs).Append(fixedModel).Distinct())
            model?.Dispose();
    }

    private void LoadHighs(HighsBasis? start, int firstOutcome)
    {
        highs ??= new HighsStageSolver(cancel);
        highs.Load(problem.Lp, problem.Future, start, firstOutcome);
    }

    private void LoadOwnModel(int firstOutcome)
    {
        highs = ownModels.GetValueOrDefault(problem);
        if (highs is not null)
        {
            highs.AddEveryCut();
            return;
        }
        highs = new HighsStageSolver(cancel);
        ownModels[problem] = highs;
        highs.Load(problem.Lp, problem.Future, start: null, firstOutcome);
    }

    private CurveSimplex SimplexFor(CompactLp lp)
    {
        if (DenseSimplex.Fits(lp))
        {
            if (dense is null)
            {
                dense = new DenseSimplex();
                simplexes.Add(dense);
            }
            return dense;
        }
        if (sparse is null || sparse.Capacity < lp.Dimension)
        {
            // With room to spare, stages of somewhat different sizes share one.
            sparse = new SparseSimplex(2 * lp.Dimension) { Cancel = cancel };
            simplexes.Add(sparse);
        }
        return sparse;
    }
}
