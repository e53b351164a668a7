using System.Globalization;
using System.Runtime.InteropServices;
using HydroDsl.Runtime.Solvers.Problems;
using static System.Runtime.InteropServices.CollectionsMarshal;

namespace HydroDsl.Runtime.Solvers.Native;

/// <summary>
/// One HiGHS instance on one thread. It takes and gives numbers as the caller has them, whatever their <see cref="Rescaling"/>.
/// </summary>
internal sealed unsafe class Highs : IDisposable
{
    /// <summary>The status of a basic column or row.</summary>
    public const int Basic = 1;

    // Other values from HiGHS's C API.
    private const int AtLower = 0;
    private const int AtUpper = 2;
    private const int ByRows = 2;
    private const int Minimise = 1;
    private const int SimplexInterruptCallback = 1;
    private const int InteriorInterruptCallback = 2;
    private const string DualSimplex = "1";
    private const string PrimalSimplex = "4";

    /// <summary>With a <see cref="PivotLimit"/>, a solve fails after this many callbacks in a row without a pivot.</summary>
    private const int MaxStalls = 12;

    /// <summary>How near a bound a value counts as on it, where HiGHS is not asked.</summary>
    private const double BoundTolerance = 1e-9;

    /// <summary>From this many columns and entries on, what HiGHS does between two callbacks can take seconds.</summary>
    private const int LongSolveSize = 100_000;

    /// <summary>What is tried, from scratch and in order, when a solve gives no verdict.</summary>
    private static readonly (string Name, string Value)[][] Retries =
    [
        [("presolve", "off")],
        [("presolve", "on")],
        [("presolve", "off"), ("simplex_strategy", PrimalSimplex)],
        [("presolve", "off"), ("solver", "ipm")],
    ];

    private readonly Watch* watch = (Watch*)NativeMemory.AllocZeroed((nuint)sizeof(Watch));
    private readonly CancellationTokenRegistration registration;
    private readonly CancellationToken cancel;
    private readonly bool presolve;
    private readonly NativeCall longCall;
    private Rescaling scaling = new(new LinearProgram());

    /// <summary>The loaded LP's columns and entries.</summary>
    private long size;

    public Highs(bool presolve, CancellationToken cancel = default)
        : this(presolve, cancel.CanBeCanceled, cancel) { }

    /// <param name="isWatched">Whether solves ask if they should stop, which cancelling and <see cref="PivotLimit"/> need.</param>
    public Highs(bool presolve, bool isWatched, CancellationToken cancel)
    {
        this.presolve = presolve;
        this.cancel = cancel;
        longCall = new NativeCall(cancel);
        Handle = HighsNative.Create();
        Set("output_flag", "false");
        Set("threads", "1");
        Set("small_matrix_value", "1e-12");
        Set("infinite_cost", "1e300");

        // The interior-point method needs some dozens of iterations, but on extreme numbers it goes on for ever.
        Set("ipm_iteration_limit", "2000");
        SetDefaults();
        if (!isWatched)
            return;
        registration = cancel.Register(() => watch->IsCancelled = true);
        Check(HighsNative.SetCallback(Handle, &OnCallback, watch));
        Check(HighsNative.StartCallback(Handle, SimplexInterruptCallback));
        Check(HighsNative.StartCallback(Handle, InteriorInterruptCallback));
    }

    public nint Handle { get; }

    /// <summary>
    /// How many pivots a solve may take. With a limit, it also fails when HiGHS keeps trying, without a pivot, to prove the LP infeasible.
    /// </summary>
    public int PivotLimit { get; set; } = int.MaxValue;

    /// <summary>Gets the iterations so far, a few times a second while a large LP is solved.</summary>
    public Action<int>? OnIterations { get; set; }

    public double Objective => HighsNative.GetObjective(Handle) / scaling.CostFactor;

    /// <summary>Solves an LP from scratch.</summary>
    public static LpSolution Solve(LinearProgram lp, CancellationToken cancel = default) =>
        Solve(lp, appendViolated: null, onIterations: null, cancel);

    /// <param name="appendViolated">Appends rows that some values violate. The LP is solved again until there are none.</param>
    public static LpSolution Solve(LinearProgram lp, Action<double[]>? appendViolated, Action<int>? onIterations, CancellationToken cancel)
    {
        if (lp.Columns == 0)
            return SolveWithoutColumns(lp);
        using var highs = new Highs(presolve: true, cancel) { OnIterations = onIterations };
        highs.Load(lp);
        return highs.SolveLoaded(lp, appendViolated);
    }

