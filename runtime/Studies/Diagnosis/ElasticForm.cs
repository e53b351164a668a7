using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Mip;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Diagnosis;

/// <summary>One row of one node. A statement of the case has one for each step and node in which it applies.</summary>
/// <param name="Index">Among the stage's rows, and then its limits.</param>
internal readonly record struct Instance(int Statement, int Node, int Step, int Index);

internal enum Hold
{
    Dropped,
    Firm,

    /// <summary>All the statement's rows may give way by one amount, in <see cref="ElasticForm.UnitOf"/>, at a price of 1.</summary>
    Elastic,

    /// <summary>The same, but an equation's right side may only fall, or only rise.</summary>
    Lowered,
    Raised,
}

/// <param name="Breach">The least total of the elastic statements' amounts.</param>
/// <param name="Binding">The elastic rows that prove it.</param>
internal sealed record Relaxation(double Breach, Instance[] Binding);

/// <summary>An extensive form without its costs, in which each statement of the case can be dropped, held or relaxed.</summary>
internal sealed class ElasticForm
{
    private const double Infinity = double.PositiveInfinity;

    /// <summary>A MILP that needs more is left undecided.</summary>
    private const int MostNodes = 200;

    private readonly ExtensiveForm form;
    private readonly CancellationToken cancel;

    /// <summary>By stage.</summary>
    private readonly UnitFloors[] floors;
    private readonly ColumnLimit[][] limits;

    /// <summary>By statement.</summary>
    private readonly double[] units;

    public ElasticForm(CaseData data, ExtensiveForm form, CancellationToken cancel)
    {
        (this.form, this.cancel) = (form, cancel);
        floors = Array.ConvertAll(form.Stages, stage => new UnitFloors(stage));
        limits = [.. form.Stages.Select((stage, t) => (ColumnLimit[])[.. stage.Limits, .. floors[t].Limits])];
        Dictionary<Label, int> known = [];
        void Add(Label label, RowKind role, int node, int index)
        {
            if (!known.TryGetValue(label with { Step = -1 }, out int statement))
            {
                known[label with { Step = -1 }] = statement = Statements.Count;

                // The balance of a place without load asks for nothing.
                bool isJunction = label.Name == "balance" && data.Parts[label.Part] is { KindName: "area" or "bus", Data: var own } && !own.ContainsKey("load") && !own.ContainsKey("load_share");
                Statements.Add((label with { Step = -1 }, role is RowKind.Limit or RowKind.Requirement && !isJunction));
            }
            Instances.Add(new Instance(statement, node, label.Step, index));
        }

        for (int n = 0; n < form.Nodes.Length; n++)
        {
            StageProblem stage = form.Stages[form.Nodes[n].Stage];
            for (int i = 0; i < stage.Rows.Length; i++)
                Add(stage.Rows[i], stage.RowKinds[i], n, i);
            foreach (var (i, limit) in limits[form.Nodes[n].Stage].Index())
                Add(limit.Label, RowKind.Limit, n, stage.Rows.Length + i);
        }

        var largest = new double[Statements.Count];
        foreach (Instance instance in Instances)
            largest[instance.Statement] = Math.Max(largest[instance.Statement], LargestEntry(instance));
        units = Array.ConvertAll(largest, entry => 1 / Rescaling.FactorFor([entry]));
    }

    public TreeNode[] Nodes => form.Nodes;

    /// <summary>A statement is stated if the case can change it; the others are physics.</summary>
    public List<(Label Label, bool IsStated)> Statements { get; } = [];

    public List<Instance> Instances { get; } = [];

    /// <summary>The size of all the LPs so far. It limits a search in a way that does not depend on the machine.</summary>
    public long Work { get; private set; }

    /// <summary>The columns that a commitment study keeps at 0 or 1.</summary>
    public int[] Binaries => field ??= [.. form.Nodes.SelectMany((node, n) => form.Stages[node.Stage].Binaries.Select(j => form.FirstColumn[n] + j))];

    /// <summary>Null if the firm rows cannot hold whatever the elastic ones give.</summary>
    /// <param name="free">A statement that gives way at no price.</param>
    public Relaxation? Relax(Func<Instance, Hold> holdOf, int free = -1)
    {
        List<(Instance Instance, int Row)> elastic = [];
        LpSolution solution = Highs.Solve(Build(holdOf, elastic, free), cancel);
        return solution.Status != LpStatus.Optimal ? null
            : new Relaxation(solution.Objective, [.. elastic.Where(row => Math.Abs(solution.Duals[row.Row]) > 1e-11).Select(row => row.Instance)]);
    }

