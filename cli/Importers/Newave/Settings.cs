namespace HydroDsl.Cli.Importers.Newave;

/// <summary>The lines of dger.dat that hold a switch. Zero is off, as is a line that an older deck lacks.</summary>
internal enum Switch
{
    InitialByPlant = 22,
    MaintenanceYears = 33,
    Trend = 34,
    Itaipu = 35,
    DemandBids = 36,
    Losses = 37,
    BlocksByYear = 40,
    Withdrawals = 41,
    SecurityCurves = 43,
    ExchangeGroups = 47,
    AdditionalLoads = 51,
    AdvanceDispatch = 55,
    MinimumHydroPower = 57,
    RiskSurface = 60,
    Cvar = 61,
    IgnoreMinimumOutflow = 63,
    PlantGroups = 64,
    SeasonalMinimumStorage = 78,
    SeasonalMaximumStorage = 79,
    SeasonalLevels = 81,
    Emissions = 82,
    AnnualInflowTerm = 83,
    GasSupply = 84,
    Wind = 86,
    TurbineLimits = 87,
    MaximumOutflow = 88,
    PiecewiseTurbineByRegion = 93,
    PiecewiseOutflowByRegion = 94,
    PiecewiseTurbine = 95,
    PiecewiseOutflow = 96,
    SpecialElectrical = 97,
    PostStudyCuts = 99,
    Pumps = 100,
    Diversions = 101,
    FlowConstraints = 102,
    VolumeConstraints = 103,
}

/// <summary>dger.dat, where a value is known by its line.</summary>
internal sealed class Settings
{
    private const int FewestLines = 41;

    private readonly List<Line> lines = [];

    public Settings(Deck deck)
    {
        LineReader reader = deck.Open("dger.dat");
        while (reader.Peek is not null || lines.Count < FewestLines)
            lines.Add(reader.Next($"line {FewestLines}"));

        // Version 28 has a line here that later ones dropped.
        if (lines.Count >= (int)Switch.TurbineLimits && lines[(int)Switch.TurbineLimits - 1].Text.TrimStart().StartsWith("COMP", StringComparison.OrdinalIgnoreCase))
            lines.RemoveAt((int)Switch.TurbineLimits - 1);
        if (Value(3).Whole("length of a period") != 1)
            throw Value(3).Fault("Only monthly periods can be converted.");
        Calendar = new(Value(7).Whole("first year", 1900, 2500), Value(6).Whole("first month", 1, 12), Value(4).Whole("number of years", 1, 100), Value(9).WholeOrZero("number of post-study years", 100));
    }

    public Calendar Calendar { get; }

    public int Iterations => Value(16).Whole("number of iterations");

    public int ForwardPaths => Value(17).Whole("number of forward paths", 1);

    public int Openings => Value(18).Whole("number of openings", 1);

    public int Simulations => Value(19).WholeOrZero("number of simulated series");

    public int MaxOrder => Value(20).Whole("greatest PAR order", 0, 12);

    public int FirstHistoryYear => Value(21).Whole("first year of history", 1800, 2500);

    /// <summary>The number of gauges in each record of vazoes.dat.</summary>
    public int Gauges => lines[20][29, 1].WholeOrZero("size of the history's records", 1) == 1 ? 600 : 320;

    public double DiscountPercent => lines[25][22, 5].Number("discount rate", 0, 100);

    public int this[Switch line] => (int)line <= lines.Count ? Value((int)line).WholeOrZero("setting") : 0;

    public bool IsOn(Switch line) => this[line] != 0;

    private Field Value(int line) => lines[line - 1][22, 4];
}
