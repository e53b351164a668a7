using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.ImmediateCost;

/// <summary>
/// An outer approximation of a stage's cost, as a function of the states before and after it. Each plane comes from the duals of one
/// solve with every step, and holds in every outcome with that outcome's right sides. The stage with mean data is a first lower bound.
/// </summary>
/// <remarks>The columns are copies of the incoming states, then the cost. A key is a plane's index.</remarks>
/// <param name="costUnit">The money in one unit of the cost column.</param>
internal sealed class KeptPlanes(StageLp hourly, double costUnit) : LazyRows
{
    private const double AbsoluteTolerance = 1e-8;

    /// <summary>The share of the cost that is added to the tolerance of a violation.</summary>
    private const double RelativeTolerance = 1e-11;

    /// <summary>Two planes whose numbers all agree to this share are the same.</summary>
    private const double DuplicateTolerance = 1e-12;

    /// <summary>Each has a constant for every outcome.</summary>
    private readonly List<(double[] Slopes, double[] Constants)> planes = [];

    /// <summary>
    /// The mean stage, with its cost bounded by the planes.
    /// Null if costs or coefficients are random, since a plane would then hold in one outcome only.
    /// </summary>
    /// <param name="incoming">How many states the stage starts from.</param>
    public static StageLp? Relaxation(StageLp hourly, StageLp mean, int incoming)
    {
        IEnumerable<Number> couplings = hourly.Couplings.Select(coupling => coupling.Coefficient);
        if (hourly.Cost.Concat(hourly.Value).Concat(couplings).Any(number => number.IsRandom))
            return null;

        var lp = new StageLpBuilder();
        double costUnit = mean.TypicalPrice;
        int firstCopy = mean.Columns;
        int costColumn = firstCopy + incoming;
        for (int j = 0; j < mean.Columns; j++)
            lp.AddColumn(0, mean.Lower[j], mean.Upper[j]);
        for (int state = 0; state < incoming; state++)
            lp.AddColumn(0, double.NegativeInfinity, double.PositiveInfinity);
        lp.AddColumn(costUnit, double.NegativeInfinity, double.PositiveInfinity);

        CopyRows(mean, lp);
        for (int state = 0; state < incoming; state++)
        {
            lp.AddRow(0, 0);
            lp.AddEntry(firstCopy + state, 1);
            lp.AddCoupling(state, -1);
        }

        // The cost is at least that of the mean stage.
        lp.AddRow(mean.Offset / costUnit, double.PositiveInfinity);
        lp.AddEntry(costColumn, 1);
        for (int j = 0; j < mean.Columns; j++)
            lp.AddEntry(j, -mean.Cost[j] / costUnit);

        var kept = new KeptPlanes(hourly, costUnit)
        {
            Columns = [.. Enumerable.Range(firstCopy, incoming + 1)],
            Tolerance = AbsoluteTolerance,
        };
        return lp.Build(mean.StateColumns, mean.Outcomes) with { Lazy = kept };
    }

    /// <summary>The plane that touches the cost at an optimal answer of the stage with every step.</summary>
    public (double[] Slopes, double[] Constants) PlaneAt(in StageAnswer answer)
    {
        var (draw, incoming, values, duals) = answer;
        int states = hourly.StateColumns.Length;
        double[] reducedCosts = ReducedCosts(duals);

        // An outgoing state's reduced cost is its slope, and so does not count as the dual of its bounds.
        var slopes = new double[states + incoming.Length + 1];
        foreach (var (k, j) in hourly.StateColumns.Index())
        {
            slopes[k] = reducedCosts[j];
            reducedCosts[j] = 0;
        }
        foreach (var (row, state, coefficient) in hourly.Couplings)
            slopes[states + state] -= duals[row] * coefficient[0];

        double cost = hourly.Cost.Zip(values, (unitCost, value) => unitCost[0] * value).Sum();
        IEnumerable<double> point = hourly.StateColumns.Select(j => values[j]).Concat(incoming);
        double intercept = cost - point.Zip(slopes, (x, slope) => x * slope).Sum();
        Number shift = ShiftByOutcome(draw, duals, reducedCosts);
        double[] constants = [.. Enumerable.Range(0, hourly.Outcomes).Select(outcome => (intercept + shift[outcome]) / costUnit)];
        slopes[^1] = -costUnit;
        return (Array.ConvertAll(slopes, slope => slope / costUnit), constants);
    }

    /// <summary>Returns false if it has the plane already.</summary>
    public bool Add((double[] Slopes, double[] Constants) plane)
    {
        if (planes.Exists(known => AreSame(known.Constants, plane.Constants) && AreSame(known.Slopes, plane.Slopes)))
            return false;
        planes.Add(plane);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override int[]? MostViolated(ReadOnlySpan<double> point, int outcome)
    {
        int worstPlane = -1;
        double worstViolation = Tolerance + RelativeTolerance * Math.Abs(point[^1]);
        for (int id = 0; id < planes.Count; id++)
        {
            var (slopes, constants) = planes[id];
            double violation = constants[outcome];
            for (int k = 0; k < slopes.Length; k++)
                violation += slopes[k] * point[k];
            if (violation > worstViolation)
            {
                worstPlane = id;
                worstViolation = violation;
            }
        }
        return worstPlane < 0 ? null : [worstPlane];
    }

    public override void Slopes(int[] key, Span<double> slopes) => planes[key[0]].Slopes.CopyTo(slopes);

    public override double Constant(int[] key, int outcome) => planes[key[0]].Constants[outcome];

    private static bool AreSame(double[] a, double[] b) =>
        a.Zip(b).All(pair => Math.Abs(pair.First - pair.Second) <= DuplicateTolerance * (1 + Math.Abs(pair.First)));

    private static void CopyRows(StageLp from, StageLpBuilder to)
    {
        // The couplings are in the order of their rows.
        int next = 0;
        for (int i = 0; i < from.Rows; i++)
        {
            to.AddRow(from.RowLower[i], from.RowUpper[i]);
            for (int k = from.RowStart[i]; k < from.RowStart[i + 1]; k++)
                to.AddEntry(from.Column[k], from.Value[k]);
            for (; next < from.Couplings.Length && from.Couplings[next].Row == i; next++)
                to.AddCoupling(from.Couplings[next].State, from.Couplings[next].Coefficient);
        }
    }

    private double[] ReducedCosts(double[] duals)
    {
        double[] reducedCosts = Array.ConvertAll(hourly.Cost, cost => cost[0]);
        for (int i = 0; i < hourly.Rows; i++)
        {
            for (int k = hourly.RowStart[i]; k < hourly.RowStart[i + 1]; k++)
                reducedCosts[hourly.Column[k]] -= duals[i] * hourly.Value[k][0];
        }
        return reducedCosts;
    }

    /// <summary>By outcome, the objective's constant, plus each dual times the change in its limit from the draw that was solved.</summary>
    private Number ShiftByOutcome(int draw, double[] duals, double[] reducedCosts)
    {
        Number shift = hourly.Offset;
        void AddLimit(double dual, Number lower, Number upper)
        {
            Number binding = dual > 0 ? lower : upper;
            if (binding.IsRandom && dual != 0)
                shift += dual * (binding - binding[draw]);
        }

        for (int i = 0; i < hourly.Rows; i++)
            AddLimit(duals[i], hourly.RowLower[i], hourly.RowUpper[i]);
        for (int j = 0; j < reducedCosts.Length; j++)
            AddLimit(reducedCosts[j], hourly.Lower[j], hourly.Upper[j]);
        return shift;
    }
}
