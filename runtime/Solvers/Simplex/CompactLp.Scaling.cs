namespace HydroDsl.Runtime.Solvers.Simplex;

// Scaling by powers of two, which loses no digits. Afterwards matrix entries, typical values and typical costs are near 1.
internal sealed partial class CompactLp
{
    /// <summary>Passes of geometric scaling, on rows and on columns in turn.</summary>
    private const int GeometricPasses = 12;

    /// <summary>A bound or right-hand side below this says nothing about a variable's scale.</summary>
    private const double NegligibleBound = 1e-9;

    /// <summary>The lower quartile of the bounds becomes 1, since large ones often just mean "no limit".</summary>
    private const double TypicalBoundQuantile = 0.25;

    /// <summary>Caps the median unit, so that the primal tolerance stays small in the user's units.</summary>
    private const double MaxMedianUnit = 1024;

    // The dual tolerance is a share of the cheapest cost, within limits.
    private const double DualToleranceShare = 1e-7;
    private const double MinDualTolerance = 1e-15;
    private const double MaxDualTolerance = 1e-10;

    private const double MinReach = 1e-4;
    private const double MaxReach = 1e4;

    /// <summary>For each column and row, the original value of one scaled unit.</summary>
    public double[] Unit { get; private set; } = [];

    /// <summary>The money in one scaled unit of cost.</summary>
    public double CostUnit { get; private set; }

    /// <summary>The error allowed in a scaled dual: far below the cheapest cost.</summary>
    public double DualTolerance { get; private set; }

    /// <summary>For each column and row, about how far its scaled value can range.</summary>
    public double[] Reach => field ??= MeasureReach();

    private static double NearestPowerOfTwo(double x) => Math.ScaleB(1, Math.ILogB(x * Math.Sqrt(2)));

    /// <summary>Sorts the values. The quantile of none is 1.</summary>
    private static double Quantile(List<double> values, double share)
    {
        values.Sort();
        return values.Count == 0 ? 1 : values[(int)(share * (values.Count - 1))];
    }

    private static double Median(List<double> values) => Quantile(values, 0.5);

    private void Rescale()
    {
        Unit = new double[Columns + Rows];
        Array.Fill(Unit, 1);
        ScaleGeometrically();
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
        for (int variable = 0; variable < Unit.Length; variable++)
            Rescale(Curves[variable], Unit[variable]);

        // The first outcome's curves are among those just scaled.
        for (int k = Reshaped.Length; k < ReshapedCurves.Length; k++)
            Rescale(ReshapedCurves[k], Unit[Reshaped[k % Reshaped.Length]]);
    }

    private void Rescale(CurveRange curve, double unit)
    {
        foreach (ref Breakpoint breakpoint in BreakpointsOf(curve))
        {
            breakpoint.Cost /= CostUnit;
            if (Math.Abs(breakpoint.Point) < CostCurve.Far)
                breakpoint.Point /= unit;
            if (Math.Abs(breakpoint.Slope) < CostCurve.Far)
                breakpoint.Slope *= unit / CostUnit;
        }
    }

    /// <summary>A column reaches across its finite breakpoints, and a row as far as any one column can take it.</summary>
    private double[] MeasureReach()
    {
        var reach = new double[Columns + Rows];
        for (int j = 0; j < Columns; j++)
            reach[j] = FiniteLength(Curves[j]);
        for (int i = 0; i < Rows; i++)
        {
            for (int k = RowStart[i]; k < RowStart[i + 1]; k++)
                reach[Columns + i] = Math.Max(reach[Columns + i], Math.Abs(Values[0][k]) * reach[Column[k]]);
        }
        return Array.ConvertAll(reach, size => size == 0 ? 1 : Math.Clamp(size, MinReach, MaxReach));
    }

    /// <summary>The distance between a curve's outermost finite breakpoints; 1 if they coincide.</summary>
    private double FiniteLength(CurveRange curve)
    {
        double min = double.MaxValue;
        double max = double.MinValue;
        foreach (Breakpoint breakpoint in BreakpointsOf(curve))
        {
            if (Math.Abs(breakpoint.Point) < CostCurve.Far)
            {
                min = Math.Min(min, breakpoint.Point);
                max = Math.Max(max, breakpoint.Point);
            }
        }
        return max > min ? max - min : 1;
    }

