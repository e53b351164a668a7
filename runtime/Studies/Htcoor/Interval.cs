using HydroDsl.Runtime.Contract;

namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>A thermal plant or contract in one interval.</summary>
/// <param name="Column">Its mean power in the program.</param>
/// <param name="Price">What its energy costs at the margin, in $/MWh.</param>
internal sealed record Supplier(int Part, int Column, Generator Generator, double Price);

/// <summary>How an interval's capacity is used. Powers are on the power-energy curve, where all units have one availability.</summary>
/// <param name="Guaranteed">The hydro generation of the driest quantile.</param>
/// <param name="Bands">The power of each supplier.</param>
/// <param name="PseudoBands">That of the hydro pseudo-unit before each supplier, and of the one after the last.</param>
/// <param name="PseudoPower">The pseudo-units' power at their own availability.</param>
internal sealed record Operation(double Guaranteed, double[] Bands, double[] PseudoBands, double PseudoPower)
{
    public double Top => Bands.Sum() + PseudoBands.Sum();
}

/// <summary>One interval's load and suppliers, with the functions that stand for their convolution. Energies are mean powers.</summary>
internal sealed class Interval
{
    private readonly bool isRandom;

    /// <param name="suppliers">In merit order.</param>
    public Interval(IntervalData data, Supplier[] suppliers, double emergencyPrice, (double Low, double High) hydroRange, bool isRandom)
    {
        (Load, HydroCapacity, Suppliers, EmergencyPrice, HydroRange, this.isRandom) = (new LoadDuration(data.Hours, data.Loads), data.HydroCapacity, suppliers, emergencyPrice, hydroRange, isRandom);
        Capacity = suppliers.Sum(supplier => supplier.Generator.Capacity);
        Availability = Capacity > 0 ? suppliers.Sum(supplier => supplier.Generator.Firm) / Capacity : 1;
    }

    public LoadDuration Load { get; }

    public Supplier[] Suppliers { get; }

    public double Capacity { get; }

    public double HydroCapacity { get; }

    /// <summary>The least and the most hydro generation, net of pumping.</summary>
    public (double Low, double High) HydroRange { get; }

    public double EmergencyPrice { get; }

    /// <summary>The suppliers' mean availability, which is the duration of the curve's straight part.</summary>
    public double Availability { get; }

    public ShortageFit Emergency { get; private set; } = new(0, -1, 0);

    public ShortageFit LossOfLoad { get; private set; } = new(0, -1, 0);

    private ShapeModel Shapes { get; set; } = new(0, 1, []);

    /// <summary>A supplier's full power on the curve: as much as gives its own firm output at the mean availability.</summary>
    public double FullBand(int j) => Suppliers[j].Generator.Firm / Availability;

    public PowerEnergyCurve Curve(Dual guaranteed) => Curve(Shapes.At(guaranteed), guaranteed);

    /// <summary>The capacity that is not put to use: on outage, left out of a supplier's band, or hydro without a pseudo-unit.</summary>
    public double Idle(Operation operation) => Idle(operation.Guaranteed, operation.PseudoPower, Availability * operation.Bands.Sum());

    /// <summary>How many suppliers come before a pseudo-unit that is to give some energy, if there were no outages.</summary>
    public int PlaceFor(double guaranteed, double energy, double band)
    {
        LoadDuration rest = Load.Shaved(guaranteed, HydroCapacity);
        double below = 0;
        return Suppliers.TakeWhile(supplier => rest.Above(below += supplier.Generator.Firm).Energy - rest.Above(below + Availability * band).Energy >= energy).Count();
    }

    /// <summary>Fits every function to convolutions of operations around one.</summary>
    /// <param name="isNear">Whether the optimum is thought to be near that operation. If not, the fit covers all guaranteed generation alike.</param>
    public void Fit(Operation around, bool isNear)
    {
        double high = HydroRange.High, low = Math.Max(HydroRange.Low, Math.Min(0, around.Guaranteed)), scale = 0.1 * (Capacity + HydroCapacity) + 1e-6;
        double[] levels = [.. Enumerable.Range(-2, 5).Select(k => Math.Clamp(isNear ? around.Guaranteed + k * (high - low) / 10 : (high + low) / 2 + k * (high - low) / 5, low, high)).Distinct()];
        FitShortages(around, levels, isNear ? 1000 : 1);
        CurveSample Sample(double guaranteed, double weight)
        {
            LoadDuration rest = Load.Shaved(guaranteed, HydroCapacity);
            return new(guaranteed, rest.Base, Targets(around, rest), weight);
        }

        Shapes = CurveFit.Fit([Sample(around.Guaranteed, isNear ? 2 : 1), .. levels.Except([around.Guaranteed]).Select(level => Sample(level, 1))], scale, (shape, guaranteed) => Curve(shape, guaranteed));
    }

