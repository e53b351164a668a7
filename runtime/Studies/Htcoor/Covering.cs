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

    private readonly IntervalSystem system;
    private readonly Affine[] generation;
    private readonly Affine stochastic, pseudoPower = 0;

    /// <summary>The ends of the bands: zero, then a pseudo-unit's and a supplier's in turn, and last a pseudo-unit's.</summary>
    private readonly List<Affine> ends = [0];

    /// <param name="start">Gets a value for each new column.</param>
    public Covering(IntervalSystem system, NonlinearProgram program, List<NonlinearTerm> terms, List<double> start)
    {
        LinearProgram lp = program.Lp;
        Interval interval = system.ToFit(system.Suppliers);
        this.system = system;
        generation = system.Generation;
        Interval = interval;
        FirstRow = lp.Rows;
        Affine Add(double upper, Affine first)
        {
            start.Add(first.At(System.Runtime.InteropServices.CollectionsMarshal.AsSpan(start)));
            return Affine.Of(lp.AddColumn(0, 0, upper));
        }

        Affine guaranteed = generation[0];
        stochastic = Affine.Sum(generation.Select((quantile, k) => system.Weights[k] * quantile)) - guaranteed;
        bool isRandom = generation.Length > 1 && interval.HydroCapacity > 0;
        double availability = interval.Availability, highest = interval.Capacity + interval.HydroCapacity / availability;
        double[] first = [.. start];
        double firstPower = interval.HydroCapacity - Math.Max(0, guaranteed.At(first)), firstBand = Availability(first) * firstPower / availability;
        int firstPlace = interval.PlaceFor(guaranteed.At(first), Stochastic(first), firstBand);
        List<Affine> firm = [], pseudoBands = [];
        for (int j = 0; j <= interval.Suppliers.Length; j++)
        {
            ends.Add(isRandom ? Add(highest, ends[^1] + (j == firstPlace ? firstBand : 0)) : ends[^1]);
            pseudoBands.Add(ends[^1] - ends[^2]);
            if (isRandom && j > 0)
                pseudoBands[j].Constrain(lp, 0, Infinity);
            if (j == interval.Suppliers.Length)
                break;
            ends.Add(Add(highest, ends[^1] + interval.FullBand(j)));
            (ends[^1] - ends[^2]).Constrain(lp, 0, interval.FullBand(j));
            firm.Add(availability * (ends[^1] - ends[^2]));
        }
        if (isRandom)
        {
            pseudoPower = Add(interval.HydroCapacity, firstPower);
            (guaranteed + pseudoPower).Constrain(lp, -Infinity, interval.HydroCapacity);
            terms.Add(new((availability * Affine.Sum(pseudoBands)).Constrain(lp, -Infinity, 0), -1, new PseudoUnits(interval.HydroCapacity), [pseudoPower, stochastic, generation[^1] - guaranteed]));
        }

        foreach (var (column, _) in ends.SelectMany(end => end.Terms))
            program.OwnSpans[column] = 0.3 * highest;

        Affine unused = interval.HydroCapacity + interval.Capacity - guaranteed - pseudoPower - Affine.Sum(firm);
        Affine idle = Add(interval.HydroCapacity + interval.Capacity - interval.HydroRange.Low, unused);
        (idle - unused).Constrain(lp, 0, 0);
        terms.Add(new(Affine.Of(system.EmergencyColumn).Constrain(lp, 0, Infinity), -1, new EmergencyEnergy(interval), [guaranteed, idle]));

        // The pseudo-units get what the suppliers' bands leave of the whole. Without them, the last supplier does.
        var curve = new CurveEnergy(interval);
        List<Affine> energies = [stochastic];
        foreach (var (j, supplier) in interval.Suppliers.Index())
        {
            energies.Add(Affine.Of(supplier.Column));
            if (!isRandom && j == interval.Suppliers.Length - 1)
                break;
            energies[^1] += Add(Infinity, 0);
            int row = energies[^1].Constrain(lp, 0, 0);
            terms.AddRange([new(row, -1, curve, [ends[2 * j + 2], guaranteed]), new(row, 1, curve, [ends[2 * j + 1], guaranteed])]);

            // Its band already holds it to its firm output.
            lp.Upper[supplier.Column] = Infinity;
        }
        terms.Add(new(Affine.Sum(energies).Constrain(lp, -Infinity, 0), -1, curve, [ends[^1], guaranteed]));
    }

    public Interval Interval { get; }

    public int FirstRow { get; }

    /// <summary>By how much the fitted functions overstate what a solution costs by convolution, in the objective's money.</summary>
    public double CostError(double[] x) => system.DiscountedHours * Interval.CostError(OperationAt(x), x[system.EmergencyColumn]);

    public IntervalPlan Plan(double[] x)
    {
        Operation operation = OperationAt(x);
        double lossOfLoad = Interval.LossOfLoad.Positive(operation.Guaranteed, Interval.Idle(operation)).Value;
        return new IntervalPlan(Interval, operation, Loading(operation, x))
        {
            Stochastic = Stochastic(x),
            PseudoAvailability = Availability(x),
            Shortage = (x[system.EmergencyColumn], Math.Min(1, lossOfLoad)),
            ConvolvedShortage = Interval.Shortage(operation),
            CostError = CostError(x),
        };
    }

    public Operation OperationAt(double[] x)
    {
        double[] widths = [.. ends.Zip(ends.Skip(1), (from, to) => Math.Max(0, to.At(x) - from.At(x)))];
        return new Operation(generation[0].At(x), [.. widths.Where((_, k) => k % 2 == 1)], [.. widths.Where((_, k) => k % 2 == 0)], pseudoPower.At(x));
    }

    private double Stochastic(double[] x) => stochastic.At(x);

    private double Availability(double[] x) =>
        new PseudoUnits(Interval.HydroCapacity).Availability(Stochastic(x), generation[^1].At(x) - generation[0].At(x)).Value;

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