    private Span<Breakpoint> BreakpointsOf(CurveRange curve) => Breakpoints.AsSpan(curve.First, curve.Last - curve.First + 1);

    /// <summary>Geometric scaling: gives each row, then each column, entries whose extremes have a geometric mean of 1.</summary>
    private void ScaleGeometrically()
    {
        var smallest = new double[Unit.Length];
        var largest = new double[Unit.Length];
        for (int pass = 0; pass < GeometricPasses; pass++)
        {
            bool scalesRows = pass % 2 == 0;
            MeasureEntries(scalesRows, smallest, largest);
            for (int variable = 0; variable < Unit.Length; variable++)
            {
                if (largest[variable] == 0)
                    continue;
                double mean = Math.Sqrt(smallest[variable] * largest[variable]);
                Unit[variable] *= NearestPowerOfTwo(scalesRows ? mean : 1 / mean);
            }
        }
    }

    /// <summary>Finds the sizes of the smallest and largest scaled entries of each row, or of each column.</summary>
    private void MeasureEntries(bool byRow, double[] smallest, double[] largest)
    {
        Array.Fill(smallest, double.MaxValue);
        Array.Clear(largest);
        for (int i = 0; i < Rows; i++)
        {
            for (int k = RowStart[i]; k < RowStart[i + 1]; k++)
            {
                double size = Math.Abs(Values[0][k]) * Unit[Column[k]] / Unit[Columns + i];
                int variable = byRow ? Columns + i : Column[k];
                if (size > 0)
                {
                    smallest[variable] = Math.Min(smallest[variable], size);
                    largest[variable] = Math.Max(largest[variable], size);
                }
            }
        }
    }

    /// <summary>
    /// Geometric scaling leaves one free factor for each connected component of the matrix. The component's bounds and
    /// right-hand sides set it.
    /// </summary>
    private void ChooseValueUnits()
    {
        foreach (IGrouping<int, int> component in ConnectedComponents())
        {
            List<double> scaledBounds = [];
            List<double> units = [];
            foreach (int variable in component)
            {
                units.Add(Unit[variable]);
                double shift = variable < Columns ? 0 : Shifts[variable - Columns];
                foreach (Breakpoint breakpoint in BreakpointsOf(Curves[variable]))
                {
                    double bound = Math.Abs(breakpoint.Point + shift);
                    if (bound is > NegligibleBound and < CostCurve.Far)
                        scaledBounds.Add(bound / Unit[variable]);
                }
            }

            double typicalBound = Quantile(scaledBounds, TypicalBoundQuantile);
            double factor = NearestPowerOfTwo(Math.Min(typicalBound, MaxMedianUnit / Median(units)));
            foreach (int variable in component)
                Unit[variable] *= factor;
        }
    }

    /// <summary>The columns and rows that entries join, found by union-find with path halving.</summary>
    private ILookup<int, int> ConnectedComponents()
    {
        int[] parent = [.. Enumerable.Range(0, Unit.Length)];
        int Root(int variable)
        {
            while (parent[variable] != variable)
            {
                parent[variable] = parent[parent[variable]];
                variable = parent[variable];
            }
            return variable;
        }

        for (int i = 0; i < Rows; i++)
        {
            for (int k = RowStart[i]; k < RowStart[i + 1]; k++)
                parent[Root(Column[k])] = Root(Columns + i);
        }
        return Enumerable.Range(0, Unit.Length).ToLookup(Root);
    }

    /// <summary>Makes the median slope 1. The future cost is money itself, so it is counted in the same unit.</summary>
    private void ChooseCostUnit()
    {
        List<double> slopes = [];
        for (int variable = 0; variable < Unit.Length; variable++)
        {
            if (variable == FutureColumn)
                continue;
            foreach (Breakpoint breakpoint in BreakpointsOf(Curves[variable]))
            {
                double slope = Math.Abs(breakpoint.Slope);
                if (slope is > 0 and < CostCurve.Far)
                    slopes.Add(slope * Unit[variable]);
            }
        }

        CostUnit = NearestPowerOfTwo(Median(slopes));
        double cheapest = Quantile(slopes, 0);
        DualTolerance = Math.Clamp(DualToleranceShare * cheapest / CostUnit, MinDualTolerance, MaxDualTolerance);
        Unit[FutureColumn] = CostUnit;
    }
}
