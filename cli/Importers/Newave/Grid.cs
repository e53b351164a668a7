namespace HydroDsl.Cli.Importers.Newave;

/// <summary>A submarket or a junction. Series are by block, then stage.</summary>
internal sealed record Area(int Code, string Name, (double Cost, double Depth)[] Deficit, double[][] Load, double[][] SmallPlants);

/// <summary>One direction of an interconnection.</summary>
internal sealed record Link(Area From, Area To, double[][] Limit)
{
    public string Name => $"{From.Name} > {To.Name}";
}

/// <summary>sistema.dat and c_adic.dat: submarkets, deficit, exchanges, demand and the plants that NEWAVE does not dispatch.</summary>
internal sealed class Grid
{
    private readonly Conversion conversion;

    public Grid(Conversion conversion)
    {
        this.conversion = conversion;
        Blocks = new LoadBlocks(conversion);
        LineReader reader = conversion.Deck.Open("sistema.dat");
        ReadAreas(reader);
        ReadLinks(reader.Skip(3));
        ReadLoads(reader.Skip(3), reader.UntilEnd());
        foreach (Line line in reader.Skip(3).Rest())
        {
            Area area = line[2, 3].Find("submarket", Areas);
            LoadBlocks.Add(area.SmallPlants, Means(reader, "generation"), Blocks.SmallPlants.GetValueOrDefault((area.Code, line[7, 3].WholeOrZero("group of plants"))));
        }
        if (conversion.Open("c_adic.dat", Switch.AdditionalLoads) is { } additional)
            ReadLoads(additional.Skip(2), additional.UntilEnd());
    }

    public LoadBlocks Blocks { get; }

    public Dictionary<int, Area> Areas { get; } = [];

    public Dictionary<(int From, int To), Link> Links { get; } = [];

    public void Write()
    {
        var (files, calendar) = (conversion.Case.Files, conversion.Calendar);
        files["blocks.csv"] = calendar.Table("%", Blocks.Percent.Select((values, block) => ($"block {block + 1}", (double[]?)values)));
        files["areas.csv"] = CsvTable.Of(Areas.Values, ("name", a => a.Name), ("code", a => a.Code));
        files["deficit.csv"] = CsvTable.Of(
            Areas.Values.SelectMany(area => area.Deficit.Select(tier => (area.Name, tier.Cost, tier.Depth))),
            ("area", t => t.Name), ("cost [$/MWh]", t => t.Cost), ("depth [%]", t => 100 * t.Depth));
        files["load.csv"] = calendar.BlockTable("MW", Areas.Values.Select(area => (area.Name, area.Load)));
        files["small_plants.csv"] = calendar.BlockTable("MW", Areas.Values.Select(area => (area.Name, area.SmallPlants)));
        files["links.csv"] = CsvTable.Of(Links.Values, ("from", l => l.From.Name), ("to", l => l.To.Name));
        files["link_limits.csv"] = calendar.BlockTable("MW", Links.Values.Select(link => (link.Name, link.Limit)));
        conversion.Omit("sistema.dat", "the depths of deficit tiers are shares of the whole load, not of the load net of small plants", Areas.Values.Where(a => a.Deficit.Length > 1).Select(a => a.Name));
    }

    private void ReadAreas(LineReader reader)
    {
        int tiers = reader.Skip(3).Next("the number of deficit tiers")[2, 3].Whole("number of deficit tiers", 1, 4);
        var names = new Names();
        foreach (Line line in reader.Skip(3).UntilEnd())
        {
            int code = line[2, 3].Whole("submarket's code", 1);
            bool isJunction = line[18, 1].WholeOrZero("mark of a junction", 1) == 1;
            (double, double)[] deficit =
            [
                .. Enumerable.Range(0, isJunction ? 0 : tiers)
                    .Select(k => (Cost: line[20 + 8 * k, 7].Number("deficit cost", 0), Depth: line[52 + 6 * k, 5].Number("depth of the deficit tier", 0, 1))).Where(tier => tier.Depth > 0),
            ];
            line[2, 3].Declare("submarket", Areas, new Area(code, names.Add(line[6, 10].Text, code), deficit, Blocks.Zeros(), Blocks.Zeros()));
        }
        if (Areas.Values.All(area => area.Deficit.Length == 0))
            throw conversion.Deck.Fault("sistema.dat", "No submarket has a deficit tier.");
    }

    /// <summary>Each pair has the limits one way, a line that means nothing, and the limits the other way.</summary>
    private void ReadLinks(LineReader reader)
    {
        foreach (Line line in reader.UntilEnd())
        {
            Area a = line[2, 3].Find("submarket", Areas), b = line[6, 3].Find("submarket", Areas);
            double[] forth = Means(reader, "exchange limit"), back = Means(reader.Skip(1), "exchange limit");
            if (line[24, 1].WholeOrZero("mark of a minimum exchange", 1) == 1)
            {
                conversion.Omit("sistema.dat", $"the minimum exchange between {a.Name} and {b.Name}.");
                continue;
            }
            foreach (var (from, to, means) in new[] { (a, b, forth), (b, a, back) })
            {
                var link = new Link(from, to, Blocks.Zeros());
                LoadBlocks.Add(link.Limit, means, Blocks.Exchange.GetValueOrDefault((from.Code, to.Code)));
                if (!Links.TryAdd((from.Code, to.Code), link))
                    throw line[2, 7].Fault($"The exchange from {from.Name} to {to.Name} is given twice.", "Keep one of the two.");
            }
        }
    }

    private void ReadLoads(LineReader reader, IEnumerable<Line> headings)
    {
        foreach (Line line in headings)
        {
            Area area = line[2, 3].Find("submarket", Areas);
            double[] means = YearRows.Power.Read(reader, conversion.Calendar, field => field.Number("load"));
            if (!Blocks.Load.TryGetValue((area.Code, 0), out double[][]? factors) && Blocks.Count > 1)
                throw line[2, 3].Fault($"{conversion.Deck.NameOf("patamar.dat")} has no load factors for {area.Name}.");
            LoadBlocks.Add(area.Load, means, factors);
        }
    }

    private double[] Means(LineReader reader, string what) => YearRows.Power.Read(reader, conversion.Calendar, field => field.Number(what, 0));
}
