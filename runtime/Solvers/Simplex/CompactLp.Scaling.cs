namespace HydroDsl.Runtime.Solvers.Simplex;

// Scaling by powers of two, which loses no digits. Afterwards matrix entries, typical values and typical prices are near 1.
internal sealed partial class CompactLp
{
    /// <summary>For each column and row, the original value of one scaled unit.</summary>
    public double[] Unit { get; private set; } = [];

    /// <summary>The money in one scaled unit of cost.</summary>
    public double CostUnit { get; private set; }

    /// <summary>The error allowed in a scaled price: far below the cheapest one.</summary>
    public double PriceTolerance { get; private set; }

    /// <summary>For each column and row, about how far its scaled value can range.</summary>
    public double[] Reach => field ??= MeasureReach();

    private static double PowerOfTwo(double x) => Math.ScaleB(1, Math.ILogB(x * Math.Sqrt(2)));

    private static double Quantile(List<double> values, double share)
    {
        values.Sort();
        return values.Count == 0 ? 1 : values[(int)(share * (values.Count - 1))];
    }

    private void Rescale()
    {
        Unit = new double[Columns + Rows];
        Array.Fill(Unit, 1);
        BalanceMatrix();
        ChooseValueUnits();
        ChooseCostUnit();

        for (int i = 0; i < Rows; i++)
        {
            Shifts[i] /= Unit[Columns + i];
            foreach (double[] values in Values)
            {
                for (int k = RowStart[i]; k < RowStart[i + 1]; k++)
                    values[k] *= Unit[Column[k]] / Unit[Columns + i];
            }
        }
        for (int k = 0; k < MovingShifts.Length; k++)
            MovingShifts[k] /= Unit[Columns + Moving[k % Moving.Length]];
        for (int v = 0; v < Unit.Length; v++)
            Rescale(Curves[v], Unit[v]);
        for (int k = Reshaped.Length; k < ReshapedCurves.Length; k++)
            Rescale(ReshapedCurves[k], Unit[Reshaped[k % Reshaped.Length]]);
    }

    private void Rescale((int First, int Last) curve, double unit)
    {
        foreach (ref Breakpoint knot in KnotsOf(curve))
        {
            knot.Cost /= CostUnit;
            if (Math.Abs(knot.Point) < CostCurve.Far)
                knot.Point /= unit;
            if (Math.Abs(knot.Slope) < CostCurve.Far)
                knot.Slope *= unit / CostUnit;
        }
    }

    /// <summary>A column reaches across its finite knots, and a row as far as any one column can take it.</summary>
    private double[] MeasureReach()
    {
        var reach = new double[Columns + Rows];
        for (int j = 0; j < Columns; j++)
        {
            var (least, most) = (double.MaxValue, double.MinValue);
            foreach (Breakpoint knot in KnotsOf(Curves[j]))
                (least, most) = Math.Abs(knot.Point) < CostCurve.Far ? (Math.Min(least, knot.Point), Math.Max(most, knot.Point)) : (least, most);
            reach[j] = most > least ? most - least : 1;
        }
        for (int i = 0; i < Rows; i++)
        {
            for (int k = RowStart[i]; k < RowStart[i + 1]; k++)
                reach[Columns + i] = Math.Max(reach[Columns + i], Math.Abs(Values[0][k]) * reach[Column[k]]);
        }
        return Array.ConvertAll(reach, size => size == 0 ? 1 : Math.Clamp(size, 1e-4, 1e4));
    }

    private Span<Breakpoint> KnotsOf((int First, int Last) curve) => Knots.AsSpan(curve.First, curve.Last - curve.First + 1);

    /// <summary>Alternately gives each row, then each column, entries whose extremes have a geometric mean of 1.</summary>
    private void BalanceMatrix()
    {
        double[] least = new double[Unit.Length], most = new double[Unit.Length];
        for (int pass = 0; pass < 12; pass++)
        {
            bool rows = pass % 2 == 0;
            Array.Fill(least, double.MaxValue);
            Array.Clear(most);
            for (int i = 0; i < Rows; i++)
            {
                for (int k = RowStart[i]; k < RowStart[i + 1]; k++)
                {
                    double size = Math.Abs(Values[0][k]) * Unit[Column[k]] / Unit[Columns + i];
                    int v = rows ? Columns + i : Column[k];
                    if (size > 0)
                        (least[v], most[v]) = (Math.Min(least[v], size), Math.Max(most[v], size));
                }
            }
            for (int v = 0; v < Unit.Length; v++)
            {
                if (most[v] > 0)
                    Unit[v] *= PowerOfTwo(rows ? Math.Sqrt(least[v] * most[v]) : 1 / Math.Sqrt(least[v] * most[v]));
            }
        }
    }

    /// <summary>
    /// Balancing leaves one free factor for each connected part of the matrix. It is set by the smaller of the part's bounds and
    /// right-hand sides, since large ones often just mean "no limit", and is capped so that tolerances stay small in the user's units.
    /// </summary>
    private void ChooseValueUnits()
    {
        int[] parent = [.. Enumerable.Range(0, Unit.Length)];
        int Root(int v)
        {
            while (parent[v] != v)
                v = parent[v] = parent[parent[v]];
            return v;
        }
        for (int i = 0; i < Rows; i++)
        {
            for (int k = RowStart[i]; k < RowStart[i + 1]; k++)
                parent[Root(Column[k])] = Root(Columns + i);
        }

        foreach (IGrouping<int, int> part in Enumerable.Range(0, Unit.Length).ToLookup(Root))
        {
            List<double> sizes = [], units = [];
            foreach (int v in part)
            {
                units.Add(Unit[v]);
                foreach (Breakpoint knot in KnotsOf(Curves[v]))
                {
                    if (Math.Abs(knot.Point + (v < Columns ? 0 : Shifts[v - Columns])) is > 1e-9 and < CostCurve.Far and double size)
                        sizes.Add(size / Unit[v]);
                }
            }
            double factor = PowerOfTwo(Math.Min(Quantile(sizes, 0.25), 1024 / Quantile(units, 0.5)));
            foreach (int v in part)
                Unit[v] *= factor;
        }
    }

    private void ChooseCostUnit()
    {
        List<double> prices = [];
        for (int v = 0; v < Unit.Length; v++)
        {
            foreach (Breakpoint knot in KnotsOf(Curves[v]))
            {
                if (v != Kept.Length && Math.Abs(knot.Slope) is > 0 and < CostCurve.Far and double price)
                    prices.Add(price * Unit[v]);
            }
        }
        CostUnit = PowerOfTwo(Quantile(prices, 0.5));
        PriceTolerance = Math.Clamp(1e-7 * Quantile(prices, 0) / CostUnit, 1e-15, 1e-10);
        Unit[Kept.Length] = CostUnit;
    }
}
