using HydroDsl.Runtime.Contract;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>A number that the case gives for one stage, by draw and step. Arithmetic applies to all of its values at once.</summary>
internal sealed class Given
{
    private readonly double[] values;
    private readonly int draws;
    private readonly int steps;

    private Given(int draws, int steps, Func<int, int, double> value)
    {
        values = new double[draws * steps];
        for (int k = 0; k < values.Length; k++)
            values[k] = value(k / steps, k % steps);
        bool varies = values.AsSpan().ContainsAnyExcept(values[0]);
        this.draws = varies ? draws : 1;
        this.steps = varies ? steps : 1;
    }

    /// <summary>Null if it varies.</summary>
    public double? Constant => draws * steps == 1 ? values[0] : null;

    /// <summary>The value in the first draw and step, for a number that varies by neither.</summary>
    public double First => values[0];

    public double this[int draw, int step] => values[(draws == 1 ? 0 : draw * steps) + (steps == 1 ? 0 : step)];

    public static implicit operator Given(double value) => new(1, 1, (_, _) => value);

    public static Given operator *(Given a, Given b) => Map(a, b, (x, y) => x * y);

    public static Given operator /(Given a, Given b) => Map(a, b, (x, y) => x / y);

    public static Given operator +(Given a, Given b) => Map(a, b, (x, y) => x + y);

    public static Given operator -(Given a, Given b) => Map(a, b, (x, y) => x - y);

    public static Given operator -(Given a) => 0 - a;

    public static Given Min(Given a, Given b) => Map(a, b, Math.Min);

    public static Given Max(Given a, Given b) => Map(a, b, Math.Max);

    public static Given BySteps(double[] values) => new(1, values.Length, (_, step) => values[step]);

    public static Given Of(Datum datum, CaseData data, int t)
    {
        StageData stage = data.Stages[t];
        int draws = datum.ByOutcome is null ? 1 : stage.Draws.Length;
        bool variesByStep = stage.Draws.Take(draws).Any(outcome => datum.In(outcome).Grain == Grain.Step);
        int steps = variesByStep ? stage.StepHours.Length : 1;
        return new Given(draws, steps, (draw, step) => datum.In(stage.Draws[draw]).At(t, stage.FirstStep + step));
    }

    private static Given Map(Given a, Given b, Func<double, double, double> function) =>
        new(Math.Max(a.draws, b.draws), Math.Max(a.steps, b.steps), (draw, step) => function(a[draw, step], b[draw, step]));
}
