using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Mip;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Diagnosis;

/// <summary>A limit or a law of the case, over all steps and nodes.</summary>
/// <param name="IsStated">Whether the case can change it. The others are physics.</param>
internal readonly record struct Statement(Label Label, bool IsStated);

/// <summary>One row of one node. A statement has one for each step and node in which it applies.</summary>
/// <param name="Index">Among the stage's rows, and then its limits on columns.</param>
internal readonly record struct StatementRow(int Statement, int Node, int Step, int Index);

/// <summary>How a row enters an <see cref="ElasticForm"/>.</summary>
internal enum Hold
{
    Dropped,
    Firm,

    /// <summary>All the statement's rows may give way by one amount, in <see cref="ElasticForm.UnitOf"/>, at a price of 1.</summary>
    Elastic,

    /// <summary>Elastic, but an equation's right side may only fall.</summary>
    Lowered,

    /// <summary>Elastic, but an equation's right side may only rise.</summary>
    Raised,
}

/// <summary>The optimum of an <see cref="ElasticForm"/>.</summary>
/// <param name="Violation">The least total of the amounts by which the elastic statements give way.</param>
/// <param name="Binding">The elastic rows that prove it: those with a dual.</param>
internal sealed record Relaxation(double Violation, StatementRow[] Binding);

/// <summary>An extensive form without its costs, in which each statement of the case can be dropped, held or made elastic.</summary>
internal sealed class ElasticForm
{
    private const double Infinity = double.PositiveInfinity;
    private const int NoStatement = -1;

    /// <summary>A MILP that needs more branch-and-bound nodes is left undecided.</summary>
    private const int MaxMipNodes = 200;

    private const double MipGap = 1e-7;

    /// <summary>A smaller dual is rounding.</summary>
    private const double DualTolerance = 1e-11;

    /// <summary>What any LP counts for in <see cref="Work"/>, besides its columns and entries.</summary>
    private const int WorkPerLp = 5000;

    private readonly CaseData data;
    private readonly ExtensiveForm form;
    private readonly CancellationToken cancel;

    // By stage.
    private readonly UnitFloors[] floors;
    private readonly ColumnLimit[][] limits;

    /// <summary>Each statement's number, by its label without a step.</summary>
    private readonly Dictionary<Label, int> statementOf = [];

    /// <summary>By statement.</summary>
    private readonly double[] units;

    public ElasticForm(CaseData data, ExtensiveForm form, CancellationToken cancel)
    {
        this.data = data;
        this.form = form;
        this.cancel = cancel;
        floors = Array.ConvertAll(form.Stages, stage => new UnitFloors(stage));
        limits = new ColumnLimit[form.Stages.Length][];
        for (int t = 0; t < limits.Length; t++)
            limits[t] = [.. form.Stages[t].Limits, .. floors[t].Limits];
        for (int n = 0; n < form.Nodes.Length; n++)
            ListRows(n);
        units = FindUnits();
    }

    public TreeNode[] Nodes => form.Nodes;

    public List<Statement> Statements { get; } = [];

    public List<StatementRow> Rows { get; } = [];

    /// <summary>The size of all the LPs so far. It limits a search in a way that does not depend on the machine.</summary>
    public long Work { get; private set; }

    /// <summary>The columns that a study with integers keeps so.</summary>
    public int[] Integers => field ??= [.. form.IntegerColumns().Select(integer => integer.Column)];

    public bool IsStated(StatementRow row) => Statements[row.Statement].IsStated;

    public bool IsEquation(StatementRow row)
    {
        var (lower, upper) = BoundsOf(row);
        return lower == upper;
    }

    /// <summary>
    /// What one unit of a statement's violation is in its own unit: 1, unless it is stated in very small or very large numbers.
    /// </summary>
    public double UnitOf(int statement) => units[statement];

    /// <summary>Minimises the total violation. Null if the firm rows cannot hold, whatever the elastic ones give.</summary>
    /// <param name="unpriced">A statement that gives way at no price.</param>
    public Relaxation? Relax(Func<StatementRow, Hold> holdOf, int unpriced = NoStatement)
    {
        var (lp, elasticRows) = Build(holdOf, unpriced);
        LpSolution solution = Highs.Solve(lp, cancel);
        if (solution.Status != LpStatus.Optimal)
            return null;
        IEnumerable<ElasticRow> binding = elasticRows.Where(row => Math.Abs(solution.Duals[row.LpRow]) > DualTolerance);
        return new Relaxation(solution.Objective, [.. binding.Select(row => row.Source)]);
    }

    /// <summary>
    /// Minimises it with the integers kept. The violation is that of the best solution found; null if there is none.
    /// </summary>
    public (MipStatus Status, double? Violation) RelaxInteger(Func<StatementRow, Hold> holdOf)
    {
        LinearProgram lp = Build(holdOf, NoStatement).Lp;
        double? violation = null;
        var task = new MipTask(lp, Integers, MipGap)
        {
            Nodes = MaxMipNodes,
            Found = values => violation = values.Select((value, j) => value * lp.Cost[j]).Sum(),
            Bounded = _ => false,
            Cancel = cancel,
        };
        MipStatus status = new HighsMip(task).Solve();
        cancel.ThrowIfCancellationRequested();
        return (status, violation);
    }

    private IEnumerable<int> BinariesOf(int node) => form.Stages[form.Nodes[node].Stage].Binaries.Select(j => form.FirstColumn[node] + j);

    private void ListRows(int node)
    {
        int t = form.Nodes[node].Stage;
        StageProblem stage = form.Stages[t];
        for (int i = 0; i < stage.Rows.Length; i++)
            ListRow(stage.Rows[i], stage.RowKinds[i], node, i);
        foreach (var (i, limit) in limits[t].Index())
            ListRow(limit.Label, RowKind.Limit, node, stage.Rows.Length + i);
    }

