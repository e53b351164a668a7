using System.Globalization;
using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>Counts the checks of an audit, and keeps its first findings.</summary>
internal sealed class Tally(CaseData data)
{
    /// <summary>An error counts relative to the largest term of its sum, or to <see cref="MinSize"/> if all are smaller.</summary>
    public const double Tolerance = 1e-6;

    public const double MinSize = 10;

    private const int MaxFindings = 5;

    /// <summary>By topic, the largest relative error.</summary>
    private readonly double[] worst = new double[Enum.GetValues<Topic>().Length];
    private readonly List<string> findings = [];
    private long checks;
    private long failed;

    /// <summary>What is being checked, counted from 0. A scenario of null stands for the mean.</summary>
    public (long? Scenario, int Position) Place { get; set; }

    /// <summary>Counts checks that are known to hold exactly.</summary>
    public void Pass(long count) => checks += count;

    /// <summary>Counts a check, and returns whether it holds. An excess that is not a number fails too.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Record(Topic topic, double excess, double size)
    {
        checks++;
        if (excess <= 0)
            return true;
        double relative = excess / Math.Max(size, MinSize);
        worst[(int)topic] = Math.Max(worst[(int)topic], relative);
        bool holds = relative <= Tolerance;
        if (!holds)
            failed++;
        return holds;
    }

    /// <summary>Counts a check of a part, and makes a finding if it fails.</summary>
    /// <param name="size">The largest term that went into the excess.</param>
    public void Check(Topic topic, int part, string what, double excess, double size)
    {
        bool holds = Record(topic, excess, size);
        if (!holds)
            Blame($"{what} of {data.Parts[part].Name}", excess);
    }

    public void Blame(string what, double error)
    {
        string where = Place.Scenario is { } scenario ? $"scenario {scenario + 1}, stage" : "the mean of stage";
        AddFinding(string.Create(CultureInfo.InvariantCulture, $"{what} is off by {Math.Abs(error):G4} in {where} {Place.Position + 1}"));
    }

    /// <summary>Counts a check that could not be made as one that failed.</summary>
    public void Fail(string finding)
    {
        checks++;
        failed++;
        AddFinding(finding);
    }

    public void AddFinding(string finding)
    {
        if (findings.Count < MaxFindings && !findings.Contains(finding))
            findings.Add(finding);
    }

    public void Report(RunSummary summary)
    {
        summary.Sections["audit"] =
        [
            ("checks", checks),
            ("failed", failed),
            ("water", worst[(int)Topic.Water]),
            ("power", worst[(int)Topic.Power]),
            ("bounds", worst[(int)Topic.Bounds]),
            ("costs", worst[(int)Topic.Costs]),
        ];
        if (failed > 0)
        {
            string failure = $"The results fail {failed} of {checks} checks against the case: {string.Join("; ", findings)}.";
            summary.FailAudit($"{failure} Try --solver highs, and look for numbers of very different sizes.");
        }
    }
}
