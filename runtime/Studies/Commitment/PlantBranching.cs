using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Commitment;

/// <summary>
/// Chooses what to branch on by plant. Most of a relaxation's gap comes from a few plants, whatever the hour, so what branching on
/// a plant has gained is remembered for all its steps. A general solver learns that for each step apart.
/// </summary>
internal sealed class PlantBranching(Binaries binaries)
{
    /// <summary>How many plants are tried at a node, besides those never tried.</summary>
    private const int Tries = 2;

    private const int MostUntried = 40;

    /// <summary>By plant, a running mean of the score of branching on it.</summary>
    private readonly Dictionary<int, double> scores = [];

    /// <summary>The two halves of a node, the cheaper first.</summary>
    public Subtree[] Split(Subtree node, double cutoff)
    {
        var plants = node.Open.GroupBy(x => binaries.Owners[x.Decision]).OrderByDescending(plant => scores.GetValueOrDefault(plant.Key)).ToArray();
        var (best, highest) = (Array.Empty<Subtree>(), double.NegativeInfinity);
        foreach (var plant in plants.Where(plant => scores.ContainsKey(plant.Key)).Take(Tries).Concat(plants.Where(plant => !scores.ContainsKey(plant.Key)).Take(MostUntried)).ToArray())
        {
            int decision = plant.MinBy(x => Math.Round(Math.Abs(x.Value - 0.5), 6)).Decision;
            Subtree[] halves = [node.Fix([decision], 0, cutoff), node.Fix([decision], 1, cutoff)];
            double scale = 1e-6 * Math.Max(1, Math.Abs(node.Bound)), score = halves.Aggregate(1.0, (product, half) => product * Math.Sqrt(Math.Clamp((half.Bound - node.Bound) / scale, 1, 1e5)));
            scores[plant.Key] = scores.TryGetValue(plant.Key, out double before) ? (before + score) / 2 : score;
            if (Array.Exists(halves, half => half.Status == LpStatus.Infeasible) && score > highest)
                return [.. halves.OrderBy(half => half.Bound)];
            if (score > highest)
                (best, highest) = (halves, score);
        }
        return [.. best.OrderBy(half => half.Bound)];
    }
}
