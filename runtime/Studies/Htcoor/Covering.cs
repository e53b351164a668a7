using System.Runtime.InteropServices;
using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Nonlinear;

namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>
/// The rows by which an interval's suppliers and hydro pseudo-units cover its power-energy curve. Each has a band of power, and the
/// curve gives the energy between the band's ends, which is the most that it can produce.
/// </summary>
internal sealed class Covering
{
    private const double Infinity = double.PositiveInfinity;

    /// <summary>The span of a band's end, as a share of the highest power, since the curve bends too much over its whole range.</summary>
    private const double EndSpanShare = 0.3;

    private readonly IntervalSystem system;
    private readonly LinearProgram lp;
    private readonly List<NonlinearTerm> terms;
    private readonly List<double> start;

    /// <summary>The hydro generation of the driest quantile.</summary>
    private readonly Affine guaranteed;

    /// <summary>The expected hydro generation beyond that.</summary>
    private readonly Affine stochastic;

    private readonly Affine pseudoPower;
    private readonly bool hasPseudoUnits;

    /// <summary>The ends of the bands: zero, then a pseudo-unit's and a supplier's in turn, and last a pseudo-unit's.</summary>
    private readonly List<Affine> ends = [0];

    /// <param name="program">Gets the new columns and rows.</param>
    /// <param name="terms">Gets their nonlinear terms.</param>
    /// <param name="start">Gets a value for each new column.</param>
    public Covering(IntervalSystem system, NonlinearProgram program, List<NonlinearTerm> terms, List<double> start)
    {
        this.system = system;
        this.terms = terms;
        this.start = start;
        lp = program.Lp;
        FirstRow = lp.Rows;
        Interval = system.ToFit(system.Suppliers);
        guaranteed = system.Generation[0];
        stochastic = Affine.Sum(system.Generation.Select((generation, k) => system.Weights[k] * generation)) - guaranteed;
        hasPseudoUnits = system.Generation.Length > 1 && Interval.HydroCapacity > 0;

        double[] x = [.. start];
        double startPseudoPower = Interval.HydroCapacity - Math.Max(0, guaranteed.At(x));
        double highestPower = Interval.Capacity + Interval.HydroCapacity / Interval.Availability;
        AddBands(x, startPseudoPower, highestPower);
        pseudoPower = hasPseudoUnits ? AddPseudoPower(startPseudoPower) : 0;
        foreach (var (column, _) in ends.SelectMany(end => end.Terms))
            program.OwnSpans[column] = EndSpanShare * highestPower;
        AddEmergencyRow();
        AddEnergyRows();
    }

    public FittedInterval Interval { get; }

    public int FirstRow { get; }

    private int SupplierCount => Interval.Suppliers.Length;

    /// <summary>By how much the fitted functions overstate what a solution costs by convolution, in the objective's money.</summary>
    public double CostError(double[] x) => system.DiscountedHours * Interval.CostError(OperationAt(x), x[system.EmergencyColumn]);

    public IntervalPlan Plan(double[] x)
    {
        Operation operation = OperationAt(x);
        double lossOfLoad = Interval.LossOfLoad.Positive(operation.Guaranteed, Interval.Idle(operation)).Value;
        return new IntervalPlan(Interval, operation, Loading(operation, x))
        {
            Stochastic = stochastic.At(x),
            PseudoAvailability = PseudoAvailability(x),
            Shortage = (x[system.EmergencyColumn], Math.Min(1, lossOfLoad)),
            ConvolvedShortage = Interval.Shortage(operation),
            CostError = CostError(x),
        };
    }

    public Operation OperationAt(double[] x)
    {
        double Width(int band) => Math.Max(0, ends[band + 1].At(x) - ends[band].At(x));
        double[] bands = [.. Enumerable.Range(0, SupplierCount).Select(j => Width(2 * j + 1))];
        double[] pseudoBands = [.. Enumerable.Range(0, SupplierCount + 1).Select(j => Width(2 * j))];
        return new Operation(guaranteed.At(x), bands, pseudoBands, pseudoPower.At(x));
    }

    private Affine SupplierBand(int j) => ends[2 * j + 2] - ends[2 * j + 1];

    /// <summary>That of the pseudo-unit before supplier j.</summary>
    private Affine PseudoBand(int j) => ends[2 * j + 1] - ends[2 * j];

    /// <param name="startValue">A function of the earlier columns.</param>
    private Affine AddColumn(double upper, Affine startValue)
    {
        start.Add(startValue.At(CollectionsMarshal.AsSpan(start)));
        return Affine.Of(lp.AddColumn(0, 0, upper));
    }

