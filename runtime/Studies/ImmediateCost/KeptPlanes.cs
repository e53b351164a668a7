using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.ImmediateCost;

/// <summary>
/// A stage's cost as a function of the states before and after it, from below. Each plane comes from the duals of one solve with
/// every step, and holds in every outcome with that outcome's right-hand sides. The stage with mean data is a first lower bound.
/// </summary>
/// <remarks>The columns are copies of the incoming states, then the cost. A key is a plane's index.</remarks>
internal sealed class KeptPlanes(StageLp hourly, double unit) : LazyRows
{
    private readonly List<(double[] Slopes, double[] Constants)> planes = [];

    /// <summary>The mean stage, bounded by the planes; null if prices or coefficients are random, since a plane would then hold in one outcome only.</summary>
    public static StageLp? Relaxation(StageLp hourly, StageLp mean, int incoming)
    {
        if (hourly.Cost.Concat(hourly.Value).Concat(hourly.Couplings.Select(coupling => coupling.Coefficient)).Any(number => number.IsRandom))
            return null;
        var lp = new StageLpBuilder();
        double unit = mean.TypicalPrice;
        for (int j = 0; j < mean.Columns; j++)
            lp.AddColumn(0, mean.Lower[j], mean.Upper[j]);
        for (int k = 0; k <= incoming; k++)
            lp.AddColumn(k < incoming ? 0 : unit, double.NegativeInfinity, double.PositiveInfinity);
        for (int i = 0, next = 0; i < mean.Rows; i++)
        {
            lp.AddRow(mean.RowLower[i], mean.RowUpper[i]);
            for (int k = mean.RowStart[i]; k < mean.RowStart[i + 1]; k++)
                lp.AddEntry(mean.Column[k], mean.Value[k]);
            for (; next < mean.Couplings.Length && mean.Couplings[next].Row == i; next++)
                lp.AddCoupling(mean.Couplings[next].State, mean.Couplings[next].Coefficient);
        }
        for (int k = 0; k < incoming; k++)
        {
            lp.AddRow(0, 0);
            lp.AddEntry(mean.Columns + k, 1);
            lp.AddCoupling(k, -1);
        }
        lp.AddRow(mean.Offset / unit, double.PositiveInfinity);
        lp.AddEntry(mean.Columns + incoming, 1);
        for (int j = 0; j < mean.Columns; j++)
            lp.AddEntry(j, -mean.Cost[j] / unit);
        return lp.Build(mean.StateColumns, mean.Outcomes) with { Lazy = new KeptPlanes(hourly, unit) { Columns = [.. Enumerable.Range(mean.Columns, incoming + 1)], Tolerance = 1e-8 } };
    }

    /// <summary>The plane that touches the cost at an optimal answer.</summary>
    public (double[] Slopes, double[] Constants) PlaneAt(in StageAnswer answer)
    {
        var (draw, incoming, values, duals) = answer;
        int states = hourly.StateColumns.Length;
        double[] reduced = Array.ConvertAll(hourly.Cost, cost => cost[0]), slopes = new double[states + incoming.Length + 1];
        double cost = reduced.Zip(values, (price, value) => price * value).Sum();
        Number change = hourly.Offset;
        void Move(double price, Number lower, Number upper)
        {
            if ((price > 0 ? lower : upper) is { IsRandom: true } side && price != 0)
                change += price * (side - side[draw]);
        }

        for (int i = 0; i < hourly.Rows; i++)
        {
            Move(duals[i], hourly.RowLower[i], hourly.RowUpper[i]);
            for (int k = hourly.RowStart[i]; k < hourly.RowStart[i + 1]; k++)
                reduced[hourly.Column[k]] -= duals[i] * hourly.Value[k][0];
        }
        for (int k = 0; k < states; k++)
            (slopes[k], reduced[hourly.StateColumns[k]]) = (reduced[hourly.StateColumns[k]], 0);
        for (int j = 0; j < reduced.Length; j++)
            Move(reduced[j], hourly.Lower[j], hourly.Upper[j]);
        foreach (var (row, state, coefficient) in hourly.Couplings)
            slopes[states + state] -= duals[row] * coefficient[0];
        cost -= hourly.StateColumns.Select(j => values[j]).Concat(incoming).Zip(slopes, (x, slope) => x * slope).Sum();
        slopes[^1] = -unit;
        return (Array.ConvertAll(slopes, slope => slope / unit), [.. Enumerable.Range(0, hourly.Outcomes).Select(outcome => (cost + change[outcome]) / unit)]);
    }

    /// <summary>Returns false if it has the plane already.</summary>
    public bool Add((double[] Slopes, double[] Constants) plane)
    {
        static bool Same(double[] a, double[] b) => a.Zip(b).All(pair => Math.Abs(pair.First - pair.Second) <= 1e-12 * (1 + Math.Abs(pair.First)));
        if (planes.Exists(known => Same(known.Constants, plane.Constants) && Same(known.Slopes, plane.Slopes)))
            return false;
        planes.Add(plane);
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override int[]? MostViolated(ReadOnlySpan<double> point, int outcome)
    {
        var (worst, most) = (-1, Tolerance + 1e-11 * Math.Abs(point[^1]));
        for (int id = 0; id < planes.Count; id++)
        {
            var (slopes, constants) = planes[id];
            double excess = constants[outcome];
            for (int k = 0; k < slopes.Length; k++)
                excess += slopes[k] * point[k];
            if (excess > most)
                (worst, most) = (id, excess);
        }
        return worst < 0 ? null : [worst];
    }

    public override void Slopes(int[] key, Span<double> slopes) => planes[key[0]].Slopes.CopyTo(slopes);

    public override double Constant(int[] key, int outcome) => planes[key[0]].Constants[outcome];
}
