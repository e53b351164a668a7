using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Commitment;

/// <summary>
/// The LP relaxation of a reduced form, kept warm while binaries are fixed and freed. It adds the line limits that an answer violates
/// and solves again, so its answers respect every line.
/// </summary>
internal sealed class Relaxation : IDisposable
{
    /// <summary>A warm-started solve fails after this many pivots, and one more for every two rows.</summary>
    private const int BasePivotLimit = 2000;

    /// <summary>Starting a solve takes about as long as this many pivots.</summary>
    private const double SetupPivots = 50;

    private const string DevexPricing = "1";

    private readonly ReducedForm form;
    private readonly int[] integerColumns;
    private readonly Highs highs;
    private int loadedRows;

    /// <summary>The basis that HiGHS holds, if it is an optimal one.</summary>
    private byte[]? loadedBasis;

    /// <param name="onIterations">Gets the progress of the first solve.</param>
    public Relaxation(ReducedForm form, int[] integerColumns, Action<int> onIterations, CancellationToken cancel)
    {
        this.form = form;
        this.integerColumns = integerColumns;
        loadedRows = form.Lp.Rows;
        highs = new Highs(presolve: true, isWatched: true, cancel) { OnIterations = onIterations };
        highs.Set("simplex_dual_edge_weight_strategy", DevexPricing);
        highs.Load(form.Lp);
    }

    public int Solves { get; private set; }

    /// <summary>Pivots times rows, over all solves: a measure of their time that is the same on every machine.</summary>
    public double Work { get; private set; }

    /// <summary>Solves within bounds on the integer columns. A cost above the cutoff counts as infeasible.</summary>
    /// <param name="start">The basis of an earlier answer; null to solve from scratch, with no limit on pivots.</param>
    public (LpSolution Solution, byte[] Basis) Solve(double[] lower, double[] upper, byte[]? start, double cutoff = double.PositiveInfinity)
    {
        highs.SetCutoff(cutoff);
        highs.PivotLimit = start is null ? int.MaxValue : BasePivotLimit + form.Lp.Rows / 2;
        Highs.Check(HighsNative.ChangeColumnBounds(highs.Handle, integerColumns.Length, integerColumns, lower, upper));
        LoadNewRows();
        if (start is null)
            Highs.Check(HighsNative.ClearSolver(highs.Handle));
        else if (start != loadedBasis)
            LoadBasis(start);
        loadedBasis = null;

        while (true)
        {
            LpSolution solution = SolveLoaded(isWarm: start is not null, cutoff);
            if (solution.Status != LpStatus.Optimal)
                return (solution, []);
            bool hasNewRows = form.AddViolatedLimits(solution.Values);
            if (!hasNewRows)
            {
                loadedBasis = ReadBasis();
                return (solution, loadedBasis);
            }
            LoadNewRows();
        }
    }

    public void Dispose() => highs.Dispose();

    private LpSolution SolveLoaded(bool isWarm, double cutoff)
    {
        LpStatus status = isWarm ? highs.RunOnce() : highs.Run();
        highs.OnIterations = null;
        Solves++;
        Work += (SetupPivots + PivotsOfLastSolve()) * loadedRows;
        if (status == LpStatus.Optimal && highs.Objective > cutoff)
            status = LpStatus.Infeasible;

        var solution = new LpSolution(status, highs.Objective, new double[form.Lp.Columns], new double[loadedRows]);
        if (status == LpStatus.Optimal)
            highs.Read(solution.Values, solution.Duals);
        return solution;
    }

    private int PivotsOfLastSolve()
    {
        bool isKnown = HighsNative.GetIntInfo(highs.Handle, "simplex_iteration_count", out int pivots) == 0;
        return isKnown ? Math.Max(0, pivots) : 0;
    }

    private void LoadNewRows()
    {
        if (loadedRows < form.Lp.Rows)
            highs.AddRows(form.Lp, loadedRows);
        loadedRows = form.Lp.Rows;
    }

    /// <summary>The rows that were added after the basis was read start as basic.</summary>
    private void LoadBasis(byte[] basis)
    {
        int columns = form.Lp.Columns;
        int newRows = columns + loadedRows - basis.Length;
        int[] statuses = [.. basis.Select(status => (int)status), .. Enumerable.Repeat(Highs.Basic, newRows)];
        Highs.Check(HighsNative.SetBasis(highs.Handle, statuses.AsSpan(0, columns), statuses.AsSpan(columns)));
    }

    /// <summary>The statuses of the columns and then the rows, as bytes, since every open node keeps its basis.</summary>
    private byte[] ReadBasis()
    {
        int columns = form.Lp.Columns;
        var statuses = new int[columns + loadedRows];
        Highs.Check(HighsNative.GetBasis(highs.Handle, statuses.AsSpan(0, columns), statuses.AsSpan(columns)));
        return Array.ConvertAll(statuses, status => (byte)status);
    }
}
