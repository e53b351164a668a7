using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Solvers.Simplex;

/// <summary>
/// A stage LP in the form that <see cref="CurveSimplex"/> solves: minimise the sum of convex piecewise-linear costs of the
/// columns x and the row activities r = A x. A column that appears in one row only (a thermal plant, a deficit tier, a spill)
/// becomes a segment of that row's cost, so a whole merit order is one variable. Right-hand sides only shift the rows' curves.
/// </summary>
/// <remarks>Variables are numbered: kept columns, the future cost, rows, then one slot for each cut that the tableau can hold.</remarks>
internal sealed partial class CompactLp
{
    /// <summary>The most rows or columns. Every pivot scans them all, so beyond this HiGHS is the better choice.</summary>
    private const int MostLines = 20_000;

    private readonly StageLp lp;
    private readonly double futureWeight, futureFloor;

    /// <summary>For each row, the columns merged into it, with their coefficients.</summary>
    private readonly List<(int Column, double Coefficient)>[] merged;

    private CompactLp(StageLp lp, double futureWeight, double futureFloor)
    {
        this.lp = lp;
        this.futureWeight = futureWeight;
        this.futureFloor = futureFloor;
        Given = FindGiven(lp);
        Decided = [.. Enumerable.Range(0, lp.StateColumns.Length).Except(Given.Select(given => given.State))];
        int[] compactOf = ChooseColumns();
        Kept = [.. Enumerable.Range(0, lp.Columns).Where(j => compactOf[j] >= 0)];
        StateVariables = [.. Decided.Select(k => lp.StateColumns[k]).Concat(lp.Lazy?.Columns ?? []).Select(j => compactOf[j]), Kept.Length];
        Columns = Kept.Length + 1;
        Width = RoundUp(Columns);

        // At most one cut more than there are states can bind, so one further slot can always be freed for a new cut.
        Height = RoundUp(Rows + StateVariables.Length + 1);

        merged = new List<(int, double)>[Rows];
        RowStart = new int[Rows + 1];
        List<int> columns = [];
        List<Number> values = [];
        for (int i = 0; i < Rows; i++)
        {
            merged[i] = [];
            for (int k = lp.RowStart[i]; k < lp.RowStart[i + 1]; k++)
            {
                if (compactOf[lp.Column[k]] < 0)
                {
                    merged[i].Add((lp.Column[k], lp.Value[k][0]));
                    continue;
                }
                columns.Add(compactOf[lp.Column[k]]);
                values.Add(lp.Value[k]);
            }
            RowStart[i + 1] = columns.Count;
        }
        Column = [.. columns];
        Values = new double[values.Exists(v => v.IsRandom) ? lp.Outcomes : 1][];
        for (int outcome = 0; outcome < Values.Length; outcome++)
            Values[outcome] = [.. values.Select(v => v[outcome])];
    }

    public StageLp Original => lp;

    /// <summary>The original index of each kept column.</summary>
    public int[] Kept { get; }

    /// <summary>The variables that cuts and lazy rows refer to: the decided states, the lazy rows' own columns, then the future cost.</summary>
    public int[] StateVariables { get; }

    /// <summary>The states that equal one row's right-hand side, such as inflow lags. They only move the cuts' constants.</summary>
    public (int State, int Row)[] Given { get; }

    /// <summary>The other states.</summary>
    public int[] Decided { get; }

    public int Columns { get; }

    public int Rows => lp.Rows;

    /// <summary>Columns, rounded up to whole vectors.</summary>
    public int Width { get; }

    /// <summary>Rows and cut slots: whole vectors.</summary>
    public int Height { get; }

    public int Lines => Math.Max(Width, Height);

    public int[] RowStart { get; }

    public int[] Column { get; }

    /// <summary>The matrix entries of each outcome, or one set for all.</summary>
    public double[][] Values { get; }

    public Breakpoint[] Knots { get; private set; } = [];

    /// <summary>Each variable's curve in the first outcome. The last entry serves every cut.</summary>
    public (int First, int Last)[] Curves { get; private set; } = [];

    /// <summary>The variables whose curves depend on the outcome.</summary>
    public int[] Reshaped { get; private set; } = [];

    /// <summary>Their curves, outcome by outcome.</summary>
    public (int First, int Last)[] ReshapedCurves { get; private set; } = [];

