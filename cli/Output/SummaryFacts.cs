using HydroDsl.Runtime;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Cli.Output;

/// <summary>What the printed summary and the report both read from a run's summary.</summary>
internal static class SummaryFacts
{
    /// <summary>An expected cost within this share of the objective is the same figure, and is not shown twice.</summary>
    private const double SameCostTolerance = 1e-7;

    /// <summary>A name from the results, such as <c>gap_reached</c>, as words.</summary>
    public static string InWords(string name) => name.Replace('_', ' ');

    /// <summary>The unit of the summary's money.</summary>
    public static string Currency(RunSummary summary) => summary.Currency ?? MoneyText.Symbol;

    /// <summary>Null if there is none, or if the objective already gives it.</summary>
    public static double? DistinctExpectedCost(RunSummary summary)
    {
        if (summary.ExpectedCost is not { } mean)
            return null;
        bool isObjective = summary.Objective is { } objective && Math.Abs(mean - objective) <= SameCostTolerance * Math.Abs(mean);
        return isObjective ? null : mean;
    }

    /// <summary>Null if the results were not audited.</summary>
    public static (double Checks, double Failed)? AuditCounts(RunSummary summary)
    {
        var audit = summary.Sections.GetValueOrDefault("audit");
        return audit is [("checks", { } checks), ("failed", { } failed), ..] ? (checks, failed) : null;
    }
}
