using System.Text;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies;

/// <summary>Writes a case's extensive form with names such as <c>Upper.turbine(t2,peak,n5)</c>: stage, block or step, and tree node.</summary>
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
        if (data.Study.MethodName == "htcoor" || Array.Exists(run.Stages, stage => stage.Curves.Length > 0))
            throw new StudyException(RunStatus.SolverFailed, $"The study {data.Study.Name} is nonlinear, and an MPS file holds only linear rows. Export a dispatch study.");
        form = ExtensiveForm.Of(data, run.Stages);
        objective = new TreeObjective(run, form);
    }

    public int Columns => form.Lp.Columns;

    public int Rows => form.Lp.Rows;

    /// <returns>How many names were shortened.</returns>
    public int Write(TextWriter to) => MpsWriter.Write(
        to, Plain(data.Study.Name), form.Lp, [.. Names(stage => stage.Columns), .. objective.ColumnNames], [.. Names(stage => stage.Rows), .. objective.RowNames],
        data.Study.MethodName == "commitment" ? form.Nodes.SelectMany((node, n) => form.Stages[node.Stage].Binaries.Select(j => form.FirstColumn[n] + j)).ToHashSet() : null);

    /// <summary>Leaves out what MPS readers stumble over: white space, quotes and comment marks.</summary>
    private static string Plain(string name)
    {
        var plain = new StringBuilder();
        foreach (char c in name.Replace(", ", ",", StringComparison.Ordinal).Where(c => c != '"'))
            plain.Append(char.IsLetterOrDigit(c) || "[].,-".Contains(c, StringComparison.Ordinal) ? c : '_');
        return plain.ToString();
    }

    private List<string> Names(Func<StageProblem, Label[]> labelsOf)
    {
        string[] parts = Array.ConvertAll(data.Parts, part => Plain(part.Name));
        bool branches = form.Nodes.Length > form.Stages.Length;
        List<string> names = [];
        Dictionary<string, int> uses = [];
        for (int n = 0; n < form.Nodes.Length; n++)
        {
            int t = form.Nodes[n].Stage;
            uses.Clear();
            foreach (Label label in labelsOf(form.Stages[t]))
            {
                string step = label.Step < 0 || data.Stages[t].StepHours.Length == 1 ? "" : "," + Plain(data.StepName(label.Step));
                string name = $"{parts[label.Part]}.{label.Name}(t{t + 1}{step}{(branches ? $",n{n + 1}" : "")})";
                int use = uses[name] = uses.GetValueOrDefault(name) + 1;
                names.Add(use == 1 ? name : $"{name}~{use}");
            }
        }
        return names;
    }
}