    /// <summary>At the start, every supplier has its full band, and one pseudo-unit has all the stochastic generation.</summary>
    private void AddBands(double[] x, double startPseudoPower, double highestPower)
    {
        double startBand = PseudoAvailability(x) * startPseudoPower / Interval.Availability;
        int startPlace = Interval.PseudoUnitPlace(guaranteed.At(x), stochastic.At(x), startBand);
        for (int j = 0; j <= SupplierCount; j++)
        {
            AddPseudoBand(j, j == startPlace ? startBand : 0, highestPower);
            if (j == SupplierCount)
                break;
            ends.Add(AddColumn(highestPower, ends[^1] + Interval.FullBand(j)));
            SupplierBand(j).Constrain(lp, 0, Interval.FullBand(j));
        }
    }

    private void AddPseudoBand(int j, double startWidth, double highestPower)
    {
        if (!hasPseudoUnits)
        {
            ends.Add(ends[^1]);
            return;
        }
        ends.Add(AddColumn(highestPower, ends[^1] + startWidth));

        // The first starts at zero, so its column's bound is enough.
        if (j > 0)
            PseudoBand(j).Constrain(lp, 0, Infinity);
    }

    /// <summary>The pseudo-units have the capacity that the guaranteed generation leaves. Their firm power limits their bands.</summary>
    private Affine AddPseudoPower(double startValue)
    {
        Affine power = AddColumn(Interval.HydroCapacity, startValue);
        (guaranteed + power).Constrain(lp, -Infinity, Interval.HydroCapacity);

        Affine bands = Affine.Sum(Enumerable.Range(0, SupplierCount + 1).Select(PseudoBand));
        int row = (Interval.Availability * bands).Constrain(lp, -Infinity, 0);
        Affine greatestSurplus = system.Generation[^1] - guaranteed;
        terms.Add(new NonlinearTerm(row, -1, new PseudoUnits(Interval.HydroCapacity), [power, stochastic, greatestSurplus]));
        return power;
    }

    /// <summary>Emergency energy is at least its fitted function of the idle capacity.</summary>
    private void AddEmergencyRow()
    {
        double allCapacity = Interval.HydroCapacity + Interval.Capacity;
        Affine firm = Affine.Sum(Enumerable.Range(0, SupplierCount).Select(j => Interval.Availability * SupplierBand(j)));
        Affine unused = allCapacity - guaranteed - pseudoPower - firm;
        Affine idle = AddColumn(allCapacity - Interval.HydroRange.Low, unused);
        (idle - unused).Constrain(lp, 0, 0);

        int row = Affine.Of(system.EmergencyColumn).Constrain(lp, 0, Infinity);
        terms.Add(new NonlinearTerm(row, -1, new EmergencyEnergy(Interval), [guaranteed, idle]));
    }

    /// <summary>
    /// A supplier's energy and a slack add up to the energy of its band. The pseudo-units get what those bands leave of the whole.
    /// Without pseudo-units, the last supplier does.
    /// </summary>
    private void AddEnergyRows()
    {
        var curve = new CurveEnergy(Interval);
        List<Affine> energies = [stochastic];
        foreach (var (j, supplier) in Interval.Suppliers.Index())
        {
            if (!hasPseudoUnits && j == SupplierCount - 1)
            {
                energies.Add(Affine.Of(supplier.Column));
                break;
            }
            Affine slack = AddColumn(Infinity, 0);
            Affine bandEnergy = Affine.Of(supplier.Column) + slack;
            energies.Add(bandEnergy);
            int row = bandEnergy.Constrain(lp, 0, 0);
            terms.Add(new NonlinearTerm(row, -1, curve, [ends[2 * j + 2], guaranteed]));
            terms.Add(new NonlinearTerm(row, 1, curve, [ends[2 * j + 1], guaranteed]));

            // Its band already holds it to its firm output.
            lp.Upper[supplier.Column] = Infinity;
        }
        int totalRow = Affine.Sum(energies).Constrain(lp, -Infinity, 0);
        terms.Add(new NonlinearTerm(totalRow, -1, curve, [ends[^1], guaranteed]));
    }

    private double PseudoAvailability(double[] x)
    {
        double greatestSurplus = system.Generation[^1].At(x) - guaranteed.At(x);
        return new PseudoUnits(Interval.HydroCapacity).Availability(stochastic.At(x), greatestSurplus).Value;
    }

    private LoadedSupplier[] Loading(Operation operation, double[] x)
    {
        PowerEnergyCurve curve = Interval.Curve(operation.Guaranteed);
        double EnergyUpTo(int end) => curve.EnergyAt(ends[end].At(x)).Energy.Value;
        double PseudoEnergy(int j) => EnergyUpTo(2 * j + 1) - EnergyUpTo(2 * j);
        LoadedSupplier Loaded(Supplier supplier, int j)
        {
            double usedCapacity = supplier.Generator.Capacity * operation.Bands[j] / Interval.FullBand(j);
            return new LoadedSupplier(supplier, usedCapacity, x[supplier.Column], PseudoEnergy(j), PseudoEnergy(j + 1));
        }

        return [.. Interval.Suppliers.Select(Loaded)];
    }
}
