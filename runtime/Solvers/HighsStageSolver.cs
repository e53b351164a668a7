using System.Runtime.InteropServices;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Solvers.Simplex;

namespace HydroDsl.Runtime.Solvers;

/// <summary>
/// Solves a stage's outcomes with HiGHS, adding cuts and lazy rows as they are found violated. The LP has the stage's columns and then
/// the future cost, and the stage's rows and then the added ones.
/// </summary>
internal sealed class HighsStageSolver : IDisposable
{
    /// <summary>The id of the cut in each added row, or <see cref="CurveSimplex.LazyRow"/>.</summary>
    private readonly List<int> loaded = [];

    /// <summary>The keys of the lazy rows, by their places in <see cref="loaded"/>.</summary>
    private readonly Dictionary<int, int[]> keys = [];

    /// <summary>The places of the added rows that were binding in some answer since <see cref="Load"/>.</summary>
    private readonly HashSet<int> useful = [];

    private readonly Highs highs;
    private StageLp lp = null!;
    private FutureCost future = null!;
    private int outcome;

    /// <summary>The money in one unit of the future cost's column.</summary>
    private double futureUnit;

    // What differs from one solve of the stage to the next.
    private int[] movingRows = [];
    private int[] randomColumns = [];
    private (int Row, int Entry)[] randomEntries = [];

    // Scratch space: the bounds of the moving rows, and the incoming state's terms in every row.
    private double[] movingLower = [];
    private double[] movingUpper = [];
    private double[] incomingTerms = [];

    // The latest answer.
    private double[] values = [];
    private double[] duals = [];
    private double[] state = [];

    public HighsStageSolver(CancellationToken cancel)
    {
        highs = new Highs(presolve: false, cancel);

        // Devex pricing: steepest-edge weights cost more to set up than a warm solve takes.
        highs.Set("simplex_dual_edge_weight_strategy", "1");
    }

    public double Objective => highs.Objective + lp.Offset[outcome];

    /// <summary>The future cost in the objective, before its weight.</summary>
    public double FutureValue => values[FutureColumn] * futureUnit;

    private int FutureColumn => lp.Columns;

    /// <summary>Starts on a stage. What follows depends on the arguments alone, not on what was solved before.</summary>
    public void Load(StageLp stage, FutureCost futureCost, HighsBasis? start, int firstOutcome)
    {
        if (!ReferenceEquals(stage, lp))
            PrepareFor(stage);
        lp = stage;
        future = futureCost;
        outcome = firstOutcome;
        loaded.Clear();
        useful.Clear();
        keys.Clear();

        int incomingStates = stage.Couplings.Length == 0 ? 0 : stage.Couplings.Max(coupling => coupling.State) + 1;
        LinearProgram program = stage.Realize(outcome, new double[incomingStates]);
        program.Offset = 0;
        program.AddColumn(future.Weight * futureUnit, future.LowerBound / futureUnit, double.PositiveInfinity);
        foreach (int id in start?.Cuts ?? [])
        {
            if (id == CurveSimplex.LazyRow)
                AppendLazyRow(program, start!.Keys[keys.Count]);
            else
                AppendCut(program, id);
        }
        highs.Load(program, keepsColumn: j => j == FutureColumn);

        if (start is null)
            return;
        int[] status = Array.ConvertAll(start.Status, code => (int)code);
        Highs.Check(HighsNative.SetBasis(highs.Handle, status.AsSpan(0, program.Columns), status.AsSpan(program.Columns)));
    }

    public void AddEveryCut()
    {
        int[] missing = [.. Enumerable.Range(0, future.Count).Except(loaded)];
        var rows = new LinearProgram();
        foreach (int id in missing)
            AppendCut(rows, id);
        if (rows.Rows > 0)
            highs.AddRows(rows, 0);
    }

    /// <summary>The basis of the latest answer, which must have been optimal, without the cuts that stayed slack throughout.</summary>
    public HighsBasis Save()
    {
        var columnStatus = new int[lp.Columns + 1];
        var rowStatus = new int[lp.Rows + loaded.Count];
        Highs.Check(HighsNative.GetBasis(highs.Handle, columnStatus, rowStatus));

        bool IsWorthKeeping(int place) => useful.Contains(place) || rowStatus[lp.Rows + place] != Highs.Basic;
        int[] kept = [.. Enumerable.Range(0, loaded.Count).Where(IsWorthKeeping)];
        int[] keptCuts = [.. kept.Select(place => loaded[place])];
        int[][] keptKeys = [.. kept.Where(keys.ContainsKey).Select(place => keys[place])];
        int[] status = [.. columnStatus, .. rowStatus[..lp.Rows], .. kept.Select(place => rowStatus[lp.Rows + place])];
        return new HighsBasis(keptCuts, Array.ConvertAll(status, code => (byte)code), keptKeys);
    }

    public LpStatus Solve(ReadOnlySpan<double> incoming, int nextOutcome)
    {
        if (nextOutcome != outcome)
            SetOutcome(nextOutcome);
        SetRowBounds(incoming);
        while (true)
        {
            LpStatus status = highs.Run();
            if (status != LpStatus.Optimal)
                return status;
            ReadAnswer();
            bool hasAdded = TryAddViolatedRow();
            if (!hasAdded)
                break;
        }

        for (int place = 0; place < loaded.Count; place++)
        {
            if (duals[lp.Rows + place] != 0)
                useful.Add(place);
        }
        return LpStatus.Optimal;
    }

    /// <summary>The outgoing state, within its bounds.</summary>
    public void ReadState(Span<double> outgoing)
    {
        for (int k = 0; k < state.Length; k++)
        {
            int column = lp.StateColumns[k];
            outgoing[k] = Math.Max(lp.Lower[column][outcome], Math.Min(lp.Upper[column][outcome], state[k]));
        }
    }

