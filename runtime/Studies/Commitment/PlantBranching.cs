using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Commitment;

/// <summary>
/// Strong branching, with candidates ordered by a pseudocost that all the binaries of a plant share. Most of a relaxation's gap comes
/// from a few plants, whatever the hour, and a general solver has to learn that for each hour apart.
/// </summary>
internal sealed class PlantBranching(Binaries binaries)
{
    /// <summary>How many plants with a pseudocost are tried at a node.</summary>
    private const int MaxKnownCandidates = 2;

    /// <summary>How many plants without one are tried besides.</summary>
    private const int MaxNewCandidates = 40;

    /// <summary>A bound gain below this share of the node's bound counts as none.</summary>
    private const double MinRelativeGain = 1e-6;

    /// <summary>Keeps an infeasible child, whose bound is the cutoff, from swamping its plant's pseudocost.</summary>
    private const double MaxScaledGain = 1e5;

    /// <summary>Distances from a half that agree to so many decimals are tied, so that rounding noise does not choose.</summary>
    private const int TieDecimals = 6;

    /// <summary>By plant, a running mean of the scores of branching on it.</summary>
    private readonly Dictionary<int, double> pseudocosts = [];

    /// <summary>The product rule: the geometric mean of the two children's bound gains.</summary>
    public static double ProductScore(double parentBound, double downBound, double upBound)
    {
        double unit = MinRelativeGain * Math.Max(1, Math.Abs(parentBound));
        double Gain(double childBound) => Math.Clamp((childBound - parentBound) / unit, 1, MaxScaledGain);
        return Math.Sqrt(Gain(downBound)) * Math.Sqrt(Gain(upBound));
    }

    /// <summary>The two children of the best candidate, the one with the lower bound first.</summary>
    public SearchNode[] Branch(SearchNode node, double cutoff)
    {
        SearchNode[] best = [];
        double bestScore = double.NegativeInfinity;
        foreach (int binary in Candidates(node.Fractional))
        {
            BinaryValue candidate = Array.Find(node.Fractional, fractional => fractional.Index == binary);
            SearchNode down = node.Fix([candidate.Down], cutoff);
            SearchNode up = node.Fix([candidate.Up], cutoff);
            double score = ProductScore(node.Bound, down.Bound, up.Bound);
            UpdatePseudocost(binary, score);
            if (score > bestScore)
            {
                best = [down, up];
                bestScore = score;

                // With one child cut off, the tree does not grow, which is good enough.
                if (down.Status == LpStatus.Infeasible || up.Status == LpStatus.Infeasible)
                    break;
            }
        }
        return [.. best.OrderBy(child => child.Bound)];
    }

    /// <summary>The most fractional binary of each plant to try: those with the highest pseudocosts, then those never tried.</summary>
    public int[] Candidates(BinaryValue[] fractional)
    {
        ILookup<int, BinaryValue> plants = fractional.ToLookup(binary => binaries.Plants[binary.Index]);
        var known = plants.Where(plant => pseudocosts.ContainsKey(plant.Key)).OrderByDescending(plant => pseudocosts[plant.Key]);
        var untried = plants.Where(plant => !pseudocosts.ContainsKey(plant.Key));
        return [.. known.Take(MaxKnownCandidates).Select(MostFractional), .. untried.Take(MaxNewCandidates).Select(MostFractional)];
    }

    /// <summary>The latest score weighs as much as all earlier ones together.</summary>
    public void UpdatePseudocost(int binary, double score)
    {
        int plant = binaries.Plants[binary];
        pseudocosts[plant] = pseudocosts.TryGetValue(plant, out double earlier) ? (earlier + score) / 2 : score;
    }

    private static int MostFractional(IEnumerable<BinaryValue> plant) =>
        plant.MinBy(binary => Math.Round(Math.Abs(binary.Fraction - 0.5), TieDecimals)).Index;
}
