using HydroDsl.Runtime.Contract;

namespace HydroDsl.Runtime.Modeling;

/// <summary>One datum of one part over the stage, in each of the stage's outcomes. <see cref="Part.Data"/> gives it.</summary>
public readonly struct Series
{
    private readonly Stage stage;
    private readonly Datum datum;

    internal Series(Stage stage, Datum datum)
    {
        this.stage = stage;
        this.datum = datum;
    }

    /// <summary>The value in a step. For the stage, the value in its first step.</summary>
    /// <param name="period">A step, or the stage.</param>
    public Number this[Period period]
    {
        get
        {
            if (stage.View is { } view)
                return view.Read(datum, stage.Case, stage.Index);
            StageData data = stage.Case.Stages[stage.Index];
            int step = data.FirstStep + Math.Max(period.StepIndex, 0);
            if (datum.ByOutcome is null)
                return datum.Base.At(stage.Index, step);
            var values = new double[data.Draws.Length];
            for (int i = 0; i < values.Length; i++)
                values[i] = datum.In(data.Draws[i]).At(stage.Index, step);
            return Number.ByOutcome(values);
        }
    }
}
