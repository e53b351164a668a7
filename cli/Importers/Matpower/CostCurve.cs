namespace HydroDsl.Cli.Importers.Matpower;

/// <summary>A row of gencost or dclinecost over a range of power, as convex tiers.</summary>
internal sealed class CostCurve
{
    private const int PiecewiseModel = 1;
    private const int PolynomialModel = 2;
    private const int FirstParameter = 4;
    private const int MaxParameters = 1000;
    private const int MaxTiers = 10_000;

    /// <summary>A chord that misses by too much is tried again at this share of its width.</summary>
    private const double ChordShrinkage = 0.9;

    /// <summary>
    /// Near zero output no tier is within a share of a purely quadratic cost. So below this share of what a unit can make and the
    /// system can take, the error allowed is that at this output.
    /// </summary>
    public const double LowOutputShare = 0.05;

    private readonly CaseTable.Row row;

    /// <param name="tolerance">The share of the variable cost by which the tiers may miss a polynomial.</param>
    /// <param name="demand">The most power that the system can take.</param>
    public CostCurve(CaseTable.Row row, double min, double max, double tolerance, double demand)
    {
        this.row = row;
        bool isPolynomial = row.Integer("MODEL", PiecewiseModel, PolynomialModel) == PolynomialModel;
        int count = row.Integer("NCOST", isPolynomial ? 0 : 1, MaxParameters);
        int end = FirstParameter + (isPolynomial ? count : 2 * count);
        double[] parameters = [.. Enumerable.Range(FirstParameter, end - FirstParameter).Select(column => row[column])];
        HasSurplusNumbers = Enumerable.Range(end, Math.Max(0, row.Length - end)).Any(column => row[column] != 0);

        List<CostPoint> points = isPolynomial
            ? Chords([.. parameters.Reverse()], min, max, tolerance, demand)
            : Corners(parameters, min, max);
        Hull = new ConvexCost(points);
        if (!Hull.IsFinite)
            throw row.Fault(FirstParameter, "This cost is too large to compute.");
    }

    public ConvexCost Hull { get; }

    /// <summary>The most, per hour, by which the chords of a polynomial miss it.</summary>
    public double ChordError { get; private set; }

    /// <summary>Whether its row has numbers beyond those that NCOST counts.</summary>
    public bool HasSurplusNumbers { get; }

    /// <summary>The given points within the range, and its two ends. As in MATPOWER, the outer segments go on.</summary>
    private List<CostPoint> Corners(double[] parameters, double min, double max)
    {
        List<CostPoint> given = [];
        foreach (var (k, pair) in parameters.Chunk(2).Index())
        {
            var point = new CostPoint(pair[0], pair[1]);
            if (given.Count > 0 && point == given[^1])
                continue;
            if (given.Count > 0 && point.Power <= given[^1].Power)
                throw row.Fault(FirstParameter + 2 * k, "The points of a cost must be in rising order of power.");
            given.Add(point);
        }

        CostPoint At(double power) => new(power, ConvexCost.CostAt([.. given], power));
        return [At(min), .. given.Where(point => point.Power > min && point.Power < max), At(max)];
    }

    /// <summary>Points so close that the chord between two of them stays within the tolerance.</summary>
    /// <param name="terms">The constant first.</param>
    private List<CostPoint> Chords(double[] terms, double min, double max, double tolerance, double demand)
    {
        // With every term counted as positive, these bound the variable cost and the curvature from above, and rise with the output.
        double[] size = [.. terms.Select((c, k) => k == 0 ? 0 : Math.Abs(c))];
        double[] curvature = [.. terms.Select((c, k) => k * (k - 1) * Math.Abs(c)).Skip(2)];
        double reach = Math.Max(Math.Abs(min), Math.Abs(max));
        double lowOutput = LowOutputShare * (demand > 0 ? Math.Min(reach, demand) : reach);

        // A chord of width h misses a function by at most h² / 8 times its greatest curvature there.
        double Error(double from, double to)
        {
            double farthestFromZero = Math.Max(Math.Abs(from), Math.Abs(to));
            return Polynomials.At(curvature, farthestFromZero) * (to - from) * (to - from) / 8;
        }

        double Allowed(double from, double to)
        {
            double nearestToZero = Math.Abs(Math.Clamp(0, from, to));
            return tolerance * Polynomials.At(size, Math.Max(lowOutput, nearestToZero));
        }

        List<double> outputs = [min];
        while (outputs[^1] < max)
        {
            double from = outputs[^1];
            double to = max;
            while (Error(from, to) > Allowed(from, to) && to > from)
                to = Math.Min(Math.BitDecrement(to), from + ChordShrinkage * (to - from));
            if (to == from || outputs.Count > MaxTiers)
                throw row.Fault(FirstParameter, $"This cost needs more than {MaxTiers:N0} tiers to stay within --cost-error.");
            ChordError = Math.Max(ChordError, Error(from, to));
            outputs.Add(to);
        }
        return outputs.ConvertAll(power => new CostPoint(power, Polynomials.At(terms, power)));
    }
}
