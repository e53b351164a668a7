using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.ImmediateCost;

/// <summary>Groups a stage's draws into profiles. Those whose power sides agree in every step share one, and so a closed form.</summary>
/// <param name="ByDraw">Each draw's profile.</param>
/// <param name="FirstDraws">By profile, the first draw that has it.</param>
internal sealed record DrawProfiles(int[] ByDraw, int[] FirstDraws)
{
    public static DrawProfiles Of(CaseData data, int t, StageLp mean, PowerSide side)
    {
        StageData stage = data.Stages[t];
        Number[] means = [.. NumbersOfBalances(mean, side).Where(number => number.IsRandom)];

        // Equal means may hide steps that differ. Inflows are left out, since they never enter a power balance.
        var otherData = data.Parts.SelectMany(part => part.Data).Where(datum => datum.Key != DataKeys.Inflow);
        Datum[] series = [.. otherData.Select(datum => datum.Value).Where(datum => datum.ByOutcome is not null)];
        ReadOnlySpan<double> Steps(Datum datum, int draw) => datum.In(stage.Draws[draw]).Within(stage);
        bool Agree(int a, int b) =>
            Array.TrueForAll(means, number => number[a] == number[b])
            && Array.TrueForAll(series, datum => Steps(datum, a).SequenceEqual(Steps(datum, b)));

        List<int> firstDraws = [];
        var byDraw = new int[stage.Draws.Length];
        for (int draw = 0; draw < byDraw.Length; draw++)
        {
            int profile = firstDraws.FindIndex(first => Agree(first, draw));
            if (profile < 0)
            {
                profile = firstDraws.Count;
                firstDraws.Add(draw);
            }
            byDraw[draw] = profile;
        }
        return new DrawProfiles(byDraw, [.. firstDraws]);
    }

    /// <summary>The loads, and the coefficients and bounds of all that serves them.</summary>
    private static IEnumerable<Number> NumbersOfBalances(StageLp mean, PowerSide side)
    {
        foreach (Feed feed in PowerSide.FeedsOf(mean, side.Balances))
        {
            yield return feed.Coefficient;
            yield return mean.Lower[feed.Column];
            yield return mean.Upper[feed.Column];
        }
        foreach (int i in side.Balances)
            yield return mean.RowLower[i];
    }
}