    /// <summary>The same with units wholly on or off. The breach is that of the best solution found, and null if there is none.</summary>
    public (MipStatus Status, double? Breach) RelaxWhole(Func<Instance, Hold> holdOf)
    {
        LinearProgram lp = Build(holdOf, [], -1);
        double? breach = null;
        MipStatus status = new HighsMip(new MipTask(lp, Binaries, 1e-7)
        {
            Nodes = MostNodes,
            Found = values => breach = values.Select((value, j) => value * lp.Cost[j]).Sum(),
            Bounded = _ => false,
            Cancel = cancel,
        }).Solve();
        cancel.ThrowIfCancellationRequested();
        return (status, breach);
    }

    /// <summary>
    /// What one unit of a statement's breach is in its own unit: 1, unless it is stated in very small or very large numbers.
    /// </summary>
    public double UnitOf(int statement) => units[statement];

    public bool IsEquation(Instance row) => Sides(row) is var (lower, upper) && lower == upper;

    private LinearProgram Build(Func<Instance, Hold> holdOf, List<(Instance Instance, int Row)> elastic, int unpriced)
    {
        cancel.ThrowIfCancellationRequested();
        var lp = new LinearProgram();
        foreach (var (n, node) in form.Nodes.Index())
        {
            foreach (bool free in form.Stages[node.Stage].Free)
                lp.AddColumn(0, free ? -Infinity : 0, Infinity);
            floors[node.Stage].Loosen(lp, form.FirstColumn[n]);
        }
        foreach (int j in Binaries)
            lp.Upper[j] = 1;

        var amounts = new int?[Statements.Count];
        foreach (Instance instance in Instances)
        {
            Hold hold = holdOf(instance);
            if (hold == Hold.Dropped)
                continue;
            var (lower, upper) = Sides(instance);
            if (hold == Hold.Firm)
            {
                AddRow(lp, instance, lower, upper);
                continue;
            }
            foreach (int sign in (ReadOnlySpan<int>)[1, -1])
            {
                if (!double.IsFinite(sign > 0 ? lower : upper))
                    continue;
                elastic.Add((instance, AddRow(lp, instance, sign > 0 ? lower : -Infinity, sign > 0 ? Infinity : upper)));
                if (hold != (sign > 0 ? Hold.Raised : Hold.Lowered))
                    lp.AddEntry(amounts[instance.Statement] ??= lp.AddColumn(instance.Statement == unpriced ? 0 : 1, 0, Infinity), sign);
            }
        }

        Work += 5000 + lp.Columns + lp.Value.Count;
        return lp;
    }

    private (double Lower, double Upper) Sides(Instance instance)
    {
        TreeNode node = form.Nodes[instance.Node];
        StageProblem stage = form.Stages[node.Stage];
        if (instance.Index < stage.Rows.Length)
            return (form.Lp.RowLower[form.FirstRow[instance.Node] + instance.Index], form.Lp.RowUpper[form.FirstRow[instance.Node] + instance.Index]);
        ColumnLimit limit = limits[form.Nodes[instance.Node].Stage][instance.Index - stage.Rows.Length];
        return (limit.Sense == Sense.AtMost ? -Infinity : limit.Value[node.Draw], limit.Sense == Sense.AtLeast ? Infinity : limit.Value[node.Draw]);
    }

    private double LargestEntry(Instance instance)
    {
        int t = form.Nodes[instance.Node].Stage, rows = form.Stages[t].Rows.Length;
        if (instance.Index >= rows)
            return Math.Abs(limits[t][instance.Index - rows].Coefficient);
        int row = form.FirstRow[instance.Node] + instance.Index;
        double largest = 0;
        for (int k = form.Lp.RowStart[row]; k < form.Lp.RowEnd(row); k++)
            largest = Math.Max(largest, Math.Abs(form.Lp.Value[k]));
        return largest;
    }

    private int AddRow(LinearProgram lp, Instance instance, double lower, double upper)
    {
        StageProblem stage = form.Stages[form.Nodes[instance.Node].Stage];
        double unit = units[instance.Statement];
        int row = lp.AddRow(lower / unit, upper / unit), own = form.FirstRow[instance.Node] + instance.Index;
        if (instance.Index >= stage.Rows.Length)
        {
            ColumnLimit limit = limits[form.Nodes[instance.Node].Stage][instance.Index - stage.Rows.Length];
            lp.AddEntry(form.FirstColumn[instance.Node] + limit.Column, limit.Coefficient / unit);
            return row;
        }
        for (int k = form.Lp.RowStart[own]; k < form.Lp.RowEnd(own); k++)
            lp.AddEntry(form.Lp.Column[k], form.Lp.Value[k] / unit);
        return row;
    }
}
