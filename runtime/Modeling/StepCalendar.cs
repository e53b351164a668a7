using HydroDsl.Runtime.Contract;

namespace HydroDsl.Runtime.Modeling;

/// <summary>When the steps before a stage began.</summary>
internal sealed class StepCalendar(CaseData data, int stage)
{
    public const double Tolerance = 1e-9;

    private readonly Dictionary<double, int> counts = [];

    /// <summary>The lengths of the steps before the stage, latest first. On a cyclic horizon they go on for ever.</summary>
    public IEnumerable<double> Earlier => Before(stage);

    /// <summary>The most steps that began less than some hours before the start or the end of any stage; at least one.</summary>
    public int StepsWithin(double hours) => counts.TryGetValue(hours, out int count) ? count : counts[hours] = Enumerable.Range(1, data.Stages.Length).Max(t =>
    {
        double reached = 0;
        return Math.Max(1, Before(t).TakeWhile(step => (reached += step) < hours - Tolerance).Count());
    });

    private IEnumerable<double> Before(int first)
    {
        for (int t = first - 1; t >= 0 || data.Wrap is not null; t--)
        {
            double[] steps = data.Stages[(t % data.Stages.Length + data.Stages.Length) % data.Stages.Length].StepHours;
            for (int k = steps.Length - 1; k >= 0; k--)
                yield return steps[k];
        }
    }
}
