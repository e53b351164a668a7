namespace HydroDsl.Runtime.Modeling;

/// <summary>A <see cref="Stage"/>, or one of its steps. Data and variables are indexed by it, and a row is declared for it.</summary>
public abstract class Period
{
    private protected Period(double hours, int index)
    {
        Hours = hours;
        StepIndex = index;
    }

    /// <summary>Its length. A rate such as power, times this, is an amount such as energy.</summary>
    public double Hours { get; }

    /// <summary>The position within the stage, or -1 for the stage itself.</summary>
    internal int StepIndex { get; }
}

/// <summary>A load block or a chronological step. A stage with neither has one step.</summary>
public sealed class StageStep : Period
{
    internal StageStep(double hours, int index)
        : base(hours, index) { }
}
