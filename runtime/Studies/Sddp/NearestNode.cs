using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>
/// Chooses the Markov state or tree node whose future cost an out-of-sample scenario uses: that of the opening whose numbers are nearest.
/// </summary>
internal sealed class NearestNode(StudyRun run)
{
    /// <summary>By stage.</summary>
    private readonly Feature[][] features = Array.ConvertAll(run.Stages, stage => FeaturesOf(stage.Lp));

    public int Find(int stage, Branch[] openings, int draw)
    {
        bool haveOneNode = Array.TrueForAll(openings, opening => opening.Node == openings[0].Node);
        return haveOneNode ? openings[0].Node : openings.MinBy(opening => SquaredDistance(stage, opening.Draw, draw)).Node;
    }

    private static Feature[] FeaturesOf(StageLp lp)
    {
        IEnumerable<Number> numbers = lp.RowLower.Concat(lp.RowUpper).Concat(lp.Cost).Concat(lp.Upper);
        IEnumerable<Feature> random = numbers.Where(number => number.IsRandom).Select(Feature.Of);
        return [.. random.Where(feature => feature.Scale > 0)];
    }

    private double SquaredDistance(int stage, int draw, int other) =>
        features[stage].Sum(feature => Math.Pow((feature.Value[draw] - feature.Value[other]) * feature.Scale, 2));

    /// <summary>A number of the LP that varies by outcome, with the inverse of its range.</summary>
    private readonly record struct Feature(Number Value, double Scale)
    {
        public static Feature Of(Number number) => new(number, 1 / (number.Highest - number.Lowest));
    }
}
