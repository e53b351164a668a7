using System.Text;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Sources;
using HydroDsl.Runtime;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Results.Output;

namespace HydroDsl.Cli.Output;

/// <summary>A run's summary for people.</summary>
internal static class SummaryPrinter
{
    private const int LabelWidth = 17;

    public static string Print(RunSummary summary, string folder)
    {
        string status = SummaryFacts.InWords(summary.StatusName);
        var text = new StringBuilder($"Study {summary.Study.Name} ({summary.Study.Traits.Name}): {status}\n");
        void Line(string label, string value) => text.Append("  ").Append(label.PadRight(LabelWidth)).Append(value).Append('\n');
        string Money(double value) => Amount(value, summary);

        string interval = ConfidenceInterval(summary);
        if (summary.Objective is { } objective)
            Line("objective", Money(objective) + interval);
        if (SummaryFacts.DistinctExpectedCost(summary) is { } mean)
            Line("expected cost", Money(mean) + interval);
        foreach (var (heading, cost) in summary.Costs)
            Line("  " + heading, Money(cost));
        if (summary.Bound is { } bound && summary.Iterations > 0)
            Line("lower bound", $"{Money(bound)} after {Phrase.Count(summary.Iterations, "iteration")}");
        if (summary.Gap is { } gap && double.IsFinite(gap))
            Line("gap", $"{100 * gap:G3} %");

        Line("solved", Solves(summary));
        if (SummaryFacts.AuditCounts(summary) is var (checks, failed))
            Line("audit", failed == 0 ? $"{Phrase.Count((long)checks, "check")} passed" : $"{failed:N0} of {checks:N0} checks FAILED");
        foreach (string note in summary.Notes)
            Line("note", Phrase.Visible(note));

        string asideFolder = Path.Combine(folder, OutputFolder.AsideFolder);
        Line("results", summary.IsAside ? $"{asideFolder}; those of the earlier run are unchanged" : folder);
        return text.ToString();
    }

    /// <summary>Why there is no solution, or why to doubt it, as diagnostics.</summary>
    public static string Failure(RunSummary summary, Model model)
    {
        if (summary.Message is null)
            return string.Concat(summary.Warnings.Select(warning => Warning(summary, warning, model)));
        if (summary.Status == RunStatus.Interrupted)
            return $"hydro: {summary.Message}\n";

        Code code = summary.Status switch
        {
            RunStatus.Infeasible => Code.Infeasible,
            RunStatus.Unbounded => Code.Unbounded,
            _ => Code.NoSolution,
        };
        string path = model.Sources[0].Path;
        var text = new StringBuilder(DiagnosticPrinter.Print(path, null, $"error HY{(int)code}: {summary.Message}"));
        foreach (var finding in summary.Findings)
        {
            TextSpan? span = finding.At is { } at ? SpanOf(at, model) : null;
            text.Append(DiagnosticPrinter.Print(path, span, $"note: {finding.Text}"));
        }
        return text.ToString();
    }

    private static string ConfidenceInterval(RunSummary summary) =>
        summary.Simulation is { HalfWidth: > 0 and var halfWidth, Count: var count }
            ? $" ± {Amount(halfWidth, summary)} (95%, {count:N0} simulations)"
            : "";

    private static string Solves(RunSummary summary)
    {
        string fallbacks = summary.Solves.Fallbacks > 0 ? $", {summary.Solves.Fallbacks:N0} handed over to HiGHS" : "";
        return $"{Phrase.Count(summary.Solves.All, "LP")} in {summary.Seconds.Solve:F2} s{fallbacks}";
    }

    private static string Warning(RunSummary summary, string warning, Model model)
    {
        Code code = summary.AuditFailures.Contains(warning) ? Code.FailedAudit : Code.DoubtfulResults;
        return DiagnosticPrinter.Print(model.Sources[0].Path, null, $"warning HY{(int)code}: {warning}");
    }

    /// <summary>Adding zero drops the sign of a negative zero.</summary>
    private static string Amount(double value, RunSummary summary) => $"{value + 0.0:N2} {SummaryFacts.Currency(summary)}";

    /// <summary>The runtime knows only where a statement starts. The variable or constraint that starts there has its length.</summary>
    private static TextSpan SpanOf(Source at, Model model)
    {
        SourceFile file = model.Sources[at.File];
        int start = file.OffsetOf(at.Line, at.Column);
        foreach (var instruction in model.Families.SelectMany(family => family.Body))
        {
            TextSpan? declared = (instruction as AddConstraint)?.At ?? (instruction as AddVariable)?.At;
            if (declared is { } span && span.File == file && span.Start == start)
                return span;
        }
        return new TextSpan(file, start, 1);
    }
}
