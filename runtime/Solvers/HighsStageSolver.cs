using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Solvers.Simplex;

namespace HydroDsl.Runtime.Solvers;

/// <summary>Where HiGHS stopped on a stage: the cuts that it held, and the status of each column, then of each row.</summary>
/// <param name="Keys">The lazy rows among the cuts, in their order.</param>
internal sealed record HighsBasis(int[] Cuts, byte[] Status, int[][] Keys);

/// <summary>Solves a stage's outcomes with HiGHS, adding cuts as they are found violated.</summary>
internal sealed class HighsStageSolver : IDisposable
{
    private readonly Highs highs;
    private readonly List<int> loaded = [];

    /// <summary>The lazy rows among them, by their places.</summary>
    private readonly Dictionary<int, int[]> keys = [];

    /// <summary>The places of the loaded cuts that were binding in some answer since <see cref="Load"/>.</summary>
    private readonly HashSet<int> useful = [];
    private StageLp lp = null!;
    private FutureCost future = null!;
    private double futureUnit;
    private int outcome;
    private int[] movingRows = [], randomColumns = [];
    private (int Row, int Entry)[] randomEntries = [];
    private double[] lower = [], upper = [], moved = [], values = [], duals = [], state = [];

    public HighsStageSolver(CancellationToken cancel)
    {
        highs = new Highs(presolve: false, cancel);

        // Devex pricing: steepest-edge weights cost more to set up than a warm solve takes.
        highs.Set("simplex_dual_edge_weight_strategy", "1");
    }

    public double Objective => highs.Objective + lp.Offset[outcome];

    public double FutureValue => values[lp.Columns] * futureUnit;

    /// <summary>Starts on a stage. What follows depends on the arguments alone, not on what was solved before.</summary>
    public void Load(StageLp stage, FutureCost futureCost, HighsBasis? start, int firstOutcome)
    {
        if (!ReferenceEquals(stage, lp))
            Survey(stage);
        (lp, future, outcome) = (stage, futureCost, firstOutcome);
        LinearProgram program = stage.Realize(outcome, new double[stage.Couplings.Length == 0 ? 0 : stage.Couplings.Max(c => c.State) + 1]);
        program.Offset = 0;
        program.AddColumn(future.Weight * futureUnit, future.LowerBound / futureUnit, double.PositiveInfinity);
        loaded.Clear();
        useful.Clear();
        keys.Clear();
        foreach (int id in start?.Cuts ?? [])
            Append(program, id, id == CurveSimplex.LazyRow ? start!.Keys[keys.Count] : null);
        highs.Load(program, keepsColumn: j => j == lp.Columns);
        if (start is null)
            return;
        int[] status = Array.ConvertAll(start.Status, code => (int)code);
        Highs.Check(HighsNative.SetBasis(highs.Handle, status.AsSpan(0, program.Columns), status.AsSpan(program.Columns)));
    }

    public void AddEveryCut()
    {
        var rows = new LinearProgram();
        foreach (int id in Enumerable.Range(0, future.Count).Except(loaded).ToArray())
            Append(rows, id, null);
        if (rows.Rows > 0)
            highs.AddRows(rows, 0);
    }

    /// <summary>The basis of the latest answer, which must have been optimal, without the cuts that stayed slack throughout.</summary>
    public HighsBasis Save()
    {
        int[] columns = new int[lp.Columns + 1], rows = new int[lp.Rows + loaded.Count];
        Highs.Check(HighsNative.GetBasis(highs.Handle, columns, rows));
        int[] kept = [.. Enumerable.Range(0, loaded.Count).Where(k => useful.Contains(k) || rows[lp.Rows + k] != Highs.Basic)];
        return new HighsBasis(
            [.. kept.Select(k => loaded[k])],
            Array.ConvertAll<int, byte>([.. columns, .. rows[..lp.Rows], .. kept.Select(k => rows[lp.Rows + k])], code => (byte)code),
            [.. kept.Where(keys.ContainsKey).Select(k => keys[k])]);
    }

    public LpStatus Solve(ReadOnlySpan<double> incoming, int nextOutcome)
    {
        SetData(incoming, nextOutcome);
        while (true)
        {
            if (highs.Run() is var status and not LpStatus.Optimal)
                return status;
            if (duals.Length < lp.Rows + loaded.Count)
                duals = new double[2 * (lp.Rows + loaded.Count)];
            highs.Read(values, duals);
            for (int k = 0; k < state.Length; k++)
                state[k] = values[lp.StateColumns[k]];
            int id = future.MostViolated(state, FutureValue, System.Runtime.InteropServices.CollectionsMarshal.AsSpan(loaded));
            int[]? key = id < 0 ? lp.Lazy?.MostViolated(lp, values, outcome) : null;
            if (id < 0 && (key is null || keys.Values.Any(known => known.AsSpan().SequenceEqual(key))))
                break;
            var row = new LinearProgram();
            Append(row, id < 0 ? CurveSimplex.LazyRow : id, key);
            highs.AddRows(row, 0);
        }
        for (int k = 0; k < loaded.Count; k++)
        {
            if (duals[lp.Rows + k] != 0)
                useful.Add(k);
        }
        return LpStatus.Optimal;
    }

