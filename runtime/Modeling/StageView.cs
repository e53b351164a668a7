using HydroDsl.Runtime.Contract;

namespace HydroDsl.Runtime.Modeling;

/// <summary>
/// Has a stage formulated as one step. Without a draw, that step has the mean data. With one, numbers vary by the stage's steps
/// in that draw, where otherwise they vary by draw, so that one formulation holds the LP of every step.
/// </summary>
internal sealed record StageView(int? Draw)
{
    public static readonly StageView Mean = new(Draw: null);

    public Number Read(Datum datum, CaseData data, int t)
    {
        StageData stage = data.Stages[t];
        if (Draw is { } draw)
            return ByStep(datum.In(stage.Draws[draw]), stage, t);
        if (datum.ByOutcome is null)
            return MeanOf(datum.Base, stage, t);
        return Number.ByOutcome(Array.ConvertAll(stage.Draws, outcome => MeanOf(datum.In(outcome), stage, t)));
    }

    private static Number ByStep(Profile profile, StageData stage, int t) =>
        profile.Grain == Grain.Step ? Number.ByOutcome([.. profile.Within(stage)]) : profile.At(t, 0);

    /// <summary>It adds up differences from the first value, so that equal values give exactly that value.</summary>
    private static double MeanOf(Profile profile, StageData stage, int t)
    {
        if (profile.Grain != Grain.Step)
            return profile.At(t, 0);
        ReadOnlySpan<double> values = profile.Within(stage);
        double sum = 0;
        double hours = 0;
        for (int k = 0; k < values.Length; k++)
        {
            sum += (values[k] - values[0]) * stage.StepHours[k];
            hours += stage.StepHours[k];
        }
        return values[0] + sum / hours;
    }
}
