namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>
/// Loads an interval's suppliers by a solution's marginal costs, and compares the convolution with what the solution counts on.
/// </summary>
internal sealed class Valuation
{
    /// <summary>A mean power below this, in MW, is a solver's noise.</summary>
    private const double Noise = 1e-7;

    /// <summary>A price within this share of the emergency price equals it.</summary>
    private const double PriceTolerance = 1e-5;

    private readonly IntervalSystem system;
    private readonly double[] x;
    private readonly HydroService hydro;
    private readonly Supplier[] order;

    /// <summary>What is unserved before any supplier is loaded, and then after each.</summary>
    private readonly List<Shortfall> shortfalls = [];

    /// <param name="marginalCosts">By column, in the objective's money.</param>
    public Valuation(IntervalSystem system, double[] x, double[] marginalCosts)
    {
        this.system = system;
        this.x = x;
        hydro = new HydroService(system, x);
        IEnumerable<Supplier> priced = system.Suppliers.Select(supplier => Priced(supplier, marginalCosts));
        order = [.. priced.OrderBy(supplier => supplier.Price).ThenBy(IsIdle)];

        Convolution loaded = Convolution.None;
        shortfalls.Add(hydro.After(loaded));
        foreach (Supplier supplier in order)
        {
            loaded = loaded.With(supplier.Generator);
            shortfalls.Add(hydro.After(loaded));
        }
    }

    /// <summary>By how much the solution overstates what its operation costs by convolution, in the objective's money.</summary>
    public double CostError()
    {
        double[] rises = system.PriceRises(order);
        double perHour = rises.Select((rise, j) => rise * (EnergyAfter(j + 1) - shortfalls[j + 1].Energy)).Sum();
        return system.DiscountedHours * perHour;
    }

    public IntervalPlan Plan(double breach)
    {
        double[] pseudoEnergies = PseudoEnergies();
        double pseudoPower = system.IsRandom ? system.HydroCapacity - Math.Max(0, hydro.Guaranteed) : 0;
        double availability = new PseudoUnits(system.HydroCapacity).Availability(hydro.Stochastic, hydro.GreatestSurplus).Value;

        // On the report's curve, the pseudo-units share their firm power as they do their energy.
        FittedInterval fit = system.ToFit(order);
        double bandPerEnergy = hydro.Stochastic > Noise ? availability * pseudoPower / fit.Availability / hydro.Stochastic : 0;
        double[] bands = [.. order.Select((supplier, j) => IsIdle(supplier) ? 0 : fit.FullBand(j))];
        double[] pseudoBands = Array.ConvertAll(pseudoEnergies, energy => energy * bandPerEnergy);
        var operation = new Operation(hydro.Guaranteed, bands, pseudoBands, pseudoPower);
        fit.Fit(operation, isNear: true);

        LoadedSupplier Loaded(Supplier supplier, int j)
        {
            double usedCapacity = IsIdle(supplier) ? 0 : supplier.Generator.Capacity;
            return new LoadedSupplier(supplier, usedCapacity, x[supplier.Column], pseudoEnergies[j], pseudoEnergies[j + 1]);
        }

        (double Energy, double Duration) convolved = ConvolvedShortage();
        return new IntervalPlan(fit, operation, [.. order.Select(Loaded)])
        {
            Stochastic = hydro.Stochastic,
            PseudoAvailability = availability,
            Shortage = (x[system.EmergencyColumn], convolved.Duration),
            ConvolvedShortage = convolved,
            CostError = CostError(),
            Breach = breach,
        };
    }

    /// <summary>An LP does not determine the marginal cost of a supplier that stands still, but the merit order's does.</summary>
    private Supplier Priced(Supplier supplier, double[] marginalCosts)
    {
        double price = Math.Round(marginalCosts[supplier.Column] / system.DiscountedHours, MeritOrder.PriceDecimals);
        return supplier with { Price = x[supplier.Column] > Noise ? price : Math.Max(price, supplier.Price) };
    }

    private bool IsCheaperThanEmergency(Supplier supplier) => supplier.Price < system.EmergencyPrice * (1 - PriceTolerance);

    private bool IsIdle(Supplier supplier) => x[supplier.Column] <= Noise && !IsCheaperThanEmergency(supplier);

    /// <summary>What the solution has of emergency energy and of all but the first suppliers.</summary>
    private double EnergyAfter(int count) => x[system.EmergencyColumn] + order.Skip(count).Sum(supplier => x[supplier.Column]);

    /// <summary>The stochastic generation that takes the place of each supplier's energy, and last that of emergency energy.</summary>
    private double[] PseudoEnergies()
    {
        double[] after = [.. shortfalls.Select(shortfall => shortfall.Stochastic), 0];
        return [.. after.Zip(after.Skip(1), (withSupplier, without) => Math.Max(0, withSupplier - without))];
    }

    /// <summary>
    /// A supplier that is as dear as emergency energy at the margin has less energy than is asked of it, and runs for that share of the
    /// time.
    /// </summary>
    private (double Energy, double Duration) ConvolvedShortage()
    {
        int cheaper = order.Count(IsCheaperThanEmergency);
        Shortfall withoutThem = shortfalls[cheaper];
        IEnumerable<Generator> running = order.Where(supplier => !IsIdle(supplier)).Select(supplier => supplier.Generator);
        Shortfall withThem = hydro.After(Convolution.Of(running));
        double asked = withoutThem.Energy - withThem.Energy;
        double given = order.Skip(cheaper).Sum(supplier => x[supplier.Column]);
        double share = asked > Noise ? Math.Clamp(given / asked, 0, 1) : 0;
        return (double.Lerp(withoutThem.Energy, withThem.Energy, share), double.Lerp(withoutThem.Duration, withThem.Duration, share));
    }
}
