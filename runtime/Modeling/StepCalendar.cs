using HydroDsl.Runtime.Contract;

namespace HydroDsl.Runtime.Modeling;

/// <summary>When the steps before a stage began.</summary>
internal sealed class StepCalendar(CaseData data, int stage)
{
    /// <summary>In hours, the rounding of a sum of steps' lengths.</summary>
    public const double Tolerance = 1e-9;

    private readonly Dictionary<double, int> stepsByHours = [];

    /// <summary>The lengths of the steps before the stage, latest first. On a cyclic horizon they go on for ever.</summary>
    public IEnumerable<double> Earlier => StepsBefore(stage);

    /// <summary>How many of some spans of time, laid end to end, end before some hours have passed.</summary>
    public static int CountEndingBefore(IEnumerable<double> lengths, double hours)
    {
        int count = 0;
        double end = 0;
        foreach (double length in lengths)
        {
            end += length;
            bool endsBefore = end < hours - Tolerance;
            if (!endsBefore)
                break;
            count++;
        }
        return count;
    }

    /// <summary>The most steps that began less than some hours before the end of any stage; at least one.</summary>
    public int StepsWithin(double hours)
    {
        if (stepsByHours.TryGetValue(hours, out int known))
            return known;
        int steps = 1;
        for (int next = 1; next <= data.Stages.Length; next++)
            steps = Math.Max(steps, CountEndingBefore(StepsBefore(next), hours));
        stepsByHours[hours] = steps;
        return steps;
    }

    private IEnumerable<double> StepsBefore(int first)
    {
        int stages = data.Stages.Length;
        for (int position = first - 1; position >= 0 || data.Wrap is not null; position--)
        {
            int t = (position % stages + stages) % stages;
            double[] steps = data.Stages[t].StepHours;
            for (int k = steps.Length - 1; k >= 0; k--)
                yield return steps[k];
        }
    }
}
