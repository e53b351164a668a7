using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Commitment;

/// <summary>A line's flow or a bus's angle, over all steps.</summary>
internal readonly record struct NetworkQuantity(int Part, Role Role);

/// <summary>
/// An extensive form without what only slows a MILP solver down. States that copy earlier values are substituted out. So are angles and
/// DC flows, by their PTDFs, and a limit on one is a lazy constraint: it becomes a row only once it is violated.
/// </summary>
internal sealed class ReducedForm
{
    private const double ViolationTolerance = 1e-7;

    /// <summary>A congested line's limit is also added in the steps that use this share of it, where it may be violated next.</summary>
    private const double NearlyFull = 0.9;

    private readonly LinearProgram full;
    private readonly NetworkStep[] steps;

    /// <summary>What each of the columns that <see cref="steps"/> determine stands for.</summary>
    private readonly Dictionary<int, NetworkQuantity> networkColumns;

    /// <summary>Where the full form's columns are in this one.</summary>
    private readonly Dictionary<int, int> reducedColumnOf = [];

    /// <summary>What each substituted state equals.</summary>
    private readonly Dictionary<int, Affine> copies = [];

    /// <summary>The network columns whose limits hold in this form.</summary>
    private readonly HashSet<int> limited = [];

    /// <summary>Those whose limit has been violated in some step.</summary>
    private readonly HashSet<NetworkQuantity> congested = [];

    /// <param name="copyRows">The rows that set their first column equal to the rest, each after those whose columns it uses.</param>
    public ReducedForm(LinearProgram full, int[] copyRows, NetworkStep[] steps, Dictionary<int, NetworkQuantity> networkColumns)
    {
        this.full = full;
        this.steps = steps;
        this.networkColumns = networkColumns;
        Lp.Offset = full.Offset;
        foreach (int row in copyRows)
            SubstituteCopy(row);

        for (int j = 0; j < full.Columns; j++)
        {
            if (!networkColumns.ContainsKey(j) && !copies.ContainsKey(j))
                Keep(j);
        }
        HashSet<int> replacedRows = [.. copyRows, .. steps.SelectMany(step => step.Rows)];
        for (int i = 0; i < full.Rows; i++)
        {
            if (!replacedRows.Contains(i))
                AddRow(WithoutCopies(i), full.RowLower[i], full.RowUpper[i]);
        }
        foreach (NetworkStep step in steps)
            AddNetworkRows(step);
    }

    public LinearProgram Lp { get; } = new();

    /// <summary>How many flows and angles have a limit.</summary>
    public int LineLimits => networkColumns.Keys.Count(j => double.IsFinite(full.Lower[j]) || double.IsFinite(full.Upper[j]));

    /// <summary>How many flows and angles have a row by now.</summary>
    public int LineLimitsAdded => limited.Count;

    /// <param name="keepsNetwork">Whether angles and flows stay columns, with all their limits.</param>
    public static ReducedForm Of(ExtensiveForm form, bool keepsNetwork)
    {
        List<int> copyRows = [];
        List<NetworkStep> steps = [];
        Dictionary<int, NetworkQuantity> networkColumns = [];
        foreach (var (n, node) in form.Nodes.Index())
        {
            StageProblem stage = form.Stages[node.Stage];
            int firstRow = form.FirstRow[n];
            int firstColumn = form.FirstColumn[n];
            copyRows.AddRange(stage.Rows.Index().Where(row => row.Item.Role == Role.Memory).Select(row => firstRow + row.Index));
            if (keepsNetwork)
                continue;
            foreach (NetworkStep step in NetworkStep.Find(form.Lp, stage, firstRow, firstColumn))
            {
                steps.Add(step);
                foreach (int j in step.Columns)
                {
                    Label label = stage.Columns[j - firstColumn];
                    networkColumns[j] = new NetworkQuantity(label.Part, label.Role);
                }
            }
        }
        return new ReducedForm(form.Lp, [.. copyRows], [.. steps], networkColumns);
    }

    /// <summary>Returns where one of the full form's columns is in this form, and adds it if it is not there yet.</summary>
    public int Keep(int column)
    {
        if (reducedColumnOf.TryGetValue(column, out int reduced))
            return reduced;
        reduced = Lp.AddColumn(full.Cost[column], full.Lower[column], full.Upper[column]);
        reducedColumnOf[column] = reduced;
        return reduced;
    }

