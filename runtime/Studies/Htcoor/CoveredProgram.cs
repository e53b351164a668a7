using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Nonlinear;

namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>
/// The network's LP, with each interval's <see cref="PeakShaving"/> and the <see cref="LoadMatching"/> rows found so far.
/// </summary>
internal sealed class CoveredProgram
{
    /// <summary>The share of an interval's cost by which the chords of peak shaving may overstate it.</summary>
    private const double ChordTolerance = 2e-5;

    /// <summary>The share of its price by which a supplier is made dearer than the last of the same price.</summary>
    private const double TieBreak = 1e-7;

    /// <summary>For that, a price counts as at least this share of the emergency price, so that free suppliers are ranked too.</summary>
    private const double MinTiePrice = 0.01;

    private readonly Network network;
    private readonly IntervalSystem[] systems;
    private readonly Workers workers;
    private readonly PeakShaving[] shavings;
    private readonly LoadMatching[] matchings;
    private int sideTrials;

    /// <param name="start">The optimum of the LP with mean loads. The first rows are those that it breaks in the merit order.</param>
    public CoveredProgram(Network network, IntervalSystem[] systems, double[] start, Workers workers)
    {
        this.network = network;
        this.systems = systems;
        this.workers = workers;
        Lp = network.Lp.Copy();

        var ends = new (double[] Generating, double[] Pumping)[systems.Length];
        workers.Run(systems.Length, (_, t) => ends[t] = EndsOfPieces(systems[t]));
        shavings = [.. systems.Select((system, t) => new PeakShaving(Lp, system, ends[t].Generating, ends[t].Pumping, start))];
        matchings = [.. systems.Zip(shavings, (system, shaving) => new LoadMatching(system, shaving))];
        foreach (IntervalSystem system in systems)
            BreakTies(system);

        // There are no duals yet, so each supplier's rank stands in for its marginal cost.
        var ranks = new double[Lp.Columns];
        foreach (var (rank, supplier) in systems.SelectMany(system => system.Suppliers.Index()))
            ranks[supplier.Column] = rank;
        AddRowsFor(start, ranks, margin: 0);
    }

    /// <summary>With linear stand-ins for the nonlinear functions.</summary>
    public LinearProgram Lp { get; }

    public bool HasCurves => network.Curves.Count > 0;

    /// <summary>By interval, <see cref="LoadMatching.WorstBreach"/> of the plan that rows were last added for.</summary>
    public double[] Breaches => Array.ConvertAll(matchings, matching => matching.WorstBreach);

    /// <summary>Adds the rows that a plan breaks, and returns whether any was new.</summary>
    /// <param name="margin">Rows that hold by less than this share of the hydro capacity are added as well.</param>
    public bool AddRows(double[] x, double[] duals, double margin) =>
        AddRowsFor(x, MeritOrder.MarginalCosts(network, Lp.Cost, duals), margin);

    /// <summary>By how much a plan overstates what it costs by convolution.</summary>
    public double CostError(double[] x, double[] duals)
    {
        double[] marginalCosts = MeritOrder.MarginalCosts(network, network.Lp.Cost, duals);
        return systems.Sum(system => new Valuation(system, x, marginalCosts).CostError());
    }

    /// <summary>The program on the true hydro curves, with the outputs that <see cref="Programs.Compact"/> substitutes out.</summary>
    public (NonlinearProgram Program, CurveOutput[] Substituted) WithCurves()
    {
        var (program, substituted) = Programs.Compact(Lp, network.Curves);
        return (program with { SuitsInteriorPoint = true }, substituted);
    }

    /// <summary>The LP of what is left to decide when all that enters a nonlinear function stays as it is in a plan.</summary>
    public LinearProgram WithCurvesHeldAt(double[] x)
    {
        var (lp, terms) = WithCurves().Program;
        foreach (NonlinearTerm term in terms)
        {
            IEnumerable<int> inRow = lp.Column[lp.RowStart[term.Row]..lp.RowEnd(term.Row)];
            foreach (int column in term.Columns.Concat(inRow))
                lp.Lower[column] = lp.Upper[column] = x[column];
            lp.RowLower[term.Row] = double.NegativeInfinity;
            lp.RowUpper[term.Row] = double.PositiveInfinity;
        }
        return lp;
    }

