using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Tests.Solvers;

/// <summary>
/// A random stage LP with cuts. Small whole numbers make ties and degenerate vertices common. The same seed gives the same
/// problem at any scale, so the well-scaled one is a reference for the badly scaled.
/// </summary>
internal sealed class RandomStage
{
    public const int Outcomes = 4;

    private readonly Random random;

    /// <param name="decades">Rows and columns are multiplied by up to this many powers of ten, either way.</param>
    public RandomStage(int seed, int mostRows, double decades)
    {
        random = new Random(seed);
        int rows = random.Next(1, mostRows + 1), columns = random.Next(1, 3 * rows + 3), states = random.Next(Math.Min(columns, 4) + 1);
        bool feasible = random.Next(5) > 0, bounded = random.Next(6) > 0, randomMatrix = random.Next(6) == 0, randomColumns = random.Next(3) == 0;
        double Scale() => Math.Pow(10, decades * (2 * random.NextDouble() - 1));
        double[] unit = [.. Enumerable.Range(0, columns).Select(_ => Scale())], point = [.. unit.Select(_ => (double)random.Next(-2, 6))];

        var lp = new StageLpBuilder();
        for (int j = 0; j < columns; j++)
        {
            Number cost = Draw(-4, 9, randomColumns), lower = point[j] - Draw(0, 3, randomColumns), upper = point[j] + Draw(0, 4, randomColumns);
            int open = random.Next(8);
            lp.AddColumn(
                cost * unit[j],
                open <= 1 && (!bounded || (cost.Highest <= 0 && j >= states)) ? double.NegativeInfinity : lower / unit[j],
                open is >= 1 and <= 3 && (!bounded || (cost.Lowest >= 0 && j >= states)) ? double.PositiveInfinity : upper / unit[j]);
        }
        for (int i = 0; i < rows; i++)
        {
            (int Column, Number Value)[] entries = [.. Enumerable.Range(0, columns).Where(_ => random.Next(Math.Max(2, columns / 3)) == 0).Select(j => (j, Draw(-3, 3, randomMatrix)))];
            Number activity = entries.Aggregate((Number)0, (sum, entry) => sum + entry.Value * point[entry.Column]) + (feasible ? 0 : Draw(-4, 4, true));
            double scale = Scale();
            int sense = random.Next(4), state = random.Next(2), coupling = random.Next(-1, 2);
            activity += coupling * Incoming[state];
            lp.AddRow(sense == 1 ? double.NegativeInfinity : (activity - (sense == 0 ? 0 : Draw(0, 2, true))) * scale, sense == 2 ? double.PositiveInfinity : (activity + (sense == 0 ? 0 : Draw(0, 2, true))) * scale);
            foreach (var (column, value) in entries)
                lp.AddEntry(column, value * (scale * unit[column]));
            lp.AddCoupling(state, coupling * scale);
        }
        Lp = lp.Build([.. Enumerable.Range(0, states)], Outcomes);

        Future = new FutureCost(states, 0.9, random.Next(-30, 1));
        for (int k = random.Next(25); k > 0; k--)
        {
            double[] slopes = [.. Enumerable.Range(0, states).Select(_ => (double)random.Next(-6, 4))];
            bool limit = random.Next(8) == 0 && Array.Exists(slopes, slope => slope != 0);
            double constant = (limit ? -random.Next(3) : random.Next(-5, 12)) - slopes.Select((slope, j) => slope * point[j]).Sum();
            Future.Keep(new Cut(constant, [.. slopes.Select((slope, j) => slope * unit[j])], limit));
        }
    }

    public static double[] Incoming { get; } = [3, -1];

    public StageLp Lp { get; }

    public FutureCost Future { get; }

    /// <summary>An outcome as one plain LP, with every cut as a row.</summary>
    public LinearProgram Whole(int outcome, double[] incoming)
    {
        LinearProgram lp = Lp.Realize(outcome, incoming);
        int future = lp.AddColumn(Future.Weight, Future.LowerBound, double.PositiveInfinity);
        foreach (Cut cut in Future.ActiveCuts)
        {
            lp.AddRow(cut.Constant, double.PositiveInfinity);
            lp.AddEntry(future, cut.IsFeasibility ? 0 : 1);
            foreach (var (k, slope) in cut.Slopes.Index())
                lp.AddEntry(k, -slope);
        }
        return lp;
    }

    private Number Draw(int least, int most, bool varies) =>
        varies && random.Next(2) == 0 ? Number.ByOutcome([.. Enumerable.Range(0, Outcomes).Select(_ => (double)random.Next(least, most + 1))]) : random.Next(least, most + 1);
}