    /// <summary>Adds the limits that a solution violates. Returns whether there were any.</summary>
    public bool AddViolatedLimits(double[] solution)
    {
        NetworkValue[] unlimited = [.. UnlimitedValuesIn(solution)];
        NetworkValue[] violated = Array.FindAll(unlimited, IsViolated);
        if (violated.Length == 0)
            return false;

        congested.UnionWith(violated.Select(flow => networkColumns[flow.Column]));
        foreach (var (step, j, _) in violated.Union(unlimited.Where(IsCongestedAndNearlyFull)))
        {
            AddRow(step.Ptdfs(j), full.Lower[j], full.Upper[j]);
            limited.Add(j);
        }
        return true;
    }

    /// <summary>Solves each step's power flow, for the flows and angles that have no row yet.</summary>
    private IEnumerable<NetworkValue> UnlimitedValuesIn(double[] solution)
    {
        foreach (NetworkStep step in steps)
        {
            foreach (var (column, value) in step.Solve(j => solution[reducedColumnOf[j]]))
            {
                if (!limited.Contains(column))
                    yield return new NetworkValue(step, column, value);
            }
        }
    }

    private bool IsViolated(NetworkValue flow) =>
        flow.Value > full.Upper[flow.Column] + ViolationTolerance || flow.Value < full.Lower[flow.Column] - ViolationTolerance;

    private bool IsCongestedAndNearlyFull(NetworkValue flow)
    {
        bool isNearlyFull = flow.Value > NearlyFull * full.Upper[flow.Column] || flow.Value < NearlyFull * full.Lower[flow.Column];
        return isNearlyFull && congested.Contains(networkColumns[flow.Column]);
    }

    /// <summary>Each island balances. A flow or angle that has a cost, or is in another row, stays a column tied to its PTDFs.</summary>
    private void AddNetworkRows(NetworkStep step)
    {
        foreach (Affine balance in step.IslandBalances())
            AddEquation(balance);
        foreach (int j in step.Columns)
        {
            if (!reducedColumnOf.ContainsKey(j) && full.Cost[j] == 0)
                continue;
            Affine ptdfs = step.Ptdfs(j);
            AddEquation(ptdfs with { Terms = [.. ptdfs.Terms, (j, -1)] });
            limited.Add(j);
        }
    }

    /// <summary>Solves a row for its first column, whose coefficient is 1.</summary>
    private void SubstituteCopy(int row)
    {
        Affine activity = WithoutCopies(row);
        int copy = full.Column[full.RowStart[row]];
        var others = activity.Terms.Where(term => term.Column != copy);
        copies[copy] = new Affine([.. others.Select(term => (term.Column, -term.Coefficient))], full.RowLower[row] - activity.Constant);
    }

    /// <summary>A row's activity, with each copy replaced by what it equals.</summary>
    private Affine WithoutCopies(int row)
    {
        OrderedDictionary<int, double> terms = [];
        double constant = 0;
        for (int k = full.RowStart[row]; k < full.RowEnd(row); k++)
        {
            Affine value = copies.GetValueOrDefault(full.Column[k]) ?? Affine.Of(full.Column[k]);
            constant += full.Value[k] * value.Constant;
            foreach (var (column, coefficient) in value.Terms)
                terms[column] = terms.GetValueOrDefault(column) + full.Value[k] * coefficient;
        }
        return new Affine([.. terms.Select(term => (term.Key, term.Value))], constant);
    }

    /// <summary>Keeps a function of the full form's columns at zero.</summary>
    private void AddEquation(Affine function)
    {
        Lp.AddRow(-function.Constant, -function.Constant);
        AddEntries(function);
    }

    /// <summary>Keeps a function of the full form's columns between two limits.</summary>
    private void AddRow(Affine function, double lower, double upper)
    {
        Lp.AddRow(lower - function.Constant, upper - function.Constant);
        AddEntries(function);
    }

    private void AddEntries(Affine function)
    {
        foreach (var (column, coefficient) in function.Terms)
            Lp.AddEntry(Keep(column), coefficient);
    }

    /// <summary>The value of a flow or an angle in one step.</summary>
    private readonly record struct NetworkValue(NetworkStep Step, int Column, double Value);
}
