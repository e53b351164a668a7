using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>Chooses the Markov state or tree node whose future a scenario from elsewhere uses: that of the most similar opening.</summary>
internal sealed class NearestNode(StudyRun run)
{
    /// <summary>By stage, the LP's numbers that vary, each with the inverse of its spread.</summary>
    private readonly (Number Value, double Scale)[][] features =
    [
        .. run.Stages.Select(stage => stage.Lp).Select(lp => lp.RowLower.Concat(lp.RowUpper).Concat(lp.Cost).Concat(lp.Upper)
            .Where(number => number.IsRandom).Select(number => (Value: number, Scale: 1 / (number.Highest - number.Lowest))).Where(feature => feature.Scale > 0).ToArray()),
    ];

    public int Find(int stage, Branch[] openings, int draw) => Array.TrueForAll(openings, opening => opening.Node == openings[0].Node)
        ? openings[0].Node
        : openings.MinBy(opening => features[stage].Sum(f => Math.Pow((f.Value[opening.Draw] - f.Value[draw]) * f.Scale, 2))).Node;
}
