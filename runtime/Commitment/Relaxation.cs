using HydroDsl.Runtime.Lp;

namespace HydroDsl.Runtime.Commitment;

/// <summary>The LP of a reduced form, kept warm while whole columns are fixed and freed. Its answers respect every line.</summary>
internal sealed class Relaxation : IDisposable
{
    private readonly ReducedForm form;
    private readonly int[] whole;
    private readonly Highs highs;
    private int rows;

    public Relaxation(ReducedForm form, int[] whole, CancellationToken cancel)
    {
        (this.form, this.whole, highs, rows) = (form, whole, new Highs(presolve: true, cancel), form.Lp.Rows);
        highs.Set("simplex_dual_edge_weight_strategy", "1");
        highs.Load(form.Lp);
    }

    public int Solves { get; private set; }

    /// <param name="lower">The bounds of the whole columns.</param>
    public LpSolution Solve(double[] lower, double[] upper)
    {
        Highs.Check(HighsNative.ChangeColumnBounds(highs.Handle, whole.Length, whole, lower, upper));
        while (true)
        {
            if (rows < form.Lp.Rows)
                highs.AddRows(form.Lp, rows);
            (rows, Solves) = (form.Lp.Rows, Solves + 1);
            LpStatus status = highs.RunOnce();
            status = status == LpStatus.Failed ? highs.Run() : status;
            var solution = new LpSolution(status, highs.Objective, new double[form.Lp.Columns], new double[rows]);
            if (status != LpStatus.Optimal)
                return solution;
            highs.Read(solution.Values, solution.Duals);
            if (!form.AppendViolated(solution.Values))
                return solution;
        }
    }

    public void Dispose() => highs.Dispose();
}
