namespace HydroDsl.Runtime.Modeling;

/// <summary>A decision, or an expression of decisions, with one value per step or one for the stage.</summary>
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

    internal Linear? Incoming { get; set; }

    /// <summary>If it is remembered, its values in the steps before the stage, latest first.</summary>
    internal (Linear[] Values, Stage Stage)? Past { get; set; }

    /// <summary>The sum over a step and those that began less than some hours before it.</summary>
    public Linear Within(Number hours, StageStep step)
    {
        var (past, stage) = Past ?? throw new InvalidOperationException($"'{Name}' is not remembered.");
        double ago = 0;
        return Enumerable.Range(1, step.StepIndex).Select(k => (Value: values[step.StepIndex - k], stage.Steps[step.StepIndex - k].Hours)).Concat(past.Zip(stage.Calendar.Earlier))
            .TakeWhile(earlier => (ago += earlier.Item2) < hours[0] - StepCalendar.Tolerance).Aggregate(this[step], (sum, earlier) => sum + earlier.Item1);
    }

    /// <summary>The value in a step. For the stage, the value in its last step.</summary>
    public Linear this[Period period] => period.StepIndex < 0 || values.Length == 1 ? values[^1] : values[period.StepIndex];

    /// <summary>A state's value when the period begins.</summary>
    public Linear Before(Period period) => period.StepIndex > 0 && values.Length > 1
        ? values[period.StepIndex - 1]
        : Incoming ?? throw new InvalidOperationException($"'{Name}' is not carried between stages.");
}
