using System.Numerics;
using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>
/// The load-matching rows of one interval, after Bloom and Gallant: whatever the loading order, the energy that a set of suppliers leaves
/// unserved must come from the other suppliers or from emergency energy. Expected energies that keep this for every set can be had
/// from some mix of loading orders. There are too many sets to list, so rows are added as plans break them.
/// </summary>
internal sealed class LoadMatching
{
    /// <summary>A row counts as broken if it is missed by this share of the mean load.</summary>
    private const double Tolerance = 1e-8;

    /// <summary>How many of the suppliers that come next in an order are each tried as the next member of a set.</summary>
    private const int LookAhead = 4;

    /// <summary>Shares of use that agree to so many decimals are tied.</summary>
    private const int UseDecimals = 9;

    private readonly IntervalSystem system;
    private readonly PeakShaving shaving;
    private readonly LoadDuration loadAboveHydro;

    /// <summary>The rows so far. A set has a bit for each supplier.</summary>
    private readonly HashSet<(BigInteger Set, int DryQuantiles)> known = [];

    private readonly List<Affine> found = [];

    public LoadMatching(IntervalSystem system, PeakShaving shaving)
    {
        this.system = system;
        this.shaving = shaving;
        loadAboveHydro = system.Load.Less(system.HydroCapacity);
    }

    /// <summary>The most energy by which the plan that was last searched breaks a row, as a share of the mean load.</summary>
    public double WorstBreach { get; private set; }

    /// <summary>
    /// Looks for rows that a plan breaks. The sets that can bind are those loaded first: the cheapest by the plan's marginal costs, and
    /// among equal costs, those that are used the most.
    /// </summary>
    /// <param name="marginalCosts">By column.</param>
    /// <param name="margin">
    /// Rows that hold by less than this share of the hydro capacity are found as well, for a plan that will still move.
    /// </param>
    public void Search(double[] x, double[] marginalCosts, double margin)
    {
        Supplier[] suppliers = system.Suppliers;
        double Cost(int j) => marginalCosts[suppliers[j].Column];
        double Use(int j) => Math.Round(x[suppliers[j].Column] / suppliers[j].Generator.Firm, UseDecimals);

        var hydro = new HydroService(system, x);
        IEnumerable<int> all = Enumerable.Range(0, suppliers.Length);
        WorstBreach = 0;
        SearchOrder([.. all.OrderBy(Cost)], x, hydro, lookAhead: 1, margin * system.HydroCapacity);
        SearchOrder([.. all.OrderByDescending(Use).ThenBy(Cost)], x, hydro, LookAhead, margin: 0);
    }

    /// <summary>Adds the rows that have been found since the last time.</summary>
    public void AddRows(LinearProgram lp)
    {
        foreach (Affine row in found)
            row.Constrain(lp, 0, double.PositiveInfinity);
        found.Clear();
    }

    private void SearchOrder(int[] order, double[] x, HydroService hydro, int lookAhead, double margin)
    {
        double allEnergy = x[system.EmergencyColumn] + system.Suppliers.Sum(supplier => x[supplier.Column]);
        var loaded = new UnitSet(Members: 0, Convolution.None, allEnergy);
        for (int place = 0; place < order.Length; place++)
        {
            UnitSet[] candidates = [.. order.Skip(place).Take(lookAhead).Select(j => Extend(loaded, j, x))];
            var assessed = candidates.Select(candidate => (Set: candidate, Shortfall: hydro.After(candidate.Capacity)));
            var (set, shortfall) = assessed.MaxBy(candidate => candidate.Shortfall.Energy - candidate.Set.EnergyOfOthers);
            FindRows(set, shortfall, hydro, margin);
            loaded = candidates[0];
        }
    }

    private UnitSet Extend(UnitSet set, int j, double[] x)
    {
        Supplier supplier = system.Suppliers[j];
        BigInteger members = set.Members | (BigInteger.One << j);
        return new UnitSet(members, set.Capacity.With(supplier.Generator), set.EnergyOfOthers - x[supplier.Column]);
    }

    /// <summary>
    /// A set has a row for each number of quantiles whose pseudo-units run out of energy. The one that asks the most holds.
    /// </summary>
    private void FindRows(UnitSet set, Shortfall shortfall, HydroService hydro, double margin)
    {
        double scale = Math.Max(1, system.Load.Mean);
        double breach = shortfall.Energy - set.EnergyOfOthers;
        WorstBreach = Math.Max(WorstBreach, breach / scale);
        if (breach <= Tolerance * scale - margin)
            return;

        int[] choices = system.IsRandom ? [.. Enumerable.Range(0, system.Weights.Length + 1)] : [1];
        int binding = choices.MaxBy(dry => hydro.UnservedIf(shortfall, dry));
        foreach (int dry in choices)
        {
            bool isNear = margin > 0 && hydro.UnservedIf(shortfall, dry) - set.EnergyOfOthers > -margin;
            if (dry != binding && !isNear)
                continue;
            bool isNew = known.Add((set.Members, dry));
            if (isNew)
                found.Add(Row(set, dry));
        }
    }

    /// <summary>The energy of the other suppliers and of emergency, less what the set leaves unserved.</summary>
    private Affine Row(UnitSet set, int dryQuantiles)
    {
        double[] dryWeights = system.Weights[..dryQuantiles];
        Affine stochastic = Affine.Sum(dryWeights.Select((weight, k) => weight * (system.Generation[k] - system.Generation[0])));
        Affine unservedWhenDry = dryWeights.Sum() * (shaving.Unserved(set.Capacity) - shaving.PseudoEnergy) - stochastic;
        double unservedWhenWet = system.Weights[dryQuantiles..].Sum() * set.Capacity.Shortage(loadAboveHydro).Energy;
        return EnergyOfOthers(set.Members) - unservedWhenDry - unservedWhenWet;
    }

    /// <summary>The energy of emergency and of the suppliers outside a set. For a small set, the balance gives it in fewer terms.</summary>
    private Affine EnergyOfOthers(BigInteger members)
    {
        List<Affine> inside = [];
        List<Affine> outside = [];
        foreach (var (j, supplier) in system.Suppliers.Index())
        {
            bool isMember = !((members >> j) & 1).IsZero;
            List<Affine> side = isMember ? inside : outside;
            side.Add(Affine.Of(supplier.Column));
        }
        if (inside.Count >= outside.Count)
            return Affine.Sum(outside) + Affine.Of(system.EmergencyColumn);
        Affine hydro = Affine.Sum(system.Weights.Zip(system.Generation, (weight, generation) => weight * generation));
        return system.Load.Mean - hydro - Affine.Sum(inside);
    }

    /// <param name="EnergyOfOthers">What the plan has of the other suppliers and of emergency.</param>
    private sealed record UnitSet(BigInteger Members, Convolution Capacity, double EnergyOfOthers);
}
