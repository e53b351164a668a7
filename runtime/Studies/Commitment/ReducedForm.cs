using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Commitment;

/// <summary>
/// An extensive form without what only slows a MILP solver down. States that copy earlier values are replaced by those values.
/// Angles and DC flows are replaced by their distribution factors, and a limit on one becomes a row only once it is violated.
/// </summary>
internal sealed class ReducedForm
{
    /// <summary>A limit is kept in the other steps too where this much of it is used, since the next schedule may well violate it there.</summary>
    private const double NearlyFull = 0.9;

    private readonly LinearProgram full;

    /// <summary>Where the full form's columns are in this one.</summary>
    private readonly OrderedDictionary<int, int> kept = [];
    private readonly Dictionary<int, (int Column, double Value)[]> copies = [];
    private readonly Dictionary<int, double> copiedConstants = [];
    private readonly List<NetworkStep> steps = [];
    private readonly HashSet<int> limited = [];
    private readonly HashSet<(int, string)> congested = [];
    private readonly Dictionary<int, (int Part, string Name)> owners = [];

    /// <param name="isPlain">Whether the network stays as it is.</param>
    public ReducedForm(ExtensiveForm form, CaseData data, bool isPlain)
    {
        full = form.Lp;
        Lp.Offset = full.Offset;
        var replaced = new bool[full.Rows];
        foreach (var (n, node) in form.Nodes.Index())
        {
            StageProblem stage = form.Stages[node.Stage];
            foreach (int row in Enumerable.Range(0, stage.Rows.Length).Where(i => stage.Rows[i].Name == Part.Memory).Select(i => form.FirstRow[n] + i))
                replaced[row] = Copy(row);
            foreach (NetworkStep step in isPlain ? [] : NetworkStep.Find(full, data, stage, form.FirstRow[n], form.FirstColumn[n]))
            {
                steps.Add(step);
                Array.ForEach(step.Rows, row => replaced[row] = true);
                Array.ForEach(step.Columns, j => owners[j] = (stage.Columns[j - form.FirstColumn[n]].Part, stage.Columns[j - form.FirstColumn[n]].Name));
            }
        }

        foreach (int j in Enumerable.Range(0, full.Columns).Where(j => !owners.ContainsKey(j) && !copies.ContainsKey(j)))
            Keep(j);
        foreach (int row in Enumerable.Range(0, full.Rows).Where(row => !replaced[row]))
        {
            var (entries, constant) = Expand(row);
            Add(entries, full.RowLower[row] - constant, full.RowUpper[row] - constant);
        }
        foreach (NetworkStep step in steps)
        {
            foreach (var (entries, side) in step.IslandBalances())
                Add(entries, side, side);
            foreach (int j in step.Columns.Where(j => kept.ContainsKey(j) || full.Cost[j] != 0))
            {
                var (entries, constant) = step.Factors(j);
                Add([.. entries, (j, -1)], -constant, -constant);
                limited.Add(j);
            }
        }
    }

    public LinearProgram Lp { get; } = new();

    /// <summary>How many limits on flows and angles there are, and how many have become rows.</summary>
    public (int All, int Added) Limits => (owners.Keys.Count(j => double.IsFinite(full.Lower[j]) || double.IsFinite(full.Upper[j])), limited.Count);

    /// <summary>The place of one of the full form's columns.</summary>
    public int Keep(int column) => kept.TryGetValue(column, out int place) ? place : kept[column] = Lp.AddColumn(full.Cost[column], full.Lower[column], full.Upper[column]);

    /// <summary>Appends the limits that some values violate. Returns whether there were any.</summary>
    public bool AppendViolated(double[] values)
    {
        (NetworkStep Step, int Column, double Value)[] open = [.. steps.SelectMany(step => step.Solve(j => values[kept[j]]).Where(x => !limited.Contains(x.Column)).Select(x => (step, x.Column, x.Value)))];
        var violated = Array.FindAll(open, x => x.Value > full.Upper[x.Column] + 1e-7 || x.Value < full.Lower[x.Column] - 1e-7);
        if (violated.Length == 0)
            return false;
        congested.UnionWith(violated.Select(x => owners[x.Column]));
        foreach (var (step, j, _) in violated.Union(open.Where(x => congested.Contains(owners[x.Column]) && (x.Value > NearlyFull * full.Upper[x.Column] || x.Value < NearlyFull * full.Lower[x.Column]))))
        {
            var (entries, constant) = step.Factors(j);
            Add(entries, full.Lower[j] - constant, full.Upper[j] - constant);
            limited.Add(j);
        }
        return true;
    }

    /// <summary>The row says that its first column equals the rest. That column is then used nowhere.</summary>
    private bool Copy(int row)
    {
        var (entries, constant) = Expand(row);
        int copy = full.Column[full.RowStart[row]];
        (copies[copy], copiedConstants[copy]) = ([.. entries.Where(entry => entry.Column != copy).Select(entry => (entry.Column, -entry.Value))], full.RowLower[row] - constant);
        return true;
    }

    private ((int Column, double Value)[] Entries, double Constant) Expand(int row)
    {
        OrderedDictionary<int, double> sum = [];
        double constant = 0;
        for (int k = full.RowStart[row]; k < full.RowEnd(row); k++)
        {
            constant += full.Value[k] * copiedConstants.GetValueOrDefault(full.Column[k]);
            foreach (var (column, value) in copies.GetValueOrDefault(full.Column[k]) ?? [(full.Column[k], 1)])
                sum[column] = sum.GetValueOrDefault(column) + full.Value[k] * value;
        }
        return ([.. sum.Select(entry => (entry.Key, entry.Value))], constant);
    }

    private void Add((int Column, double Value)[] entries, double lower, double upper)
    {
        Lp.AddRow(lower, upper);
        foreach (var (column, value) in entries)
            Lp.AddEntry(Keep(column), value);
    }
}
