using System.Text.Json;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;

namespace HydroDsl.Runtime;

/// <summary>What a run found. <see cref="ToJson"/> is the content of <c>summary.json</c>.</summary>
public sealed class RunSummary
{
    internal RunSummary(StudySettings study) => Study = study;

    /// <summary>What the study minimises, in the case's currency; null if the run does not determine it.</summary>
    public double? Objective { get; internal set; }

    /// <summary>A proven lower bound on the objective, in the case's currency.</summary>
    public double? Bound { get; internal set; }

    /// <summary>The mean discounted cost, to which the cost parts add up. Without risk aversion it is the objective.</summary>
    public double? ExpectedCost { get; internal set; }

    /// <summary>0 done, 3 infeasible or unbounded, 4 no solution for another reason, 130 interrupted.</summary>
    public int ExitCode =>
        Status switch
        {
            RunStatus.Infeasible or RunStatus.Unbounded => 3,
            RunStatus.PolicyInfeasible or RunStatus.PolicyMismatch or RunStatus.SolverFailed or RunStatus.TooLarge => 4,
            RunStatus.TimeLimit when Message is not null => 4,
            RunStatus.Interrupted => 130,
            _ => 0,
        };

    /// <summary>Why there is no solution; null if there is one.</summary>
    public string? Message { get; internal set; }

    internal StudySettings Study { get; }

    /// <summary>The ISO code of the currency of all its money; null if the case writes $.</summary>
    internal string? Currency { get; private set; }

    internal RunStatus Status { get; set; }

    internal string StatusName => JsonNamingPolicy.SnakeCaseLower.ConvertName(Status.ToString());

    internal IReadOnlyList<Finding> Findings { get; set; } = [];

    /// <summary>The case's files, to which the findings point.</summary>
    internal string[] SourceFiles { get; init; } = [];

    internal IEnumerable<string> FindingTexts => Findings.Select(WithLocation);

    internal int Iterations { get; set; }

    /// <summary>The relative distance from the bound to an upper bound; null where there is none.</summary>
    internal double? Gap { get; set; }

    internal double CheckpointSeconds { get; set; }

    internal SolveCounts Solves { get; set; }

    /// <summary>Expected discounted cost by heading.</summary>
    internal IReadOnlyList<KeyValuePair<string, double>> Costs { get; set; } = [];

    internal SimulationEstimate? Simulation { get; set; }

    internal (int Stored, int Selected, int Feasibility)? Cuts { get; set; }

    /// <summary>Further objects of the JSON, by name.</summary>
    internal OrderedDictionary<string, (string Name, double? Value)[]> Sections { get; } = [];

    /// <summary>Sentences that the user should read with the result.</summary>
    internal List<string> Notes { get; } = [];

    /// <summary>Reasons to doubt the result.</summary>
    internal List<string> Warnings { get; } = [];

    /// <summary>Those of the warnings that say that an audit failed.</summary>
    internal HashSet<string> AuditFailures { get; } = [];

    /// <summary>Whether the files are in a folder of their own, since the run failed where an earlier one had succeeded.</summary>
    internal bool IsAside { get; set; }

    internal IReadOnlyList<string> Files { get; set; } = [];

    internal (double Compile, double Solve, double Total) Seconds { get; set; }

    internal void FailAudit(string warning)
    {
        Warnings.Add(warning);
        AuditFailures.Add(warning);
    }

    /// <summary>Names the case's currency in all its texts, once they are complete.</summary>
    internal void SetCurrency(string? currency)
    {
        string Named(string text) => MoneyText.In(currency, text);

        Currency = currency;
        Message = Message is null ? null : Named(Message);
        Findings = [.. Findings.Select(finding => finding with { Text = Named(finding.Text) })];
        foreach (ICollection<string> texts in (ICollection<string>[])[Notes, Warnings, AuditFailures])
        {
            string[] named = [.. texts.Select(Named)];
            texts.Clear();
            Array.ForEach(named, texts.Add);
        }
    }

    /// <summary>The summary as indented JSON, ending in a line break.</summary>
    public string ToJson() => SummaryJson.Write(this);

    private string WithLocation(Finding finding)
    {
        if (finding.At is not { } at)
            return finding.Text;
        string file = Path.GetFileName(SourceFiles[at.File]);
        return $"{file}({at.Line},{at.Column}): {finding.Text}";
    }
}
