namespace HydroDsl.Cli.Importers.Newave;

/// <summary>dger.dat. A switch is off if it is zero, or if an older deck lacks its line.</summary>
internal sealed class Settings
{
    public const string Methods = "NEWAVE's own options for sampling, convergence, cuts and equivalent reservoirs";

    /// <summary>The oldest decks end here.</summary>
    private const int FewestLines = 41;

    // Lines by their number in version 29: the options of NEWAVE's own method, and those of its reports.
    private static readonly int[] MethodLines =
    [
        2,
        10,
        25,
        31,
        42,
        44,
        46,
        49,
        50,
        52,
        53,
        54,
        62,
        65,
        66,
        67,
        68,
        69,
        72,
        73,
        74,
        75,
        77,
        89,
        91,
        92,
    ];

    private static readonly int[] ReportLines = [11, 12, 13, 14, 15, 28, 29, 30, 39, 45, 48, 59, 70, 71, 76, 85, 90, 104];

    /// <summary>The title, a heading, and details of the pre-study years and the advance dispatch, which are listed on their own.</summary>
    private static readonly int[] IgnoredLines = [1, 5, 23, 56];

    /// <summary>What a deck may turn on that the case does not have.</summary>
    private static readonly (Setting Switch, string What)[] Unconverted =
    [
        (Setting.PreStudyYears, "the years before the study; it starts from the storage that the deck gives"),
        (Setting.PreventiveRationing, "preventive rationing in the final simulation"),
        (Setting.Itaipu, "the Itaipu constraints"),
        (Setting.DemandBids, "demand-side bids"),
        (Setting.Losses, "transmission losses"),
        (Setting.ElNino, "the El Niño index in the inflow model"),
        (Setting.AdvanceDispatch, "the advance dispatch of LNG plants; they are dispatched month by month like the others"),
        (Setting.DatedSimulation, "a final simulation from another date and storage"),
        (Setting.RiskSurface, "the risk aversion surface"),
        (Setting.Emissions, "limits on emissions"),
        (Setting.AnnualInflowTerm, "the annual term of the inflow model, PAR(p)-A; the case fits a PAR(p) to each plant's inflow"),
        (Setting.GasSupply, "limits on the supply of gas"),
        (Setting.Wind, "uncertain wind"),
        (Setting.PiecewiseTurbineByRegion, "piecewise linear limits on an REE's turbined flow"),
        (Setting.PiecewiseOutflowByRegion, "piecewise linear limits on an REE's outflow"),
        (Setting.PiecewiseTurbine, "piecewise linear limits on a plant's turbined flow"),
        (Setting.PiecewiseOutflow, "piecewise linear limits on a plant's outflow"),
        (Setting.PostStudyCuts, "the cuts that value the water left at the end"),
        (Setting.Pumps, "pumping stations"),
        (Setting.Diversions, "diversion channels"),
        (Setting.FlowConstraints, "hydraulic constraints on flows, RHQ"),
        (Setting.VolumeConstraints, "hydraulic constraints on volumes, RHV"),
    ];

    private readonly Deck deck;
    private readonly Dictionary<Setting, Line> lines;

    public Settings(Deck deck)
    {
        this.deck = deck;
        LineReader reader = deck.Open("dger.dat");
        Line[] oldest = [.. Enumerable.Range(1, FewestLines).Select(_ => reader.Next($"line {FewestLines}"))];
        lines = SettingLines.Identify([.. oldest, .. reader.Remaining()]);
        foreach (Line line in lines.Values)
            line.Use(1, SettingLines.LabelWidth);

        if (Value(Setting.PeriodLength).Integer("length of a period") != 1)
            throw Value(Setting.PeriodLength).Fault("Only monthly periods can be converted.");
        Calendar = new Calendar(
            Value(Setting.FirstYear).Integer("first year", 1900, 2500),
            Value(Setting.FirstMonth).Integer("first month", 1, 12),
            Value(Setting.Years).Integer("number of years", 1, 100),
            Value(Setting.PostStudyYears).IntegerOrZero("number of post-study years", 100)
        );
        NoteUnconverted();
        NoteSecondValues();
    }

    public Calendar Calendar { get; }

    public int Iterations => Value(Setting.Iterations).Integer("number of iterations");

