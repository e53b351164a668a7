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

    /// <summary>The value in a step. For the stage, the value in its last step.</summary>
    public Linear this[Period period] => period.StepIndex < 0 || values.Length == 1 ? values[^1] : values[period.StepIndex];

    /// <summary>A state's value when the period begins.</summary>
    public Linear Before(Period period) => period.StepIndex > 0 && values.Length > 1
        ? values[period.StepIndex - 1]
        : Incoming ?? throw new InvalidOperationException($"'{Name}' is not carried between stages.");
}
