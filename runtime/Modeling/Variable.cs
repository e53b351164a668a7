namespace HydroDsl.Runtime.Modeling;

/// <summary>
/// A decision, or a named expression of decisions, with one value per step or one for the stage. A <see cref="Part"/> declares it.
/// Index it by a period to use it in a <see cref="Linear"/> expression.
/// </summary>
public sealed class Variable
{
    private readonly Linear[] values;

    internal Variable(string name, string unit, Linear[] values)
    {
        Name = name;
        Unit = unit;
        this.values = values;
    }

    internal string Name { get; }

    internal string Unit { get; }

    /// <summary>If it is a decision, its column in each step, or its one column for the stage.</summary>
    internal int[] Columns => Array.ConvertAll(values, value => value.Terms[0].Index);

    /// <summary>If it is a state, its value when the stage begins.</summary>
    internal Linear? Incoming { get; set; }

    /// <summary>If it is remembered, its values in the steps before the stage, latest first.</summary>
    internal (Linear[] Values, Stage Stage)? Past { get; set; }

    /// <summary>The value in a step. For the stage, the value in its last step.</summary>
    /// <param name="period">A step, or the stage.</param>
    public Linear this[Period period] => period.StepIndex < 0 || values.Length == 1 ? values[^1] : values[period.StepIndex];

    /// <summary>A state's value when a period begins: that of the step before, or what the stage before left.</summary>
    /// <param name="period">A step, or the stage.</param>
    /// <exception cref="InvalidOperationException">
    /// The value is from before the stage, and no <see cref="Part.Carry"/> passes it on.
    /// </exception>
    public Linear Before(Period period)
    {
        if (period.StepIndex > 0 && values.Length > 1)
            return values[period.StepIndex - 1];
        return Incoming ?? throw new InvalidOperationException($"'{Name}' is not carried between stages.");
    }

    /// <summary>
    /// The sum over a step and those that began less than some hours before it, such as a unit's starts in its minimum time up.
    /// </summary>
    /// <param name="hours">How far back to look; at most what <see cref="Part.Remember"/> was given.</param>
    /// <param name="step">The last step of the sum.</param>
    /// <exception cref="InvalidOperationException">The variable is not remembered.</exception>
    public Linear Within(Number hours, StageStep step)
    {
        var (past, stage) = Past ?? throw new InvalidOperationException($"'{Name}' is not remembered.");
        Linear sum = this[step];
        double hoursAgo = 0;
        foreach (var (value, stepHours) in StepsBefore(step, past, stage))
        {
            hoursAgo += stepHours;
            bool isWithin = hoursAgo < hours[0] - StepCalendar.Tolerance;
            if (!isWithin)
                break;
            sum += value;
        }
        return sum;
    }

    /// <summary>The value and the length of each earlier step, latest first.</summary>
    private IEnumerable<(Linear Value, double Hours)> StepsBefore(StageStep step, Linear[] past, Stage stage)
    {
        for (int k = step.StepIndex - 1; k >= 0; k--)
            yield return (values[k], stage.Steps[k].Hours);
        foreach (var earlier in past.Zip(stage.Calendar.Earlier))
            yield return earlier;
    }
}