    public int ForwardPaths => Value(Setting.ForwardPaths).Integer("number of forward paths", 1);

    public int Openings => Value(Setting.Openings).Integer("number of openings", 1);

    public int Simulations => Value(Setting.Simulations).IntegerOrZero("number of simulated series");

    public int MaxOrder => Value(Setting.MaxOrder).Integer("greatest PAR order", 0, 12);

    public int FirstHistoryYear => Value(Setting.History).Integer("first year of history", 1800, 2500);

    /// <summary>The number of gauges in each record of vazoes.dat.</summary>
    public int Gauges => LineOf(Setting.History)[29, 1].IntegerOrZero("size of the history's records", 1) == 1 ? 600 : 320;

    public double DiscountPercent => LineOf(Setting.Discount)[22, 5].Number("discount rate", 0, 100);

    /// <summary>Whether the twelve months before the study are given by gauge. Otherwise they are given as energy, or not at all.</summary>
    public bool HasRecentFlows => Option(Setting.Trend, 2) == 2;

    public bool HasMaxTurbine => Option(Setting.TurbineLimits, 3) is 1 or 2;

    public bool HasMinTurbine => Option(Setting.TurbineLimits, 3) is 1 or 3;

    public int Option(Setting setting, int max) => lines.ContainsKey(setting) ? Value(setting).IntegerOrZero("setting", max) : 0;

    public bool IsOn(Setting setting) => Option(setting, Field.MaxCode) != 0;

    /// <summary>The initial storage of the REE in some place of their list, in percent; null if each plant has its own.</summary>
    public double? InitialPercent(int place)
    {
        if (IsOn(Setting.InitialByPlant))
            return null;
        Field percent = LineOf(Setting.InitialByRegion)[22 + 7 * (place - 1), 5];
        return percent.NumberOrListedZero("initial storage", 0, 100);
    }

    private Line LineOf(Setting setting) =>
        lines.GetValueOrDefault(setting) ?? throw deck.Fault("dger.dat", $"It has no line for '{SettingLines.LabelOf(setting)}'.");

    private Field Value(Setting setting) => LineOf(setting)[22, 4];

    private IEnumerable<Line> Present(int[] numbers) => numbers.Select(number => lines.GetValueOrDefault((Setting)number)).OfType<Line>();

    private void NoteUnconverted()
    {
        foreach (Line line in Present(IgnoredLines))
            line.Ignore();
        foreach (Line line in Present(MethodLines))
            line.Omit(Methods);
        foreach (Line line in Present(ReportLines))
            line.PassOver("options for reports, files and parallel runs");
        foreach (var (setting, what) in Unconverted.Where(feature => lines.ContainsKey(feature.Switch)))
        {
            // Further values on the line are details of the same feature.
            if (IsOn(setting))
                lines[setting].Note(what);
            lines[setting].Ignore();
        }

        // A switch counts as read even in a deck that has nothing for it to switch.
        foreach (Setting setting in lines.Keys.Where(setting => Enum.IsDefined(setting) && setting > Setting.FinalSimulation))
            IsOn(setting);
    }

    private void NoteSecondValues()
    {
        Field Second(Setting setting) => LineOf(setting).Added(27, 4, olderEnd: 25);

        Second(Setting.Openings).Omit("numbers of openings that vary by month");
        string simulatedTrend = Second(Setting.Trend).Take();
        if (simulatedTrend.Length > 0 && simulatedTrend != Value(Setting.Trend).Text)
            LineOf(Setting.Trend).Note("the simulation starts from the same recent inflows as the policy");
        if (lines.ContainsKey(Setting.LinearProduction))
            Second(Setting.LinearProduction).PassOver("options for reports, files and parallel runs");

        const int Historical = 2;
        bool isHistorical = Option(Setting.FinalSimulation, 3) == Historical;
        string what = isHistorical ? "the final simulation on the record; the case simulates sampled inflows" : Methods;
        LineOf(Setting.FinalSimulation).Omit(what);

        Line byRegion = LineOf(Setting.InitialByRegion);
        if (IsOn(Setting.InitialByPlant))
            byRegion.PassOver("initial storage by REE, as each plant has its own");
        else
            byRegion.Note("an REE's initial share of stored energy is taken as each of its plants' share of useful volume");
    }
}
