using System.Globalization;
using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>Counts the checks of an audit, and keeps its first findings.</summary>
internal sealed class Tally(CaseData data)
{
    /// <summary>An error counts relative to the largest term of its sum, or to <see cref="LeastSize"/> if all are smaller.</summary>
    public const double Tolerance = 1e-6;

    public const double LeastSize = 10;

    private const int MostFindings = 5;

    private readonly double[] worst = new double[Enum.GetValues<Topic>().Length];
    private readonly List<string> findings = [];
    private long checks;
    private long failed;

    /// <summary>What is being checked, counted from 0. A scenario of null stands for the mean.</summary>
    public (long? Scenario, int Position) Place { get; set; }

    public void Pass(long count) => checks += count;

    /// <summary>An excess that is not a number fails too.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Holds(Topic topic, double excess, double size)
    {
        checks++;
        if (excess <= 0)
            return true;
        double relative = excess / Math.Max(size, LeastSize);
        worst[(int)topic] = Math.Max(worst[(int)topic], relative);
        failed += relative <= Tolerance ? 0 : 1;
        return relative <= Tolerance;
    }

    public void Check(Topic topic, int part, string what, double excess, double size)
    {
        if (!Holds(topic, excess, size))
            Blame($"{what} of {data.Parts[part].Name}", excess);
    }

    public void Blame(string what, double error)
    {
        string where = Place.Scenario is { } scenario ? $"scenario {scenario + 1}, stage" : "the mean of stage";
        Find(string.Create(CultureInfo.InvariantCulture, $"{what} is off by {Math.Abs(error):G4} in {where} {Place.Position + 1}"));
    }

    /// <summary>Counts a check that could not be made as one that failed.</summary>
    public void Fail(string finding)
    {
        checks++;
        failed++;
        Find(finding);
    }

    public void Find(string finding)
    {
        if (findings.Count < MostFindings && !findings.Contains(finding))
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
            summary.FailAudit($"The results fail {failed} of {checks} checks against the case: {string.Join("; ", findings)}. "
                + "Try --solver highs, and look for numbers of very different sizes.");
        }
    }
}
