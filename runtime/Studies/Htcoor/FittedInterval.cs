using HydroDsl.Runtime.Contract;

namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>
/// One interval's load and suppliers, with the smooth functions that are fitted to their convolution: the power-energy curve, the
/// emergency energy and the loss of load. Energies are mean powers.
/// </summary>
internal sealed class FittedInterval
{
    /// <summary>A power below this, in MW, counts as none.</summary>
    private const double MinPower = 1e-6;

    /// <summary>A supplier that uses this share of its band uses all of it.</summary>
    private const double FullUse = 1 - 1e-6;

    /// <summary>The share of all capacity that counts as a large change in power.</summary>
    private const double ScaleShare = 0.1;

    /// <summary>The share of all capacity by which more is left idle from one trial operation to the next.</summary>
    private const double IdleStepShare = 0.03;

    // The weights, against 1 for the others, of the operation that is fitted around when the optimum is thought to be near it.
    private const double NearShortageWeight = 1000;
    private const double NearCurveWeight = 2;

    /// <summary>The availability of the pseudo-units at the curve's end.</summary>
    private const double EndPseudoAvailability = 0.5;

    private readonly bool isRandom;
    private ShapeModel shapes = new(0, 1, []);

    /// <param name="suppliers">In merit order.</param>
    /// <param name="isRandom">Whether inflows have several quantiles, so that there are pseudo-units.</param>
    public FittedInterval(
        IntervalData data,
        Supplier[] suppliers,
        double emergencyPrice,
        (double Low, double High) hydroRange,
        bool isRandom
    )
    {
        this.isRandom = isRandom;
        Load = new LoadDuration(data.Hours, data.Loads);
        HydroCapacity = data.HydroCapacity;
        Suppliers = suppliers;
        EmergencyPrice = emergencyPrice;
        HydroRange = hydroRange;
        Capacity = suppliers.Sum(supplier => supplier.Generator.Capacity);
        Availability = Capacity > 0 ? suppliers.Sum(supplier => supplier.Generator.Firm) / Capacity : 1;
    }

    public LoadDuration Load { get; }

    public Supplier[] Suppliers { get; }

    /// <summary>That of all suppliers.</summary>
    public double Capacity { get; }

    public double HydroCapacity { get; }

    /// <summary>The min and max hydro generation, net of pumping.</summary>
    public (double Low, double High) HydroRange { get; }

    public double EmergencyPrice { get; }

    /// <summary>The suppliers' mean availability, which is the duration of the curve's straight part.</summary>
    public double Availability { get; }

    public ShortageFit Emergency { get; private set; } = new(0, -1, 0);

    public ShortageFit LossOfLoad { get; private set; } = new(0, -1, 0);

    /// <summary>A supplier's full power on the curve: as much as gives its own firm output at the mean availability.</summary>
    public double FullBand(int j) => Suppliers[j].Generator.Firm / Availability;

    public PowerEnergyCurve Curve(DualNumber guaranteed) => Curve(shapes.At(guaranteed), guaranteed);

    /// <summary>The capacity that is not put to use: on outage, left out of a supplier's band, or hydro without a pseudo-unit.</summary>
    public double Idle(Operation operation) => Idle(operation.Guaranteed, operation.PseudoPower, Availability * operation.Bands.Sum());

    /// <summary>How many suppliers come before a pseudo-unit that is to give some energy, if there were no outages.</summary>
    public int PseudoUnitPlace(double guaranteed, double energy, double band)
    {
        LoadDuration shaved = Load.Shaved(guaranteed, HydroCapacity);
        double below = 0;
        foreach (var (j, supplier) in Suppliers.Index())
        {
            below += supplier.Generator.Firm;
            double energyInBand = shaved.Above(below).Energy - shaved.Above(below + Availability * band).Energy;
            if (energyInBand < energy)
                return j;
        }
        return Suppliers.Length;
    }