    /// <summary>Solves the LP that was loaded, with the rows that it turns out to need.</summary>
    public LpSolution SolveLoaded(LinearProgram lp, Action<double[]>? appendViolated)
    {
        while (true)
        {
            LpStatus status = Run();
            var solution = new LpSolution(status, Objective, new double[lp.Columns], new double[lp.Rows]);
            if (status != LpStatus.Optimal)
                return solution;
            Read(solution.Values, solution.Duals);
            appendViolated?.Invoke(solution.Values);
            int solvedRows = solution.Duals.Length;
            if (lp.Rows == solvedRows)
                return solution;
            AddRows(lp, first: solvedRows);
        }
    }

    /// <summary>Throws if a call of the C API returned an error.</summary>
    /// <param name="lp">The LP to save for the user in that case.</param>
    public static void Check(int status, LinearProgram? lp = null)
    {
        const string Message = "HiGHS rejected the model, most likely for a number beyond 1e15 in size. Check the case for extreme values.";
        if (status < 0)
            throw new SolverFailedException(Message, lp is null ? null : new FailedLp(lp));
    }

    public void Set(string name, string value) => Check(HighsNative.SetOption(Handle, name, value));

    public void Set(string name, double value) =>
        Set(name, double.IsPositiveInfinity(value) ? "inf" : value.ToString("R", CultureInfo.InvariantCulture));

    /// <param name="keepsColumn">The columns whose unit must suit rows that are added later.</param>
    public void Load(LinearProgram original, Func<int, bool>? keepsColumn = null)
    {
        scaling = new Rescaling(original, keepsColumn: keepsColumn);
        LinearProgram lp = scaling.Apply(original);
        size = (long)lp.Columns + lp.Value.Count;
        int status = HighsNative.PassLp(
            Handle,
            lp.Columns,
            lp.Rows,
            lp.Value.Count,
            ByRows,
            Minimise,
            lp.Offset,
            AsSpan(lp.Cost),
            AsSpan(lp.Lower),
            AsSpan(lp.Upper),
            AsSpan(lp.RowLower),
            AsSpan(lp.RowUpper),
            AsSpan(lp.RowStart),
            AsSpan(lp.Column),
            AsSpan(lp.Value)
        );
        Check(status, original);
    }

    /// <summary>Adds an LP's rows from one on.</summary>
    public void AddRows(LinearProgram lp, int first)
    {
        LinearProgram rows = scaling.Extend(lp, first);
        size += rows.Value.Count;
        int status = HighsNative.AddRows(
            Handle,
            rows.Rows,
            AsSpan(rows.RowLower),
            AsSpan(rows.RowUpper),
            rows.Value.Count,
            AsSpan(rows.RowStart),
            AsSpan(rows.Column),
            AsSpan(rows.Value)
        );
        Check(status);
    }

    /// <summary>
    /// Starts from a vertex of the loaded LP. What lies between its bounds there is basic, and HiGHS completes the basis.
    /// </summary>
    public void StartAt(LinearProgram lp, double[] vertex)
    {
        int[] columns = [.. vertex.Select((value, j) => BasisStatusOf(value, lp.Lower[j], lp.Upper[j]))];
        var rows = new int[lp.Rows];
        for (int i = 0; i < rows.Length; i++)
        {
            double activity = 0;
            for (int k = lp.RowStart[i]; k < lp.RowEnd(i); k++)
                activity += lp.Value[k] * vertex[lp.Column[k]];
            rows[i] = BasisStatusOf(activity, lp.RowLower[i], lp.RowUpper[i]);
        }
        Check(HighsNative.SetBasis(Handle, columns, rows));
    }

    /// <summary>It scales the bounds in place, so the caller's are overwritten.</summary>
    public void SetRowBounds(ReadOnlySpan<int> rows, Span<double> lower, Span<double> upper)
    {
        for (int k = 0; k < rows.Length; k++)
        {
            lower[k] *= scaling.RowFactor(rows[k]);
            upper[k] *= scaling.RowFactor(rows[k]);
        }
        Check(HighsNative.ChangeRowBounds(Handle, rows.Length, rows, lower, upper));
    }

    public void SetColumnBounds(int column, double lower, double upper) =>
        Check(HighsNative.ChangeColumnBounds(Handle, column, lower / scaling.ColumnUnit(column), upper / scaling.ColumnUnit(column)));

    public void SetCost(int column, double cost) =>
        Check(HighsNative.ChangeCost(Handle, column, cost * scaling.CostFactor * scaling.ColumnUnit(column)));

    /// <summary>Lets the dual simplex stop once the objective is known to be above this.</summary>
    public void SetCutoff(double objective) => Set("objective_bound", objective * scaling.CostFactor);

