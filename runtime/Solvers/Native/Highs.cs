using System.Globalization;
using System.Runtime.InteropServices;
using HydroDsl.Runtime.Solvers.Problems;
using static System.Runtime.InteropServices.CollectionsMarshal;

namespace HydroDsl.Runtime.Solvers.Native;

/// <summary>An optimal point, with each row's dual: the change in the objective per unit of the row's bound.</summary>
internal sealed record LpSolution(LpStatus Status, double Objective, double[] Values, double[] Duals);

/// <summary>
/// One HiGHS instance on one thread. It takes and gives numbers as the caller has them, whatever their <see cref="Rescaling"/>.
/// </summary>
internal sealed unsafe class Highs : IDisposable
{
    public const int Basic = 1;

    private const int ByRows = 2, Minimise = 1, SimplexInterrupt = 1, InteriorInterrupt = 2, MostStalls = 12;
    private const int ModelEmpty = 6, ModelOptimal = 7, ModelInfeasible = 8, ModelUnbounded = 10, ModelAboveCutoff = 11;

    /// <summary>From this many columns and entries on, what HiGHS does between two callbacks can take seconds.</summary>
    private const int LongSolveSize = 100_000;

    /// <summary>What is tried, from scratch and in order, when a solve gives no verdict.</summary>
    private static readonly (string Name, string Value)[][] Retries =
    [
        [("presolve", "off")],
        [("presolve", "on")],
        [("presolve", "off"), ("simplex_strategy", "4")],
        [("presolve", "off"), ("solver", "ipm")],
    ];

    private readonly Watch* watch = (Watch*)NativeMemory.AllocZeroed((nuint)sizeof(Watch));
    private readonly CancellationTokenRegistration registration;
    private readonly CancellationToken cancel;
    private readonly bool presolve;
    private readonly NativeCall longCall;
    private Rescaling scaling = new(new LinearProgram());
    private long size;

    public Highs(bool presolve, CancellationToken cancel = default) : this(presolve, cancel.CanBeCanceled, cancel)
    {
    }