    private void ListRow(Label label, RowKind kind, int node, int index)
    {
        Label anyStep = label with { Step = -1 };
        if (!statementOf.TryGetValue(anyStep, out int statement))
        {
            statement = Statements.Count;
            statementOf[anyStep] = statement;
            bool isStated = kind is RowKind.Limit or RowKind.Requirement && !IsBalanceWithoutLoad(label);
            Statements.Add(new Statement(anyStep, isStated));
        }
        Rows.Add(new StatementRow(statement, node, label.Step, index));
    }

    /// <summary>The power balance of a mere junction asks for nothing that the case could relax.</summary>
    private bool IsBalanceWithoutLoad(Label label)
    {
        if (label.Role != Role.PowerBalance)
            return false;
        PartData place = data.Parts[label.Part];
        return !place.Data.ContainsKey(DataKeys.Load) && !place.Data.ContainsKey(DataKeys.LoadShare);
    }

    private double[] FindUnits()
    {
        var maxEntries = new double[Statements.Count];
        foreach (StatementRow row in Rows)
            maxEntries[row.Statement] = Math.Max(maxEntries[row.Statement], MaxEntry(row));
        return Array.ConvertAll(maxEntries, entry => 1 / Rescaling.FactorFor([entry]));
    }

    private (LinearProgram Lp, List<ElasticRow> ElasticRows) Build(Func<StatementRow, Hold> holdOf, int unpriced)
    {
        cancel.ThrowIfCancellationRequested();
        LinearProgram lp = ColumnsWithoutLimits();
        List<ElasticRow> elasticRows = [];
        var violationColumns = new int?[Statements.Count];

        // One side of an elastic row. The statement's violation enters it with a sign, if that side may give way.
        void AddSide(StatementRow row, double lower, double upper, int sign, bool givesWay)
        {
            elasticRows.Add(new ElasticRow(row, AddRow(lp, row, lower, upper)));
            if (!givesWay)
                return;
            double price = row.Statement == unpriced ? 0 : 1;
            violationColumns[row.Statement] ??= lp.AddColumn(price, 0, Infinity);
            lp.AddEntry(violationColumns[row.Statement]!.Value, sign);
        }

        foreach (StatementRow row in Rows)
        {
            Hold hold = holdOf(row);
            if (hold == Hold.Dropped)
                continue;
            var (lower, upper) = BoundsOf(row);
            if (hold == Hold.Firm)
            {
                AddRow(lp, row, lower, upper);
                continue;
            }
            if (double.IsFinite(lower))
                AddSide(row, lower, Infinity, sign: 1, givesWay: hold != Hold.Raised);
            if (double.IsFinite(upper))
                AddSide(row, -Infinity, upper, sign: -1, givesWay: hold != Hold.Lowered);
        }

        Work += WorkPerLp + lp.Columns + lp.Value.Count;
        return (lp, elasticRows);
    }

    /// <summary>The form's columns with only the bounds that no case can change. The stated ones become rows.</summary>
    private LinearProgram ColumnsWithoutLimits()
    {
        var lp = new LinearProgram();
        foreach (var (n, node) in form.Nodes.Index())
        {
            foreach (bool isFree in form.Stages[node.Stage].Free)
                lp.AddColumn(0, isFree ? -Infinity : 0, Infinity);
            floors[node.Stage].Loosen(lp, form.FirstColumn[n]);
        }
        foreach (Label _ in form.RootLabels)
            lp.AddColumn(0, -Infinity, Infinity);
        foreach (int j in Enumerable.Range(0, form.Nodes.Length).SelectMany(BinariesOf))
            lp.Upper[j] = 1;
        return lp;
    }

    /// <summary>The limit on a column that a row stands for; null if it is a row of the extensive form.</summary>
    private ColumnLimit? LimitOf(StatementRow row)
    {
        int t = form.Nodes[row.Node].Stage;
        int stageRows = form.Stages[t].Rows.Length;
        return row.Index >= stageRows ? limits[t][row.Index - stageRows] : null;
    }

    private int FormRowOf(StatementRow row) => form.FirstRow[row.Node] + row.Index;

    private (double Lower, double Upper) BoundsOf(StatementRow row)
    {
        if (LimitOf(row) is not { } limit)
            return (form.Lp.RowLower[FormRowOf(row)], form.Lp.RowUpper[FormRowOf(row)]);

        double value = limit.Value[form.Nodes[row.Node].Draw];
        double lower = limit.Sense == Sense.AtMost ? -Infinity : value;
        double upper = limit.Sense == Sense.AtLeast ? Infinity : value;
        return (lower, upper);
    }

    private double MaxEntry(StatementRow row)
    {
        if (LimitOf(row) is { } limit)
            return Math.Abs(limit.Coefficient);

        int i = FormRowOf(row);
        double max = 0;
        for (int k = form.Lp.RowStart[i]; k < form.Lp.RowEnd(i); k++)
            max = Math.Max(max, Math.Abs(form.Lp.Value[k]));
        return max;
    }

    private int AddRow(LinearProgram lp, StatementRow row, double lower, double upper)
    {
        double unit = units[row.Statement];
        int added = lp.AddRow(lower / unit, upper / unit);
        if (LimitOf(row) is { } limit)
        {
            lp.AddEntry(form.FirstColumn[row.Node] + limit.Column, limit.Coefficient / unit);
            return added;
        }

        int i = FormRowOf(row);
        for (int k = form.Lp.RowStart[i]; k < form.Lp.RowEnd(i); k++)
            lp.AddEntry(form.Lp.Column[k], form.Lp.Value[k] / unit);
        return added;
    }

    private readonly record struct ElasticRow(StatementRow Source, int LpRow);
}