    /// <summary>The rows whose right-hand side depends on the outcome or the incoming state.</summary>
    public int[] Moving { get; private set; } = [];

    /// <summary>Their right-hand sides, outcome by outcome.</summary>
    public double[] MovingShifts { get; private set; } = [];

    /// <summary>Each row's right-hand side in the first outcome.</summary>
    public double[] Shifts { get; private set; } = [];

    /// <summary>The compact form; null if it is too large, or if its curves show crossed bounds or an unbounded cost.</summary>
    public static CompactLp? TryCreate(StageLp lp, double futureWeight, double futureFloor)
    {
        if (lp.Rows + lp.StateColumns.Length > MostLines)
            return null;
        var compact = new CompactLp(lp, futureWeight, futureFloor);
        if (compact.Lines > MostLines || !compact.BuildCurves())
            return null;
        compact.BuildShifts();
        compact.Rescale();
        return compact;
    }

    /// <summary>Shares a row's activity among the columns merged into it. The activity is unscaled and less the right-hand side.</summary>
    public void Expand(int row, int outcome, int owner, double activity, Span<double> values, List<Piece> pieces)
    {
        double rest = activity - RowPieces(row, outcome, pieces).Point;
        foreach (var (column, _) in merged[row])
            values[column] = IsFixed(column) ? lp.Lower[column][0] : 0;
        for (int k = 0; k < pieces.Count; k++)
        {
            if (k == owner)
                continue;
            double amount = k < owner ? pieces[k].Upper : pieces[k].Lower;
            rest -= amount;
            Credit(row, pieces[k], amount, values);
        }
        Credit(row, pieces[owner], Math.Clamp(rest, pieces[owner].Lower, pieces[owner].Upper), values);
    }

    private static int RoundUp(int count) => (count + 3) & ~3;

    /// <summary>See <see cref="Given"/>.</summary>
    public static (int State, int Row)[] FindGiven(StageLp lp)
    {
        var uses = new int[lp.Columns];
        foreach (int j in lp.Column)
            uses[j]++;
        Dictionary<int, int> rowOf = [];
        for (int i = 0; i < lp.Rows && lp.Lazy is null; i++)
        {
            int k = lp.RowStart[i];
            if (lp.RowStart[i + 1] == k + 1 && lp.Value[k] is { IsRandom: false } entry && entry[0] == 1 && uses[lp.Column[k]] == 1 && (lp.RowUpper[i] - lp.RowLower[i]).IsZero)
                rowOf[lp.Column[k]] = i;
        }
        return [.. lp.StateColumns.Index().Where(s => rowOf.ContainsKey(s.Item) && lp.Cost[s.Item].IsZero && lp.Lower[s.Item].Highest < -CostCurve.Far && lp.Upper[s.Item].Lowest > CostCurve.Far).Select(s => (s.Index, rowOf[s.Item]))];
    }

    private void Credit(int row, Piece piece, double amount, Span<double> values)
    {
        if (piece.Owner >= 0)
            values[merged[row][piece.Owner].Column] -= amount / merged[row][piece.Owner].Coefficient;
    }

    /// <summary>Numbers the columns that stay; -1 marks those that merge into their only row.</summary>
    private int[] ChooseColumns()
    {
        var uses = new int[lp.Columns];
        for (int k = 0; k < lp.Column.Length; k++)
            uses[lp.Column[k]] += lp.Value[k].IsRandom ? 2 : 1;
        foreach (int state in Decided.Select(k => lp.StateColumns[k]).Concat(lp.Lazy?.Columns ?? []))
            uses[state] = 2;
        for (int j = 0, next = 0; j < uses.Length; j++)
            uses[j] = uses[j] == 1 ? -1 : next++;
        return uses;
    }

    private bool IsFixed(int column) => !lp.Lower[column].IsRandom && !lp.Upper[column].IsRandom && lp.Lower[column][0] == lp.Upper[column][0];

    private bool IsRandom(int column) => lp.Cost[column].IsRandom || lp.Lower[column].IsRandom || lp.Upper[column].IsRandom;

    private double Side(int row, int outcome) =>
        double.IsFinite(lp.RowLower[row][outcome]) ? lp.RowLower[row][outcome] : double.IsFinite(lp.RowUpper[row][outcome]) ? lp.RowUpper[row][outcome] : 0;