    public void SetEntry(int row, int column, double value) =>
        Check(HighsNative.ChangeCoefficient(Handle, row, column, value * scaling.RowFactor(row) * scaling.ColumnUnit(column)));

    /// <summary>Solves from the current basis. Any verdict but optimal is confirmed from scratch before it is returned.</summary>
    public LpStatus Run()
    {
        LpStatus status = RunOnce();
        if (status == LpStatus.Optimal)
            return status;
        foreach (var options in Retries)
        {
            Check(HighsNative.ClearSolver(Handle));
            foreach (var (name, value) in options)
                Set(name, value);
            status = RunOnce();
            SetDefaults();
            if (status != LpStatus.Failed)
                break;
        }
        return status;
    }

    public void Read(Span<double> values, Span<double> duals)
    {
        Check(HighsNative.GetSolution(Handle, values, null, null, duals));
        scaling.Restore(values, duals);
    }

    public void Dispose()
    {
        registration.Dispose();
        longCall.Release(() =>
        {
            HighsNative.Destroy(Handle);
            NativeMemory.Free(watch);
        });
    }

    [UnmanagedCallersOnly]
    private static void OnCallback(int type, byte* message, void* output, int* userInterrupt, void* userData)
    {
        if (userInterrupt == null)
            return;
        var watch = (Watch*)userData;
        watch->Iterations++;

        bool countsPivots = type == SimplexInterruptCallback && watch->Patience < int.MaxValue;
        int pivots = countsPivots ? *(int*)HighsNative.GetCallbackItem(output, "simplex_iteration_count") : -1;
        bool hasStalled = pivots >= 0 && pivots == watch->Pivots;
        watch->Stalls = hasStalled ? watch->Stalls + 1 : 0;
        watch->Pivots = pivots;

        bool shouldStop = watch->IsCancelled || pivots > watch->Patience || watch->Stalls > MaxStalls;
        *userInterrupt = shouldStop ? 1 : 0;
    }

    /// <summary>Every row's activity is zero, so the LP is feasible if all their bounds allow that.</summary>
    private static LpSolution SolveWithoutColumns(LinearProgram lp)
    {
        bool isFeasible = Enumerable.Range(0, lp.Rows).All(i => lp.RowLower[i] <= BoundTolerance && lp.RowUpper[i] >= -BoundTolerance);
        return new LpSolution(isFeasible ? LpStatus.Optimal : LpStatus.Infeasible, lp.Offset, [], new double[lp.Rows]);
    }

    private static int BasisStatusOf(double value, double lower, double upper)
    {
        double tolerance = BoundTolerance * Math.Max(1, Math.Abs(value));
        if (value <= lower + tolerance)
            return AtLower;
        return value >= upper - tolerance ? AtUpper : Basic;
    }

    private void SetDefaults()
    {
        Set("presolve", presolve ? "on" : "off");
        Set("solver", "simplex");
        Set("simplex_strategy", DualSimplex);
    }

    /// <summary>Solves from the current basis, and takes its verdict as it is.</summary>
    public LpStatus RunOnce()
    {
        watch->Patience = PivotLimit;
        watch->Pivots = -1;
        watch->Stalls = 0;
        watch->Iterations = 0;
        cancel.ThrowIfCancellationRequested();

        // A failed run shows in the model status too.
        _ = size < LongSolveSize ? HighsNative.Run(Handle) : RunLong();
        cancel.ThrowIfCancellationRequested();
        return HighsNative.GetModelStatus(Handle) switch
        {
            HighsModelStatus.Optimal or HighsModelStatus.Empty => LpStatus.Optimal,
            HighsModelStatus.Infeasible or HighsModelStatus.ObjectiveBound => LpStatus.Infeasible,
            HighsModelStatus.Unbounded => LpStatus.Unbounded,
            _ => LpStatus.Failed,
        };
    }

    private int RunLong()
    {
        Action? onTick = OnIterations is null ? null : () => OnIterations(watch->Iterations);
        return longCall.Run(() => HighsNative.Run(Handle), onTick);
    }

    /// <summary>What the callback reads and keeps.</summary>
    private struct Watch
    {
        public bool IsCancelled;
        public int Patience;

        /// <summary>HiGHS's count at the latest callback; -1 if it was not read.</summary>
        public int Pivots;

        /// <summary>The callbacks since that count last grew.</summary>
        public int Stalls;

        /// <summary>How often HiGHS has asked whether to stop, which it does once in each iteration.</summary>
        public int Iterations;
    }
}