    /// <summary>Fits every function to convolutions of operations around one.</summary>
    /// <param name="isNear">Whether the optimum is thought to be near that operation. If not, all generation is covered alike.</param>
    public void Fit(Operation around, bool isNear)
    {
        double[] trials = TrialGenerations(around.Guaranteed, isNear);
        FitShortages(around, trials, isNear ? NearShortageWeight : 1);

        CurveSample Sample(double guaranteed, double weight)
        {
            LoadDuration shaved = Load.Shaved(guaranteed, HydroCapacity);
            return new CurveSample(guaranteed, shaved.Base, Targets(around, shaved), weight);
        }

        CurveSample centre = Sample(around.Guaranteed, isNear ? NearCurveWeight : 1);
        IEnumerable<CurveSample> others = trials.Except([around.Guaranteed]).Select(guaranteed => Sample(guaranteed, 1));
        double scale = ScaleShare * (Capacity + HydroCapacity) + MinPower;
        shapes = CurveFit.Fit([centre, .. others], scale, (shape, guaranteed) => Curve(shape, guaranteed));
    }

    /// <summary>
    /// The emergency energy and the loss of load of an operation, by convolution. An emergency takes little water, so the pseudo-units'
    /// power counts as certain. But nothing gives more energy than its band holds.
    /// </summary>
    public (double Energy, double Duration) Shortage(Operation operation)
    {
        LoadDuration shaved = Load.Shaved(operation.Guaranteed, HydroCapacity, operation.PseudoPower);
        var (energy, duration) = Convolution.Of(UnitsInUse(operation)).Shortage(shaved);
        double beyondBands = Load.Mean - operation.Guaranteed - Availability * operation.Top;
        return (Math.Max(energy, beyondBands), duration);
    }

    /// <summary>By how much the fitted functions overstate what an operation costs by convolution, in $/h.</summary>
    public double CostError(Operation operation, double emergency)
    {
        CurveTarget[] targets = Targets(operation, Load.Shaved(operation.Guaranteed, HydroCapacity));
        double ofCurve = CurveFit.CostError(Curve(operation.Guaranteed), targets);
        double lastRise = EmergencyPrice - (Suppliers.LastOrDefault()?.Price ?? 0);
        return ofCurve + lastRise * (emergency - Shortage(operation).Energy);
    }

    /// <summary>
    /// The curve ends where all capacity is in use. If it ended with the capacity that a plan does use, the plan could idle dear units
    /// to bend it, and so give the cheap ones more energy than the load has for them.
    /// </summary>
    private PowerEnergyCurve Curve(CurveShape shape, DualNumber guaranteed)
    {
        DualNumber spareHydro = HydroCapacity - guaranteed;
        DualNumber idle = (1 - Availability) * Capacity + (isRandom ? 0 : spareHydro);
        DualNumber pseudoBand = isRandom ? EndPseudoAvailability * spareHydro / Availability : 0;
        DualNumber energy = Load.Mean - guaranteed - Emergency.Positive(guaranteed, idle);
        return new PowerEnergyCurve(shape, Availability, energy, Capacity + pseudoBand, LossOfLoad.At(guaranteed, idle));
    }

    private double Idle(double guaranteed, double pseudoPower, double firm) => HydroCapacity - guaranteed - pseudoPower + Capacity - firm;

    /// <summary>Five guaranteed generations: a tenth of the range apart around the present one, or else spread over the range.</summary>
    private double[] TrialGenerations(double present, bool isNear)
    {
        double high = HydroRange.High;
        double low = Math.Max(HydroRange.Low, Math.Min(0, present));
        double centre = isNear ? present : (high + low) / 2;
        double stepsInRange = isNear ? 10 : 5;
        double Trial(int k) => Math.Clamp(centre + k * (high - low) / stepsInRange, low, high);
        return [.. Enumerable.Range(-2, 5).Select(Trial).Distinct()];
    }

    /// <summary>Each supplier, with as much of its capacity as its band uses.</summary>
    private Generator[] UnitsInUse(Operation operation)
    {
        var units = new Generator[Suppliers.Length];
        for (int j = 0; j < units.Length; j++)
        {
            Generator unit = Suppliers[j].Generator;
            double use = operation.Bands[j] / FullBand(j);
            units[j] = use < FullUse ? unit with { Capacity = unit.Capacity * Math.Max(0, use) } : unit;
        }
        return units;
    }

