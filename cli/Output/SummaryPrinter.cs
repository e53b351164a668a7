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
    public static string Print(RunSummary summary, string folder)
    {
        var text = new StringBuilder($"Study {summary.Study.Name} ({summary.Study.MethodName}): {summary.StatusName.Replace('_', ' ')}\n");
        void Line(string label, string value) => text.Append("  ").Append(label.PadRight(17)).Append(value).Append('\n');
        string interval = summary.Simulation is { HalfWidth: > 0 and var half, Count: var count } ? $" ± {Money(half)} (95%, {count:N0} simulations)" : "";
        if (summary.Objective is { } objective)
            Line("objective", Money(objective) + interval);
        if (summary.ExpectedCost is { } mean && !(Math.Abs(mean - summary.Objective ?? double.NaN) <= 1e-7 * Math.Abs(mean)))
            Line("expected cost", Money(mean) + interval);
        foreach (var (heading, cost) in summary.Costs)
            Line("  " + heading, Money(cost));
        if (summary.Bound is { } bound && summary.Iterations > 0)
            Line("lower bound", $"{Money(bound)} after {Phrase.Count(summary.Iterations, "iteration")}");
        if (summary.Gap is { } gap && double.IsFinite(gap))
            Line("gap", $"{100 * gap:G3} %");
        Line("solved", $"{Phrase.Count(summary.Solves.All, "LP")} in {summary.Seconds.Solve:F2} s" + (summary.Solves.Fallbacks > 0 ? $", {summary.Solves.Fallbacks:N0} handed over to HiGHS" : ""));
        if (summary.Sections.GetValueOrDefault("audit") is [("checks", { } checks), ("failed", { } failed), ..])
            Line("audit", failed == 0 ? $"{Phrase.Count((long)checks, "check")} passed" : $"{failed:N0} of {checks:N0} checks FAILED");
        foreach (string note in summary.Notes)
            Line("note", Phrase.Visible(note));
        Line("results", summary.IsAside ? $"{Path.Combine(folder, OutputFolder.AsideFolder)}; those of the earlier run are unchanged" : folder);
        return text.ToString();
    }

    /// <summary>Why there is no solution, or why to doubt it, as diagnostics.</summary>
    public static string Failure(RunSummary summary, Model model)
    {
        if (summary.Message is null)
            return string.Concat(summary.Warnings.Select(warning => Warning(summary, warning, model)));
        if (summary.Status == RunStatus.Interrupted)
            return $"hydro: {summary.Message}\n";
        Code code = summary.Status switch { RunStatus.Infeasible => Code.Infeasible, RunStatus.Unbounded => Code.Unbounded, _ => Code.NoSolution };
        string path = model.Sources[0].Path;
        return DiagnosticPrinter.Print(path, null, $"error HY{(int)code}: {summary.Message}")
            + string.Concat(summary.Findings.Select(finding => DiagnosticPrinter.Print(path, finding.At is { } at ? SpanOf(at, model) : null, $"note: {finding.Text}")));
    }

    private static string Warning(RunSummary summary, string warning, Model model)
    {
        Code code = summary.AuditFailures.Contains(warning) ? Code.FailedAudit : Code.DoubtfulResults;
        return DiagnosticPrinter.Print(model.Sources[0].Path, null, $"warning HY{(int)code}: {warning}");
    }

    private static string Money(double value) => $"{value + 0.0:N2} $";

    private static TextSpan SpanOf(Source at, Model model)
    {
        SourceFile file = model.Sources[at.File];
        int start = file.OffsetOf(at.Line, at.Column);
        return model.Families.SelectMany(family => family.Body)
            .Select(instruction => (instruction as AddConstraint)?.At ?? (instruction as AddVariable)?.At)
            .FirstOrDefault(span => span?.File == file && span?.Start == start) ?? new TextSpan(file, start, 1);
    }
}