    /// <summary>Opens the other side of zero wherever a plan's net generation has crossed to it. Returns whether it has anywhere.</summary>
    public bool FollowSides(double[] x)
    {
        bool hasCrossed = false;
        foreach (PeakShaving shaving in shavings)
            hasCrossed |= shaving.Follow(x);
        return hasCrossed;
    }

    /// <summary>
    /// An interval without net generation might gain by pumping for another that has none either. So some of them are opened for pumping
    /// and the rest for generation, by each binary digit of their number in turn, which tries every pair both ways round.
    /// The last trial leaves them open for generation. Returns whether there was another trial to make.
    /// </summary>
    public bool TryNextSides(double[] x)
    {
        int digits = int.Log2(shavings.Length - 1) + 1;
        int[] undecided = [.. Enumerable.Range(0, shavings.Length).Where(t => shavings[t].IsUndecided(x))];
        if (undecided.Length == 0 || sideTrials > 2 * digits)
            return false;
        var (digit, pumpingValue) = Math.DivRem(sideTrials, 2);
        foreach (int t in undecided)
        {
            bool isLastTrial = digit >= digits;
            int digitOfInterval = (t >> digit) & 1;
            shavings[t].Open(forPumping: !isLastTrial && digitOfInterval == pumpingValue);
        }
        sideTrials++;
        return true;
    }

    /// <summary>The pieces of peak shaving are placed to follow the cost of loading the suppliers in their merit order.</summary>
    private static (double[] Generating, double[] Pumping) EndsOfPieces(IntervalSystem system)
    {
        IEnumerable<double> prices = system.Suppliers.Select(supplier => supplier.Price).Append(system.EmergencyPrice);
        double firstPrice = Math.Abs(prices.Min());
        List<(Convolution Units, double Rise)> steps = [];
        Convolution loaded = Convolution.None;
        foreach (var (supplier, rise) in system.Suppliers.Zip(system.PriceRises(system.Suppliers)))
        {
            loaded = loaded.With(supplier.Generator);
            if (rise > 0)
                steps.Add((loaded, rise));
        }

        double Cost(double guaranteed)
        {
            LoadDuration shaved = system.Load.Shaved(guaranteed, system.HydroCapacity);
            return firstPrice * shaved.Mean + steps.Sum(step => step.Rise * step.Units.Shortage(shaved).Energy);
        }

        var (low, high) = system.HydroRange;

        // With random inflows, generation is a pseudo-unit and shaves nothing, so one piece is enough.
        double[] generating = system.IsRandom && high > 0 ? [0, high] : Breakpoints.Of(Cost, 0, high, ChordTolerance);
        double[] pumping = Breakpoints.Of(Cost, low, 0, ChordTolerance);
        return (generating, [.. pumping.Reverse()]);
    }

    /// <summary>Suppliers of one price could be loaded in any order, and the LP would try them all. A trace of cost fixes one.</summary>
    private void BreakTies(IntervalSystem system)
    {
        foreach (IGrouping<double, Supplier> tied in system.Suppliers.GroupBy(supplier => supplier.Price))
        {
            double price = Math.Max(Math.Abs(tied.Key), MinTiePrice * system.EmergencyPrice);
            foreach (var (rank, supplier) in tied.Index())
                Lp.Cost[supplier.Column] += rank * TieBreak * price * system.DiscountedHours;
        }
    }

    private bool AddRowsFor(double[] x, double[] marginalCosts, double margin)
    {
        int rowsBefore = Lp.Rows;
        workers.Run(matchings.Length, (_, t) => matchings[t].Search(x, marginalCosts, margin));
        foreach (LoadMatching matching in matchings)
            matching.AddRows(Lp);
        return Lp.Rows > rowsBefore;
    }
}
