using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Tests.Solvers;

/// <summary>
/// A random stage LP with cuts. Small integers make ties and degenerate vertices common. The same seed gives the same
/// problem at any scale, so the well-scaled one is a reference for the badly scaled.
/// </summary>
internal sealed class RandomStage
{
    public const int Outcomes = 4;

    private readonly Random random;
    private readonly double decades;
    private readonly int states;
    private readonly bool isFeasible;
    private readonly bool isBounded;
    private readonly bool hasRandomMatrix;
    private readonly bool hasRandomColumns;

    /// <summary>By column: what its scaled value is multiplied by to give the well-scaled one.</summary>
    private readonly double[] unit;

    /// <summary>The well-scaled point around which bounds, rows and cuts are drawn.</summary>
    private readonly double[] point;

    /// <param name="decades">Rows and columns are multiplied by up to this many powers of ten, either way.</param>
    public RandomStage(int seed, int maxRows, double decades)
    {
        random = new Random(seed);
        this.decades = decades;
        int rows = random.Next(1, maxRows + 1);
        int columns = random.Next(1, 3 * rows + 3);
        states = random.Next(Math.Min(columns, 4) + 1);
        isFeasible = random.Next(5) > 0;
        isBounded = random.Next(6) > 0;
        hasRandomMatrix = random.Next(6) == 0;
        hasRandomColumns = random.Next(3) == 0;
        unit = [.. Enumerable.Range(0, columns).Select(_ => DrawScale())];
        point = [.. unit.Select(_ => (double)random.Next(-2, 6))];

        var lp = new StageLpBuilder();
        for (int j = 0; j < columns; j++)
            AddColumn(lp, j);
        for (int i = 0; i < rows; i++)
            AddRow(lp);
        Lp = lp.Build([.. Enumerable.Range(0, states)], Outcomes);

        Future = new FutureCost(states, weight: 0.9, lowerBound: random.Next(-30, 1));
        int cuts = random.Next(25);
        for (int k = 0; k < cuts; k++)
            Future.Keep(DrawCut());
    }

    private enum Sense
    {
        Equal,
        AtMost,
        AtLeast,
        Range,
    }

    public static double[] Incoming { get; } = [3, -1];

    public StageLp Lp { get; }

    public FutureCost Future { get; }

    /// <summary>An outcome as one plain LP, with every cut as a row.</summary>
    public LinearProgram WithAllCuts(int outcome, double[] incoming)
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

    private void AddColumn(StageLpBuilder lp, int j)
    {
        Number cost = Draw(-4, 9, hasRandomColumns);
        Number lower = point[j] - Draw(0, 3, hasRandomColumns);
        Number upper = point[j] + Draw(0, 4, hasRandomColumns);

        // In a bounded LP, a column may lack a bound only on the side where it does not pay to go.
        int shape = random.Next(8);
        bool isState = j < states;
        bool lacksLower = shape <= 1 && (!isBounded || (cost.Highest <= 0 && !isState));
        bool lacksUpper = shape is >= 1 and <= 3 && (!isBounded || (cost.Lowest >= 0 && !isState));
        Number scaledLower = lacksLower ? double.NegativeInfinity : lower / unit[j];
        Number scaledUpper = lacksUpper ? double.PositiveInfinity : upper / unit[j];
        lp.AddColumn(cost * unit[j], scaledLower, scaledUpper);
    }

    private void AddRow(StageLpBuilder lp)
    {
        List<(int Column, Number Value)> entries = [];
        Number activity = 0;
        for (int j = 0; j < point.Length; j++)
        {
            if (random.Next(Math.Max(2, point.Length / 3)) != 0)
                continue;
            Number value = Draw(-3, 3, hasRandomMatrix);
            entries.Add((j, value));
            activity += value * point[j];
        }
        activity += isFeasible ? 0 : Draw(-4, 4, mayVary: true);

        double scale = DrawScale();
        var sense = (Sense)random.Next(4);
        int state = random.Next(2);
        int coupling = random.Next(-1, 2);
        activity += coupling * Incoming[state];

        Number DrawMargin() => sense == Sense.Equal ? 0 : Draw(0, 2, mayVary: true);
        Number lower = sense == Sense.AtMost ? double.NegativeInfinity : (activity - DrawMargin()) * scale;
        Number upper = sense == Sense.AtLeast ? double.PositiveInfinity : (activity + DrawMargin()) * scale;
        lp.AddRow(lower, upper);
        foreach (var (column, value) in entries)
            lp.AddEntry(column, value * (scale * unit[column]));
        lp.AddCoupling(state, coupling * scale);
    }

    private Cut DrawCut()
    {
        double[] slopes = [.. Enumerable.Range(0, states).Select(_ => (double)random.Next(-6, 4))];
        bool isFeasibility = random.Next(8) == 0 && Array.Exists(slopes, slope => slope != 0);
        int valueAtPoint = isFeasibility ? -random.Next(3) : random.Next(-5, 12);
        double constant = valueAtPoint - slopes.Select((slope, j) => slope * point[j]).Sum();
        return new Cut(constant, [.. slopes.Select((slope, j) => slope * unit[j])], isFeasibility);
    }

    private double DrawScale() => Math.Pow(10, decades * (2 * random.NextDouble() - 1));

    /// <summary>An integer between two limits. If it may vary, half the time it has one for each outcome.</summary>
    private Number Draw(int min, int max, bool mayVary)
    {
        bool varies = mayVary && random.Next(2) == 0;
        if (!varies)
            return random.Next(min, max + 1);
        return Number.ByOutcome([.. Enumerable.Range(0, Outcomes).Select(_ => (double)random.Next(min, max + 1))]);
    }
}
