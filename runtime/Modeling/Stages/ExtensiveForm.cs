using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Modeling.Stages;

/// <summary>The deterministic equivalent: one LP with a copy of the stage's problem for every node of a tree.</summary>
internal sealed class ExtensiveForm
{
    private readonly double[] initialState;

    /// <summary>By state, the column that decides its initial value, or <see cref="StageLp.NoColumn"/>.</summary>
    private readonly int[] initialColumns;

    /// <summary>Null if the whole initial state is given.</summary>
    private readonly RootProblem? root;

    /// <summary>By node, the lazy rows that have been appended.</summary>
    private readonly Dictionary<int, List<int[]>> appended = [];

    /// <param name="incoming">The state before the tree, if it does not begin with the first stage.</param>
    public ExtensiveForm(StageProblem[] stages, TreeNode[] nodes, double[]? incoming = null)
    {
        Stages = stages;
        Nodes = nodes;
        initialState = incoming ?? stages[0].InitialState;
        FirstColumn = new int[nodes.Length];
        FirstRow = new int[nodes.Length];
        root = incoming is null ? stages[0].Root : null;
        initialColumns = PlaceInitialColumns();
        for (int n = 0; n < nodes.Length; n++)
        {
            TreeNode node = nodes[n];
            int[] parentStates = node.Parent < 0 ? initialColumns : StateColumns(node.Parent);
            double weight = node.Probability * node.Discount;
            FirstRow[n] = Lp.Rows;
            FirstColumn[n] = stages[node.Stage].Lp.Append(Lp, node.Draw, weight, initialState, parentStates);
        }
        foreach (int j in RootColumns)
            Lp.AddColumn(0, root!.Problem.Lp.Lower[j][0], root.Problem.Lp.Upper[j][0]);
    }

    public LinearProgram Lp { get; } = new();

    public StageProblem[] Stages { get; }

    public TreeNode[] Nodes { get; }

    /// <summary>By node, where its copy of the stage's columns begins.</summary>
    public int[] FirstColumn { get; }

    /// <summary>By node, where its copy of the stage's rows begins.</summary>
    public int[] FirstRow { get; }

    /// <summary>The decisions that precede the first outcome. Their columns follow those of the nodes.</summary>
    public Label[] RootLabels => [.. RootColumns.Select(j => root!.Problem.Columns[j])];

    /// <summary>Those of the nodes' columns and of the root's.</summary>
    public Label[] ColumnLabels => [.. Nodes.SelectMany(node => Stages[node.Stage].Columns), .. RootLabels];

    /// <summary>The root problem's own numbers for the columns that it decides.</summary>
    private IEnumerable<int> RootColumns => root?.DecidedStates.Select(state => root.Problem.Lp.StateColumns[state]) ?? [];

    /// <summary>How many columns the extensive form of the whole case has.</summary>
    public static double SizeOf(CaseData data, StageProblem[] stages) =>
        ScenarioTree.Widths(data).Select((width, t) => width * Math.Max(1, stages[t].Lp.Columns)).Sum();

    public static ExtensiveForm Of(CaseData data, StageProblem[] stages)
    {
        if (SizeOf(data, stages) <= ModelSize.MaxColumns)
            return new ExtensiveForm(stages, ScenarioTree.Full(data));
        double scenarios = ScenarioTree.Widths(data)[^1];
        string count = double.IsFinite(scenarios) ? $"{scenarios:G4}" : "over 1E+308";
        string message =
            $"The extensive form has {count} scenarios and more than {ModelSize.MaxColumns:N0} variables. "
            + "Solve it with an sddp study, or use fewer stages or outcomes.";
        throw new StudyException(RunStatus.TooLarge, message);
    }

    /// <summary>A node's share of a solution, with its duals divided by its weight in the objective.</summary>
    public StageAnswer AnswerAt(int n, LpSolution solution, double weight)
    {
        TreeNode node = Nodes[n];
        StageLp lp = Stages[node.Stage].Lp;
        int[] incomingColumns = node.Parent < 0 ? initialColumns : StateColumns(node.Parent);
        double[] incoming = [.. incomingColumns.Select((j, state) => j == StageLp.NoColumn ? initialState[state] : solution.Values[j])];
        double[] values = solution.Values[FirstColumn[n]..(FirstColumn[n] + lp.Columns)];
        double[] weightedDuals = solution.Duals[FirstRow[n]..(FirstRow[n] + lp.Rows)];
        return new StageAnswer(node.Draw, incoming, values, Array.ConvertAll(weightedDuals, dual => dual / weight));
    }

    /// <summary>Appends each node's most violated lazy row.</summary>
    public void AppendViolated(double[] values)
    {
        foreach (var (n, node) in Nodes.Index())
        {
            StageLp lp = Stages[node.Stage].Lp;
            if (lp.Lazy?.MostViolated(lp, values.AsSpan(FirstColumn[n]), node.Draw) is not { } key)
                continue;
            appended.TryAdd(n, []);
            List<int[]> known = appended[n];
            if (known.Exists(other => other.AsSpan().SequenceEqual(key)))
                continue;
            known.Add(key);
            lp.Lazy.Append(key, lp, node.Draw, Lp, FirstColumn[n]);
        }
    }

    /// <summary>The columns of the states that a node passes on.</summary>
    public int[] StateColumns(int n) => Array.ConvertAll(Stages[Nodes[n].Stage].Lp.StateColumns, j => FirstColumn[n] + j);

    /// <summary>The columns that a study with integers keeps so.</summary>
    public IEnumerable<(int Column, Label Label)> IntegerColumns()
    {
        foreach (var (n, node) in Nodes.Index())
        {
            StageProblem stage = Stages[node.Stage];
            foreach (int j in stage.Integers)
                yield return (FirstColumn[n] + j, stage.Columns[j]);
        }
        foreach (int state in root?.DecidedStates ?? [])
        {
            int j = root!.Problem.Lp.StateColumns[state];
            if (root.Problem.Integers.Contains(j))
                yield return (initialColumns[state], root.Problem.Columns[j]);
        }
    }

    private int[] PlaceInitialColumns()
    {
        int[] columns = Array.ConvertAll(initialState, _ => StageLp.NoColumn);
        int next = Nodes.Sum(node => Stages[node.Stage].Lp.Columns);
        foreach (int state in root?.DecidedStates ?? [])
            columns[state] = next++;
        return columns;
    }
}