    /// <summary>Adds the objective's derivatives by the incoming state, times a weight.</summary>
    public void AddSlopes(Span<double> slopes, double weight)
    {
        foreach (Coupling coupling in lp.Couplings)
            slopes[coupling.State] -= weight * duals[coupling.Row] * coupling.Coefficient[outcome];
    }

    public void ReadSolution(Span<double> columnValues, Span<double> rowDuals)
    {
        values.AsSpan(0, lp.Columns).CopyTo(columnValues);
        duals.AsSpan(0, lp.Rows).CopyTo(rowDuals);
    }

    public HeldRow[] ReadHeldRows() => [.. loaded.Select(ReadHeldRow)];

    public void Dispose() => highs.Dispose();

    private HeldRow ReadHeldRow(int id, int place)
    {
        int[]? key = keys.GetValueOrDefault(place);
        bool isOptimalityCut = key is null && !future[id].IsFeasibility;
        double rowUnit = isOptimalityCut ? futureUnit : 1;
        return new HeldRow(id, key, duals[lp.Rows + place] / rowUnit);
    }

    private void PrepareFor(StageLp stage)
    {
        movingRows = stage.FindMovingRows();
        randomColumns = [.. Enumerable.Range(0, stage.Columns).Where(stage.IsRandomColumn)];
        randomEntries = FindRandomEntries(stage);
        movingLower = new double[movingRows.Length];
        movingUpper = new double[movingRows.Length];
        incomingTerms = new double[stage.Rows];
        values = new double[stage.Columns + 1];
        state = new double[stage.StateColumns.Length];
        futureUnit = stage.TypicalPrice;
    }

    private static (int Row, int Entry)[] FindRandomEntries(StageLp stage)
    {
        List<(int Row, int Entry)> entries = [];
        for (int i = 0; i < stage.Rows; i++)
        {
            for (int k = stage.RowStart[i]; k < stage.RowStart[i + 1]; k++)
            {
                if (stage.Value[k].IsRandom)
                    entries.Add((i, k));
            }
        }
        return [.. entries];
    }

    private void ReadAnswer()
    {
        int rows = lp.Rows + loaded.Count;
        if (duals.Length < rows)
            duals = new double[2 * rows];
        highs.Read(values, duals);
        for (int k = 0; k < state.Length; k++)
            state[k] = values[lp.StateColumns[k]];
    }

    /// <summary>Adds the cut or, failing that, the lazy row that the latest answer violates most. Returns false if there is none.</summary>
    private bool TryAddViolatedRow()
    {
        int id = future.MostViolated(state, FutureValue, CollectionsMarshal.AsSpan(loaded));
        int[]? key = id < 0 ? FindViolatedLazyRow() : null;
        if (id < 0 && key is null)
            return false;

        var row = new LinearProgram();
        if (key is null)
            AppendCut(row, id);
        else
            AppendLazyRow(row, key);
        highs.AddRows(row, 0);
        return true;
    }

    /// <summary>The key of the most violated lazy row. It is null if that is loaded already, and so met as closely as it can be.</summary>
    private int[]? FindViolatedLazyRow()
    {
        int[]? key = lp.Lazy?.MostViolated(lp, values, outcome);
        bool isLoaded = key is not null && keys.Values.Any(known => known.AsSpan().SequenceEqual(key));
        return isLoaded ? null : key;
    }

    private void AppendLazyRow(LinearProgram program, int[] key)
    {
        keys[loaded.Count] = key;
        loaded.Add(CurveSimplex.LazyRow);
        lp.Lazy!.Append(key, lp, outcome, program, first: 0);
    }

    private void AppendCut(LinearProgram program, int id)
    {
        loaded.Add(id);
        Cut cut = future[id];
        double scale = cut.IsFeasibility ? 1 : 1 / futureUnit;
        program.AddRow(cut.Constant * scale, double.PositiveInfinity);
        for (int k = 0; k < cut.Slopes.Length; k++)
            program.AddEntry(lp.StateColumns[k], -cut.Slopes[k] * scale);
        program.AddEntry(FutureColumn, cut.IsFeasibility ? 0 : 1);
    }

    /// <summary>Changes all that depends on the outcome, but for the bounds of the stage's own rows.</summary>
    private void SetOutcome(int nextOutcome)
    {
        outcome = nextOutcome;
        foreach (var (place, key) in keys)
            highs.SetRowBounds([lp.Rows + place], [lp.Lazy!.Constant(key, outcome)], [double.PositiveInfinity]);
        foreach (int j in randomColumns)
        {
            highs.SetCost(j, lp.Cost[j][outcome]);
            highs.SetColumnBounds(j, lp.Lower[j][outcome], lp.Upper[j][outcome]);
        }
        foreach (var (row, entry) in randomEntries)
            highs.SetEntry(row, lp.Column[entry], lp.Value[entry][outcome]);
    }

    private void SetRowBounds(ReadOnlySpan<double> incoming)
    {
        Array.Clear(incomingTerms);
        foreach (Coupling coupling in lp.Couplings)
            incomingTerms[coupling.Row] += coupling.Coefficient[outcome] * incoming[coupling.State];
        for (int k = 0; k < movingRows.Length; k++)
        {
            int row = movingRows[k];
            movingLower[k] = lp.RowLower[row][outcome] - incomingTerms[row];
            movingUpper[k] = lp.RowUpper[row][outcome] - incomingTerms[row];
        }
        if (movingRows.Length > 0)
            highs.SetRowBounds(movingRows, movingLower, movingUpper);
    }
}
