namespace HydroDsl.Cli.Importers.Newave;

internal sealed record DeficitTier(double Cost, double Depth);

/// <summary>A submarket or a junction.</summary>
internal sealed record Area(int Code, string Name, DeficitTier[] Deficit, BlockSeries Load, BlockSeries SmallPlants);

/// <summary>One direction of an interconnection.</summary>
/// <param name="HasSmallCost">Whether its flow bears the small cost that keeps power from going round in circles.</param>
internal sealed record Link(Area From, Area To, BlockSeries Limit, bool HasSmallCost)
{
    public string Name => $"{From.Name} > {To.Name}";

    /// <summary>The flow that it should carry; null if there is no such duty.</summary>
    public BlockSeries? Minimum { get; set; }
}

/// <summary>sistema.dat and c_adic.dat: submarkets, deficit, exchanges, demand and the plants that NEWAVE does not dispatch.</summary>
internal sealed class Grid
{
    private const int MaxDeficitTiers = 4;

    private readonly Conversion conversion;

    public Grid(Conversion conversion)
    {
        this.conversion = conversion;
        Blocks = new LoadBlocks(conversion);
        LineReader reader = conversion.Deck.Open("sistema.dat");
        ReadAreas(reader);
        ReadLinks(reader.Skip(3));
        ReadLoads(reader.Skip(3), field => field.Number("load"));
        ReadSmallPlants(reader.Skip(3));
        if (conversion.Open("c_adic.dat", Setting.AdditionalLoads) is { } additional)
            ReadLoads(additional.Skip(2), field => field.NumberOrListedZero("load"));
        Blocks.NoteUnused();
    }

    public LoadBlocks Blocks { get; }

    public Dictionary<int, Area> Areas { get; } = [];

    public Dictionary<(int From, int To), Link> Links { get; } = [];

    public double MaxDeficitCost => Areas.Values.SelectMany(area => area.Deficit).Max(tier => tier.Cost);

    public void Write(Penalties penalties)
    {
        var files = conversion.Case.Files;
        string Table(string unit, IEnumerable<(string, BlockSeries?)> columns) =>
            MonthTable.ByBlock(conversion.Calendar, unit, Blocks.Count, columns);

        files["blocks.csv"] = Table("%", [("block", Blocks.Percent)]);
        files["areas.csv"] = CsvTable.Of(Areas.Values, ("name", area => area.Name), ("code", area => area.Code));
        files["deficit.csv"] = CsvTable.Of(
            Areas.Values.SelectMany(area => area.Deficit, (area, tier) => (area.Name, tier.Cost, tier.Depth)),
            ("area", tier => tier.Name),
            ("cost [$/MWh]", tier => tier.Cost),
            ("depth [%]", tier => 100 * tier.Depth)
        );
        files["load.csv"] = Table("MW", Areas.Values.Select(area => (area.Name, (BlockSeries?)area.Load)));
        files["small_plants.csv"] = Table("MW", Areas.Values.Select(area => (area.Name, (BlockSeries?)area.SmallPlants)));
        files["links.csv"] = CsvTable.Of(
            Links.Values,
            ("from", link => link.From.Name),
            ("to", link => link.To.Name),
            ("has_small_cost", link => link.HasSmallCost),
            ("min_flow_penalty [$/MWh]", link => link.Minimum is null ? null : penalties.OfMinimumExchange(link.From))
        );
        files["link_limits.csv"] = Table("MW", Links.Values.Select(link => (link.Name, (BlockSeries?)link.Limit)));
        IEnumerable<Link> withMinimum = Links.Values.Where(link => link.Minimum is not null);
        files["link_min_flow.csv"] = Table("MW", withMinimum.Select(link => (link.Name, link.Minimum)));

        conversion.Omit(
            "sistema.dat",
            "the depths of deficit tiers are shares of the whole load, not of the load net of small plants",
            Areas.Values.Where(area => area.Deficit.Length > 1).Select(area => area.Name)
        );
    }

    private static DeficitTier[] ReadDeficit(Line line, int count)
    {
        List<DeficitTier> tiers = [];
        for (int k = 0; k < MaxDeficitTiers; k++)
        {
            Field cost = line[20 + 8 * k, 7];
            Field depth = line[52 + 6 * k, 5];
            double share = k < count ? depth.Number("depth of the deficit tier", 0, 1) : 0;
            if (share > 0)
            {
                tiers.Add(new DeficitTier(cost.Number("deficit cost", 0), share));
                continue;
            }
            const string Unused = "deficit tiers without depth, beyond the stated number, or at a junction";
            cost.PassOver(Unused);
            depth.PassOver(Unused);
        }
        return [.. tiers];
    }

