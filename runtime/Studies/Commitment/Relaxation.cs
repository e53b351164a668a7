using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Commitment;

/// <summary>The LP of a reduced form, kept warm while whole columns are fixed and freed. Its answers respect every line.</summary>
internal sealed class Relaxation : IDisposable
{
    private readonly ReducedForm form;
    private readonly int[] whole;
    private readonly Highs highs;
    private int rows;

    /// <summary>The basis that HiGHS holds, if it is an optimal one.</summary>
    private byte[]? current;

    /// <param name="onIterations">Gets the progress of the first solve.</param>
    public Relaxation(ReducedForm form, int[] whole, Action<int> onIterations, CancellationToken cancel)
    {
        this.form = form;
        this.whole = whole;
        rows = form.Lp.Rows;
        highs = new Highs(presolve: true, isWatched: true, cancel) { OnIterations = onIterations };
        highs.Set("simplex_dual_edge_weight_strategy", "1");
        highs.Load(form.Lp);
    }

    public int Solves { get; private set; }

    /// <summary>A measure of the time that the solves took which is the same on every machine: about the matrix entries that they passed over.</summary>
    public double Work { get; private set; }

    /// <summary>Solves within bounds on the whole columns. A cost above the cutoff counts as infeasible, and a solve that drags on fails.</summary>
    /// <param name="start">A basis of an earlier answer; null to solve from scratch, for as long as it takes.</param>
    public (LpSolution Solution, byte[] Basis) Solve(double[] lower, double[] upper, byte[]? start, double cutoff = double.PositiveInfinity)
    {
        highs.SetCutoff(cutoff);
        highs.Patience = start is null ? int.MaxValue : 2000 + form.Lp.Rows / 2;
        Highs.Check(HighsNative.ChangeColumnBounds(highs.Handle, whole.Length, whole, lower, upper));
        AddRows();
        if (start is null)
        {
            Highs.Check(HighsNative.ClearSolver(highs.Handle));
        }
        else if (start != current)
        {
            int[] status = [.. start.Select(code => (int)code), .. Enumerable.Repeat(Highs.Basic, form.Lp.Columns + rows - start.Length)];
            Highs.Check(HighsNative.SetBasis(highs.Handle, status.AsSpan(0, form.Lp.Columns), status.AsSpan(form.Lp.Columns)));
        }
        for (current = null; ; AddRows())
        {
            LpStatus status = start is null ? highs.Run() : highs.RunOnce();
            highs.OnIterations = null;
            int pivots = HighsNative.GetIntInfo(highs.Handle, "simplex_iteration_count", out int count) == 0 ? count : 0;
            (Solves, Work) = (Solves + 1, Work + (50.0 + Math.Max(0, pivots)) * rows);
            var solution = new LpSolution(status == LpStatus.Optimal && highs.Objective > cutoff ? LpStatus.Infeasible : status, highs.Objective, new double[form.Lp.Columns], new double[rows]);
            if (solution.Status != LpStatus.Optimal)
                return (solution, []);
            highs.Read(solution.Values, solution.Duals);
            if (form.AppendViolated(solution.Values))
                continue;
            var basis = new int[form.Lp.Columns + rows];
            Highs.Check(HighsNative.GetBasis(highs.Handle, basis.AsSpan(0, form.Lp.Columns), basis.AsSpan(form.Lp.Columns)));
            return (solution, current = Array.ConvertAll(basis, code => (byte)code));
        }
    }

    public void Dispose() => highs.Dispose();

    private void AddRows()
    {
        if (rows < form.Lp.Rows)
            highs.AddRows(form.Lp, rows);
        rows = form.Lp.Rows;
    }
}