    private Piece Slack(int row, int outcome) => new(lp.RowLower[row][outcome] - Side(row, outcome), lp.RowUpper[row][outcome] - Side(row, outcome), 0, -1);

    /// <summary>Lists a row's pieces in merit order, and returns what its fixed columns contribute.</summary>
    private (double Point, double Cost) RowPieces(int row, int outcome, List<Piece> pieces)
    {
        pieces.Clear();
        double point = 0, cost = 0;
        for (int k = 0; k < merged[row].Count; k++)
        {
            var (column, a) = merged[row][k];
            double lower = lp.Lower[column][outcome], upper = lp.Upper[column][outcome], price = lp.Cost[column][outcome];
            if (IsFixed(column))
                (point, cost) = (point - a * lower, cost + price * lower);
            else
                CostCurve.AddPiece(pieces, new Piece(-a * (a > 0 ? upper : lower), -a * (a > 0 ? lower : upper), -price / a, k));
        }
        if (Slack(row, outcome) is var slack && (slack.Lower != slack.Upper || pieces.Count == 0))
            CostCurve.AddPiece(pieces, slack);
        CostCurve.Sort(pieces);
        return (point, cost);
    }

    private bool IsReshaped(int variable)
    {
        if (variable < Columns)
            return variable < Kept.Length && IsRandom(Kept[variable]);
        int row = variable - Columns;
        if (row == Rows)
            return false;
        for (int outcome = 1; outcome < lp.Outcomes && (lp.RowLower[row].IsRandom || lp.RowUpper[row].IsRandom); outcome++)
        {
            if (Slack(row, outcome) != Slack(row, 0))
                return true;
        }
        return merged[row].Exists(entry => IsRandom(entry.Column));
    }

    private bool BuildCurves()
    {
        List<Breakpoint> knots = [];
        List<Piece> pieces = [];
        bool sound = true;
        (int, int) Curve(int variable, int outcome)
        {
            (double Point, double Cost) constant = default;
            pieces.Clear();
            if (variable < Kept.Length)
                CostCurve.AddPiece(pieces, new Piece(lp.Lower[Kept[variable]][outcome], lp.Upper[Kept[variable]][outcome], lp.Cost[Kept[variable]][outcome], -1));
            else if (variable == Kept.Length)
                CostCurve.AddPiece(pieces, new Piece(futureFloor, double.PositiveInfinity, futureWeight, -1));
            else if (variable < Columns + Rows)
                constant = RowPieces(variable - Columns, outcome, pieces);
            else
                pieces.Add(new Piece(0, double.PositiveInfinity, 0, -1));
            var curve = CostCurve.Append(knots, pieces, constant.Point, constant.Cost);
            sound &= curve is not null;
            return curve ?? default;
        }

        Curves = new (int, int)[Columns + Rows + 1];
        for (int v = 0; v < Curves.Length; v++)
            Curves[v] = Curve(v, 0);
        Reshaped = [.. Enumerable.Range(0, Curves.Length).Where(IsReshaped)];
        ReshapedCurves = new (int, int)[lp.Outcomes * Reshaped.Length];
        for (int k = 0; k < ReshapedCurves.Length; k++)
            ReshapedCurves[k] = k < Reshaped.Length ? Curves[Reshaped[k]] : Curve(Reshaped[k % Reshaped.Length], k / Reshaped.Length);

        // Pinned, because the solver keeps a pointer to it.
        Knots = GC.AllocateUninitializedArray<Breakpoint>(knots.Count, pinned: true);
        knots.CopyTo(Knots);
        return sound;
    }

    private void BuildShifts()
    {
        HashSet<int> coupled = [.. lp.Couplings.Select(c => c.Row)];
        Moving = [.. Enumerable.Range(0, Rows).Where(i => coupled.Contains(i) || lp.RowLower[i].IsRandom || lp.RowUpper[i].IsRandom)];
        Shifts = [.. Enumerable.Range(0, Rows).Select(i => Side(i, 0))];
        MovingShifts = new double[lp.Outcomes * Moving.Length];
        for (int k = 0; k < MovingShifts.Length; k++)
            MovingShifts[k] = Side(Moving[k % Moving.Length], k / Moving.Length);
    }
}