    /// <summary>The ends of the suppliers' and pseudo-units' bands, but for the last.</summary>
    private CurveTarget[] Targets(Operation operation, LoadDuration shaved)
    {
        List<(Generator Unit, double Price)> loaded = LoadingOrder(operation);
        double[] served = Convolution.Served(shaved, [.. loaded.Select(band => band.Unit)]);
        List<CurveTarget> targets = [];
        double power = 0;
        for (int k = 0; k < loaded.Count - 1; k++)
        {
            power += loaded[k].Unit.Firm / Availability;
            double rise = Math.Max(0, loaded[k + 1].Price - loaded[k].Price);
            targets.Add(new CurveTarget(power, served[k], rise));
        }
        return [.. targets];
    }

    /// <summary>The suppliers, with the pseudo-units between them. A pseudo-unit's price is the mean of its neighbours'.</summary>
    private List<(Generator Unit, double Price)> LoadingOrder(Operation operation)
    {
        Generator[] units = UnitsInUse(operation);
        List<(Generator Unit, double Price)> loaded = [];
        if (units.Length == 0)
            return loaded;
        for (int j = 0; j <= units.Length; j++)
        {
            if (operation.PseudoBands[j] > MinPower)
            {
                double priceBefore = Suppliers[Math.Max(0, j - 1)].Price;
                double priceAfter = Suppliers[Math.Min(j, units.Length - 1)].Price;
                var pseudoUnit = new Generator(Availability * operation.PseudoBands[j], OutageRate: 0);
                loaded.Add((pseudoUnit, (priceBefore + priceAfter) / 2));
            }
            if (j < units.Length)
                loaded.Add((units[j], Suppliers[j].Price));
        }
        return loaded;
    }

    /// <summary>Observes the shortage with more and less guaranteed generation, and more and less idle capacity of each sort.</summary>
    private void FitShortages(Operation around, double[] trialGenerations, double centreWeight)
    {
        Generator[] units = UnitsInUse(around);
        Convolution outages = Convolution.Of(units);
        double usedCapacity = units.Sum(unit => unit.Capacity);
        double usedFirm = units.Sum(unit => unit.Firm);
        List<Observation> energies = [];
        List<Observation> durations = [];
        void Observe(double guaranteed, double idleHydro, double idleThermal, double weight)
        {
            double pseudoPower = isRandom ? Math.Clamp(HydroCapacity - guaranteed - idleHydro, 0, HydroCapacity) : 0;

            // All the units in use grow or shrink alike.
            double scale = usedCapacity > 0 ? Math.Clamp(Capacity - idleThermal, 0, Capacity) / usedCapacity : 1;
            var (energy, duration) = outages.Shortage(Load.Shaved(guaranteed, HydroCapacity, pseudoPower), scale);
            double idle = Idle(guaranteed, pseudoPower, scale * usedFirm);
            energies.Add(new Observation(guaranteed, idle, energy, weight));
            durations.Add(new Observation(guaranteed, idle, duration, weight));
        }

        double hydroNow = HydroCapacity - around.Guaranteed - around.PseudoPower;
        double thermalNow = Capacity - usedCapacity;
        double idleStep = IdleStepShare * (Capacity + HydroCapacity);
        Observe(around.Guaranteed, hydroNow, thermalNow, centreWeight);
        foreach (double guaranteed in trialGenerations)
        {
            foreach (double share in (double[])[0, 0.5, 1, 1.25])
                Observe(guaranteed, share * hydroNow, share * thermalNow, 1);
            for (int steps = 1; steps <= 3; steps++)
            {
                double more = steps * idleStep;
                if (isRandom)
                    Observe(guaranteed, hydroNow + more / 2, thermalNow + more / 2, 1);
                else
                    Observe(guaranteed, hydroNow, thermalNow + more, 1);
            }
        }

        var (low, high) = HydroRange;
        Emergency = ShortageFit.Of(energies, low, high - low);
        LossOfLoad = ShortageFit.Of(durations, low, high - low);
    }
}