    /// <summary>
    /// The emergency energy and the loss of load of an operation, by convolution. An emergency takes little water, so the pseudo-units'
    /// power counts as certain. But nothing gives more energy than its band holds.
    /// </summary>
    public (double Energy, double Duration) Shortage(Operation operation)
    {
        var (energy, duration) = Convolution.Of(Generators(operation)).Shortage(Load.Shaved(operation.Guaranteed, HydroCapacity, operation.PseudoPower));
        return (Math.Max(energy, Load.Mean - operation.Guaranteed - Availability * operation.Top), duration);
    }

    /// <summary>By how much the fitted functions overstate what an operation costs by convolution, in $/h.</summary>
    public double CostError(Operation operation, double emergency) =>
        CurveFit.CostError(Curve(operation.Guaranteed), Targets(operation, Load.Shaved(operation.Guaranteed, HydroCapacity)))
        + (EmergencyPrice - (Suppliers.LastOrDefault()?.Price ?? 0)) * (emergency - Shortage(operation).Energy);

    /// <summary>
    /// The curve ends where all capacity is in use, with pseudo-units that are available half the time. If it ended with the capacity
    /// that a plan does use, the plan could idle dear units to bend it, and so give the cheap ones more energy than the load has for them.
    /// </summary>
    private PowerEnergyCurve Curve(CurveShape shape, Dual guaranteed)
    {
        Dual spare = HydroCapacity - guaranteed, idle = (1 - Availability) * Capacity + (isRandom ? 0 : spare), pseudo = isRandom ? 0.5 * spare / Availability : 0;
        return new(shape, Availability, Load.Mean - guaranteed - Emergency.Positive(guaranteed, idle), Capacity + pseudo, LossOfLoad.At(guaranteed, idle));
    }

    private double Idle(double guaranteed, double pseudoPower, double firm) => HydroCapacity - guaranteed - pseudoPower + Capacity - firm;

    private Generator[] Generators(Operation operation) =>
        [.. Suppliers.Select((supplier, j) => supplier.Generator with { Capacity = supplier.Generator.Capacity * (operation.Bands[j] / FullBand(j) is < 1 - 1e-6 and var used ? Math.Max(0, used) : 1) })];

    /// <summary>The ends of the suppliers' and pseudo-units' bands. A pseudo-unit's energy is worth what it saves: the mean of its neighbours' prices.</summary>
    private CurveTarget[] Targets(Operation operation, LoadDuration rest)
    {
        Generator[] own = Generators(operation);
        List<(Generator Unit, double Price)> loaded = [];
        for (int j = 0; j <= own.Length && own.Length > 0; j++)
        {
            if (operation.PseudoBands[j] > 1e-6)
                loaded.Add((new Generator(Availability * operation.PseudoBands[j], 0), (Suppliers[Math.Max(0, j - 1)].Price + Suppliers[Math.Min(j, own.Length - 1)].Price) / 2));
            if (j < own.Length)
                loaded.Add((own[j], Suppliers[j].Price));
        }
        double[] served = Convolution.Served(rest, [.. loaded.Select(band => band.Unit)]);
        double power = 0;
        return [.. loaded.SkipLast(1).Select((band, k) => new CurveTarget(power += band.Unit.Firm / Availability, served[k], Math.Max(0, loaded[k + 1].Price - band.Price)))];
    }

    /// <summary>Tries more and less guaranteed generation, and more and less idle capacity of each sort.</summary>
    private void FitShortages(Operation around, double[] levels, double focus)
    {
        var (low, high) = HydroRange;
        Generator[] units = Generators(around);
        Convolution thermal = Convolution.Of(units);
        double used = units.Sum(unit => unit.Capacity), idleHydro = HydroCapacity - around.Guaranteed - around.PseudoPower;
        double reach = 0.03 * (Capacity + HydroCapacity);
        List<Observation> energies = [], durations = [];
        void Observe(double guaranteed, double hydro, double idleThermal, double weight)
        {
            double pseudo = isRandom ? Math.Clamp(HydroCapacity - guaranteed - hydro, 0, HydroCapacity) : 0, kept = used > 0 ? Math.Clamp(Capacity - idleThermal, 0, Capacity) : 0;
            var (energy, duration) = thermal.Shortage(Load.Shaved(guaranteed, HydroCapacity, pseudo), used > 0 ? kept / used : 1);
            double idle = Idle(guaranteed, pseudo, used > 0 ? kept / used * units.Sum(unit => unit.Firm) : 0);
            energies.Add(new(guaranteed, idle, energy, weight));
            durations.Add(new(guaranteed, idle, duration, weight));
        }

        Observe(around.Guaranteed, idleHydro, Capacity - used, focus);
        foreach (double guaranteed in levels)
        {
            foreach (double share in (double[])[0, 0.5, 1, 1.25])
                Observe(guaranteed, share * idleHydro, share * (Capacity - used), 1);
            foreach (double more in (double[])[reach, 2 * reach, 3 * reach])
                Observe(guaranteed, idleHydro + (isRandom ? more / 2 : 0), Capacity - used + (isRandom ? more / 2 : more), 1);
        }
        (Emergency, LossOfLoad) = (ShortageFit.Of(energies, low, high - low), ShortageFit.Of(durations, low, high - low));
    }
}