    private void ReadAreas(LineReader reader)
    {
        Line countLine = reader.Skip(3).Next("the number of deficit tiers");
        int tiers = countLine[2, 3].Integer("number of deficit tiers", 1, MaxDeficitTiers);
        var names = new Names();
        foreach (Line line in reader.Skip(3).UntilEnd())
        {
            int code = line[2, 3].Integer("submarket's code", 1);
            bool isJunction = line[18, 1].IntegerOrZero("mark of a junction", 1) == 1;
            DeficitTier[] deficit = ReadDeficit(line, isJunction ? 0 : tiers);
            var area = new Area(code, names.Add(line[6, 10].Take(), code), deficit, Blocks.Zeros(), Blocks.Zeros());
            line[2, 3].Declare("submarket", Areas, area);
        }
        if (Areas.Values.All(area => area.Deficit.Length == 0))
            throw conversion.Deck.Fault("sistema.dat", "No submarket has a deficit tier.");
    }

    /// <summary>Each pair has the values one way, a line that means nothing, and the values the other way.</summary>
    private void ReadLinks(LineReader reader)
    {
        List<MinimumExchange> minimums = [];
        foreach (Line line in reader.UntilEnd())
        {
            Area a = line[2, 3].Find("submarket", Areas);
            Area b = line[6, 3].Find("submarket", Areas);
            if (a == b)
                throw line[2, 7].Fault("An exchange needs two different submarkets.");
            bool isMinimum = line[24, 1].IntegerOrZero("mark of a minimum exchange", 1) == 1;
            bool hasSmallCost = line.Added(32, 1, olderEnd: 24).IntegerOrZero("mark of an exchange without cost", 1) == 0;

            void ReadDirection(Area from, Area to)
            {
                BlockSeries flow = Blocks.Zeros();
                flow.Add(ReadMeans(reader, "exchange limit"), Blocks.Exchange.Of(from.Code, to.Code));
                if (isMinimum)
                    minimums.Add(new MinimumExchange(line, from, to, flow));
                else if (!Links.TryAdd((from.Code, to.Code), new Link(from, to, flow, hasSmallCost)))
                    throw line[2, 7].Fault($"The exchange from {from.Name} to {to.Name} is given twice.", "Keep one of the two.");
            }
            ReadDirection(a, b);
            reader.Next("the values the other way").Ignore();
            ReadDirection(b, a);
        }

        AttachMinimums(minimums);
    }

    /// <summary>A minimum may stand before its link's limit in the file, so this waits until all the links are read.</summary>
    private void AttachMinimums(List<MinimumExchange> minimums)
    {
        foreach (var (heading, from, to, flow) in minimums.Where(minimum => minimum.Flow.All.Any(value => value > 0)))
        {
            if (!Links.TryGetValue((from.Code, to.Code), out Link? link))
                throw heading[2, 7].Fault($"The exchange from {from.Name} to {to.Name} has a minimum, but no limit.");
            if (link.Minimum is not null)
                throw heading[2, 7].Fault($"The minimum exchange from {from.Name} to {to.Name} is given twice.", "Keep one of the two.");
            link.Minimum = flow;
        }
    }

    private void ReadLoads(LineReader reader, Func<Field, double> value)
    {
        foreach (Line line in reader.UntilEnd())
        {
            Area area = line[2, 3].Find("submarket", Areas);
            double[] means = YearRows.Power.Read(reader, conversion.Calendar, value);
            BlockSeries? factors = Blocks.Load.Of(area.Code, 0);
            if (factors is null && Blocks.Count > 1)
                throw line[2, 3].Fault($"{conversion.Deck.NameOf("patamar.dat")} has no load factors for {area.Name}.");
            area.Load.Add(means, factors);
        }
    }

    private void ReadSmallPlants(LineReader reader)
    {
        foreach (Line line in reader.Rest())
        {
            Area area = line[2, 3].Find("submarket", Areas);
            int group = line[7, 3].IntegerOrZero("group of plants");
            line[12, 20].Take();
            line[34, 3].PassOver(Fleets.Technologies);
            area.SmallPlants.Add(ReadMeans(reader, "generation"), Blocks.SmallPlants.Of(area.Code, group));
        }
    }

    private double[] ReadMeans(LineReader reader, string what) =>
        YearRows.Power.Read(reader, conversion.Calendar, field => field.NumberOrListedZero(what, 0));

    private sealed record MinimumExchange(Line Heading, Area From, Area To, BlockSeries Flow);
}