    public void ReadState(Span<double> outgoing)
    {
        for (int k = 0; k < state.Length; k++)
            outgoing[k] = Math.Max(lp.Lower[lp.StateColumns[k]][outcome], Math.Min(lp.Upper[lp.StateColumns[k]][outcome], state[k]));
    }

    public void AddSlopes(Span<double> slopes, double weight)
    {
        foreach (var (row, k, coefficient) in lp.Couplings)
            slopes[k] -= weight * duals[row] * coefficient[outcome];
    }

    public void ReadSolution(Span<double> columnValues, Span<double> rowDuals)
    {
        values.AsSpan(0, lp.Columns).CopyTo(columnValues);
        duals.AsSpan(0, lp.Rows).CopyTo(rowDuals);
    }

    public HeldRow[] ReadHeldRows()
    {
        HeldRow RowAt(int id, int place)
        {
            int[]? key = keys.GetValueOrDefault(place);
            return new HeldRow(id, key, duals[lp.Rows + place] / (key is null && !future[id].IsFeasibility ? futureUnit : 1));
        }

        return [.. loaded.Select(RowAt)];
    }

    public void Dispose() => highs.Dispose();

    private void Survey(StageLp stage)
    {
        HashSet<int> coupled = [.. stage.Couplings.Select(c => c.Row)];
        movingRows = [.. Enumerable.Range(0, stage.Rows).Where(i => coupled.Contains(i) || stage.RowLower[i].IsRandom || stage.RowUpper[i].IsRandom)];
        randomColumns = [.. Enumerable.Range(0, stage.Columns).Where(j => stage.Cost[j].IsRandom || stage.Lower[j].IsRandom || stage.Upper[j].IsRandom)];
        randomEntries = !Array.Exists(stage.Value, v => v.IsRandom) ? [] :
        [
            .. from i in Enumerable.Range(0, stage.Rows)
               from k in Enumerable.Range(stage.RowStart[i], stage.RowStart[i + 1] - stage.RowStart[i])
               where stage.Value[k].IsRandom
               select (i, k),
        ];
        (lower, upper, moved) = (new double[movingRows.Length], new double[movingRows.Length], new double[stage.Rows]);
        (values, state) = (new double[stage.Columns + 1], new double[stage.StateColumns.Length]);
        futureUnit = stage.TypicalPrice;
    }

    private void Append(LinearProgram program, int id, int[]? key)
    {
        loaded.Add(id);
        if (key is not null)
        {
            lp.Lazy!.Append(keys[loaded.Count - 1] = key, lp, outcome, program, 0);
            return;
        }
        Cut cut = future[id];
        double scale = cut.IsFeasibility ? 1 : 1 / futureUnit;
        program.AddRow(cut.Constant * scale, double.PositiveInfinity);
        for (int k = 0; k < cut.Slopes.Length; k++)
            program.AddEntry(lp.StateColumns[k], -cut.Slopes[k] * scale);
        program.AddEntry(lp.Columns, cut.IsFeasibility ? 0 : 1);
    }

    private void SetData(ReadOnlySpan<double> incoming, int nextOutcome)
    {
        if (nextOutcome != outcome)
        {
            outcome = nextOutcome;
            foreach (var (k, key) in keys)
                highs.SetRowBounds([lp.Rows + k], [lp.Lazy!.Constant(key, outcome)], [double.PositiveInfinity]);
            foreach (int j in randomColumns)
            {
                highs.SetCost(j, lp.Cost[j][outcome]);
                highs.SetColumnBounds(j, lp.Lower[j][outcome], lp.Upper[j][outcome]);
            }
            foreach (var (row, entry) in randomEntries)
                highs.SetEntry(row, lp.Column[entry], lp.Value[entry][outcome]);
        }
        Array.Clear(moved);
        foreach ((int row, int k, Number coefficient) in lp.Couplings)
            moved[row] += coefficient[outcome] * incoming[k];
        for (int k = 0; k < movingRows.Length; k++)
        {
            int row = movingRows[k];
            (lower[k], upper[k]) = (lp.RowLower[row][outcome] - moved[row], lp.RowUpper[row][outcome] - moved[row]);
        }
        if (movingRows.Length > 0)
            highs.SetRowBounds(movingRows, lower, upper);
    }
}
