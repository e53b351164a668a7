using System.Text;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies;

/// <summary>
/// Writes a case's extensive form as an MPS file. A name such as <c>Upper.turbine(t2,peak,n5)</c> gives the stage, the block or step,
/// and the tree node.
/// </summary>
internal sealed class MpsExport
{
    private readonly CaseData data;
    private readonly ExtensiveForm form;
    private readonly TreeObjective objective;

    public MpsExport(IModel model, CaseData data, CancellationToken cancel)
    {
        this.data = data;
        if (data.Wrap is not null)
            throw new StudyException(RunStatus.TooLarge, "A cyclic horizon has no end, and so no extensive form to export.");

        // A file has no room for rows that are made on demand.
        data.Study.Icf = IcfForm.Off;
        var run = StudyRun.Dry(model, data, new RunOptions { Cancel = cancel });
        if (!IsLinear(run))
        {
            throw new StudyException(
                RunStatus.SolverFailed,
                $"The study {data.Study.Name} is nonlinear, and an MPS file holds only linear rows. Export a dispatch study."
            );
        }
        form = ExtensiveForm.Of(data, run.Stages);
        objective = new TreeObjective(run, form);
    }

    public int Columns => form.Lp.Columns;

    public int Rows => form.Lp.Rows;

    /// <returns>How many names were shortened.</returns>
    public int Write(TextWriter to)
    {
        string[] columnNames = [.. Names(stage => stage.Columns), .. form.RootLabels.Select(RootName), .. objective.ColumnNames];
        string[] rowNames = [.. Names(stage => stage.Rows), .. objective.RowNames];
        HashSet<int>? integers = data.Study.Traits.KeepsIntegers ? [.. form.IntegerColumns().Select(integer => integer.Column)] : null;
        return MpsWriter.Write(to, Sanitize(data.Study.Name), form.Lp, columnNames, rowNames, integers);
    }

    /// <summary>A nonlinear study of a case without curves is an LP. HTCOOR never is, since it adds nonlinear rows of its own.</summary>
    private static bool IsLinear(StudyRun run) =>
        run.Data.Study.Method != StudyMethod.Htcoor && Array.TrueForAll(run.Stages, stage => stage.Curves.Length == 0);

    /// <summary>Leaves out what MPS readers stumble over: white space, quotes and comment marks.</summary>
    private static string Sanitize(string name)
    {
        var safe = new StringBuilder();
        foreach (char letter in name.Replace(", ", ",", StringComparison.Ordinal))
        {
            if (letter == '"')
                continue;
            bool isSafe = char.IsLetterOrDigit(letter) || "[].,-".Contains(letter, StringComparison.Ordinal);
            safe.Append(isSafe ? letter : '_');
        }
        return safe.ToString();
    }

    /// <summary>What is decided before the first stage counts as a stage 0.</summary>
    private string RootName(Label label) => $"{Sanitize(data.Parts[label.Part].Name)}.{label.Name}(t0)";

    /// <summary>A name that occurs again within a node gets a number, as in <c>~2</c>.</summary>
    private List<string> Names(Func<StageProblem, Label[]> labelsOf)
    {
        string[] partNames = Array.ConvertAll(data.Parts, part => Sanitize(part.Name));
        bool hasBranches = form.Nodes.Length > form.Stages.Length;
        List<string> names = [];
        Dictionary<string, int> occurrences = [];
        for (int n = 0; n < form.Nodes.Length; n++)
        {
            int t = form.Nodes[n].Stage;
            bool hasOneStep = data.Stages[t].StepHours.Length == 1;
            string node = hasBranches ? $",n{n + 1}" : "";
            occurrences.Clear();
            foreach (Label label in labelsOf(form.Stages[t]))
            {
                string step = label.Step < 0 || hasOneStep ? "" : "," + Sanitize(data.StepName(label.Step));
                string name = $"{partNames[label.Part]}.{label.Name}(t{t + 1}{step}{node})";
                int occurrence = occurrences.GetValueOrDefault(name) + 1;
                occurrences[name] = occurrence;
                names.Add(occurrence == 1 ? name : $"{name}~{occurrence}");
            }
        }
        return names;
    }
}
