using System.Runtime.InteropServices;
using static System.Runtime.InteropServices.CollectionsMarshal;

namespace HydroDsl.Runtime.Lp;

/// <summary>An optimal point, with each row's dual: the change in the objective per unit of the row's bound.</summary>
internal sealed record LpSolution(LpStatus Status, double Objective, double[] Values, double[] Duals);

/// <summary>One HiGHS instance on one thread.</summary>
internal sealed unsafe class Highs : IDisposable
{
    public const int Basic = 1;

    private const int ByRows = 2, Minimise = 1, SimplexInterrupt = 1, InteriorInterrupt = 2, MostStalls = 12;
    private const int ModelEmpty = 6, ModelOptimal = 7, ModelInfeasible = 8, ModelUnbounded = 10, ModelAboveCutoff = 11;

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

    public Highs(bool presolve, CancellationToken cancel = default) : this(presolve, cancel.CanBeCanceled, cancel)
    {
    }

    /// <param name="isWatched">Whether solves ask if they should stop, which cancelling and <see cref="Patience"/> need.</param>
    public Highs(bool presolve, bool isWatched, CancellationToken cancel)
    {
        this.presolve = presolve;
        this.cancel = cancel;
        Handle = HighsNative.Create();
        Set("output_flag", "false");
        Set("threads", "1");
        Set("small_matrix_value", "1e-12");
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

    public double Objective => HighsNative.GetObjective(Handle);

    /// <summary>Solves an LP from scratch.</summary>
    public static LpSolution Solve(LinearProgram lp, CancellationToken cancel = default) => Solve(lp, null, cancel);

    /// <param name="appendViolated">Appends rows that some values violate. The LP is solved again until there are none.</param>
    public static LpSolution Solve(LinearProgram lp, Action<double[]>? appendViolated, CancellationToken cancel)
    {
        if (lp.Columns == 0)
        {
            bool holds = Enumerable.Range(0, lp.Rows).All(i => lp.RowLower[i] <= 1e-9 && lp.RowUpper[i] >= -1e-9);
            return new LpSolution(holds ? LpStatus.Optimal : LpStatus.Infeasible, lp.Offset, [], new double[lp.Rows]);
        }
        using var highs = new Highs(presolve: true, cancel);
        highs.Load(lp);
        while (true)
        {
            LpStatus status = highs.Run();
            var solution = new LpSolution(status, highs.Objective, new double[lp.Columns], new double[lp.Rows]);
            if (status != LpStatus.Optimal)
                return solution;
            highs.Read(solution.Values, solution.Duals);
            appendViolated?.Invoke(solution.Values);
            if (lp.Rows == solution.Duals.Length)
                return solution;
            highs.AddRows(lp, solution.Duals.Length);
        }
    }

    public static void Check(int status, LinearProgram? lp = null)
    {
        if (status < 0)
            throw new StudyException(RunStatus.SolverFailed, "HiGHS rejected the model, most likely for a number beyond 1e15 in size. Check the case for extreme values.") { Problem = lp is null ? null : new(lp, [], []) };
    }

    public void Set(string name, string value) => Check(HighsNative.SetOption(Handle, name, value));

    public void Load(LinearProgram lp) => Check(HighsNative.PassLp(
        Handle, lp.Columns, lp.Rows, lp.Value.Count, ByRows, Minimise, lp.Offset, AsSpan(lp.Cost), AsSpan(lp.Lower), AsSpan(lp.Upper),
        AsSpan(lp.RowLower), AsSpan(lp.RowUpper), AsSpan(lp.RowStart), AsSpan(lp.Column), AsSpan(lp.Value)), lp);

    /// <summary>Adds an LP's rows from one on.</summary>
    public void AddRows(LinearProgram lp, int first)
    {
        int from = lp.RowStart[first];
        Check(HighsNative.AddRows(
            Handle, lp.Rows - first, AsSpan(lp.RowLower)[first..], AsSpan(lp.RowUpper)[first..], lp.Value.Count - from,
            [.. lp.RowStart.Skip(first).Select(start => start - from)], AsSpan(lp.Column)[from..], AsSpan(lp.Value)[from..]));
    }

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

    public void Read(Span<double> values, Span<double> duals) => Check(HighsNative.GetSolution(Handle, values, null, null, duals));

    public void Dispose()
    {
        registration.Dispose();
        HighsNative.Destroy(Handle);
        NativeMemory.Free(watch);
    }

    [UnmanagedCallersOnly]
    private static void OnCallback(int type, byte* message, void* output, int* userInterrupt, void* flag)
    {
        if (userInterrupt == null)
            return;
        var watch = (Watch*)flag;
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
        _ = HighsNative.Run(Handle);
        cancel.ThrowIfCancellationRequested();
        return HighsNative.GetModelStatus(Handle) switch
        {
            ModelOptimal or ModelEmpty => LpStatus.Optimal,
            ModelInfeasible or ModelAboveCutoff => LpStatus.Infeasible,
            ModelUnbounded => LpStatus.Unbounded,
            _ => LpStatus.Failed,
        };
    }

    /// <summary>What the callback reads and keeps.</summary>
    private struct Watch
    {
        public bool IsCancelled;
        public int Patience, Pivots, Stalls;
    }
}