    /// <param name="isWatched">Whether solves ask if they should stop, which cancelling and <see cref="Patience"/> need.</param>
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
        Check(HighsNative.StartCallback(Handle, SimplexInterrupt));
        Check(HighsNative.StartCallback(Handle, InteriorInterrupt));
    }

    public nint Handle { get; }

    /// <summary>How many pivots a solve may take. With a limit, it also fails when HiGHS keeps trying, without a pivot, to prove the LP infeasible.</summary>
    public int Patience { get; set; } = int.MaxValue;

    /// <summary>Gets the iterations so far, a few times a second while a large LP is solved.</summary>
    public Action<int>? OnIterations { get; set; }

    public double Objective => HighsNative.GetObjective(Handle) / scaling.CostFactor;

    /// <summary>Solves an LP from scratch.</summary>
    public static LpSolution Solve(LinearProgram lp, CancellationToken cancel = default) => Solve(lp, null, null, cancel);

    /// <param name="appendViolated">Appends rows that some values violate. The LP is solved again until there are none.</param>
    public static LpSolution Solve(LinearProgram lp, Action<double[]>? appendViolated, Action<int>? onIterations, CancellationToken cancel)
    {
        if (lp.Columns == 0)
        {
            bool holds = Enumerable.Range(0, lp.Rows).All(i => lp.RowLower[i] <= 1e-9 && lp.RowUpper[i] >= -1e-9);
            return new LpSolution(holds ? LpStatus.Optimal : LpStatus.Infeasible, lp.Offset, [], new double[lp.Rows]);
        }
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
            if (lp.Rows == solution.Duals.Length)
                return solution;
            AddRows(lp, solution.Duals.Length);
        }
    }

    public static void Check(int status, LinearProgram? lp = null)
    {
        if (status < 0)
            throw new SolverFailedException("HiGHS rejected the model, most likely for a number beyond 1e15 in size. Check the case for extreme values.", lp is null ? null : new FailedLp(lp));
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
            Handle, lp.Columns, lp.Rows, lp.Value.Count, ByRows, Minimise, lp.Offset, AsSpan(lp.Cost), AsSpan(lp.Lower), AsSpan(lp.Upper),
            AsSpan(lp.RowLower), AsSpan(lp.RowUpper), AsSpan(lp.RowStart), AsSpan(lp.Column), AsSpan(lp.Value));
        Check(status, original);
    }

    /// <summary>Adds an LP's rows from one on.</summary>
    public void AddRows(LinearProgram lp, int first)
    {
        LinearProgram rows = scaling.Extend(lp, first);
        size += rows.Value.Count;
        Check(HighsNative.AddRows(
            Handle, rows.Rows, AsSpan(rows.RowLower), AsSpan(rows.RowUpper), rows.Value.Count,
            AsSpan(rows.RowStart), AsSpan(rows.Column), AsSpan(rows.Value)));
    }

    /// <summary>
    /// Starts from a vertex of the loaded LP. What lies between its bounds there is basic, and HiGHS completes the basis.
    /// </summary>
    public void StartAt(LinearProgram lp, double[] vertex)
    {
        const int AtLower = 0, AtUpper = 2;
        static int StatusOf(double value, double lower, double upper)
        {
            double tolerance = 1e-9 * Math.Max(1, Math.Abs(value));
            return value <= lower + tolerance ? AtLower : value >= upper - tolerance ? AtUpper : Basic;
        }

        var rows = new int[lp.Rows];
        for (int i = 0; i < rows.Length; i++)
        {
            double activity = 0;
            for (int k = lp.RowStart[i]; k < lp.RowEnd(i); k++)
                activity += lp.Value[k] * vertex[lp.Column[k]];
            rows[i] = StatusOf(activity, lp.RowLower[i], lp.RowUpper[i]);
        }
        Check(HighsNative.SetBasis(Handle, [.. vertex.Select((value, j) => StatusOf(value, lp.Lower[j], lp.Upper[j]))], rows));
    }

    /// <summary>The bounds are overwritten.</summary>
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
        foreach (var options in Retries)
        {
            if (status == LpStatus.Optimal)
                break;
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
    private static void OnCallback(int type, byte* message, void* output, int* userInterrupt, void* flag)
    {
        if (userInterrupt == null)
            return;
        var watch = (Watch*)flag;
        watch->Iterations++;
        int pivots = type == SimplexInterrupt && watch->Patience < int.MaxValue ? *(int*)HighsNative.GetCallbackItem(output, "simplex_iteration_count") : -1;
        (watch->Pivots, watch->Stalls) = (pivots, pivots >= 0 && pivots == watch->Pivots ? watch->Stalls + 1 : 0);
        *userInterrupt = watch->IsCancelled || pivots > watch->Patience || watch->Stalls > MostStalls ? 1 : 0;
    }

    private void SetDefaults()
    {
        Set("presolve", presolve ? "on" : "off");
        Set("solver", "simplex");
        Set("simplex_strategy", "1");
    }

    /// <summary>Solves from the current basis, and takes its verdict as it is.</summary>
    public LpStatus RunOnce()
    {
        // A failed run shows in the model status too.
        (watch->Patience, watch->Pivots, watch->Stalls) = (Patience, -1, 0);
        watch->Iterations = 0;
        cancel.ThrowIfCancellationRequested();
        _ = size < LongSolveSize ? HighsNative.Run(Handle) : RunLong();
        cancel.ThrowIfCancellationRequested();
        return HighsNative.GetModelStatus(Handle) switch
        {
            ModelOptimal or ModelEmpty => LpStatus.Optimal,
            ModelInfeasible or ModelAboveCutoff => LpStatus.Infeasible,
            ModelUnbounded => LpStatus.Unbounded,
            _ => LpStatus.Failed,
        };
    }

    private int RunLong() =>
        longCall.Run(() => HighsNative.Run(Handle), OnIterations is null ? null : () => OnIterations(watch->Iterations));

    /// <summary>What the callback reads and keeps.</summary>
    private struct Watch
    {
        public bool IsCancelled;
        public int Patience, Pivots, Stalls;

        /// <summary>How often HiGHS has asked whether to stop, which it does once in each iteration.</summary>
        public int Iterations;
    }
}
