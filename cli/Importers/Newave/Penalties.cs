namespace HydroDsl.Cli.Importers.Newave;

/// <summary>penalid.dat: the prices at which soft limits give way, all turned into $/MWh.</summary>
internal sealed class Penalties
{
    /// <summary>The hm3 that 1 m3/s carries in NEWAVE's month.</summary>
    private const double VolumePerFlowMonth = 2.63;

    /// <summary>An electrical limit without a penalty must hold even against a deficit, so it costs this many of those.</summary>
    private const double HardLimitFactor = 10;

    /// <summary>The last column of a record in older versions.</summary>
    private const int OlderEnd = 39;

    private readonly Conversion conversion;
    private readonly Grid grid;
    private readonly Dictionary<int, Region> regions;
    private readonly HydroFleet fleet;

    /// <summary>By the code of the REE or submarket, and the block from 0.</summary>
    private readonly Dictionary<(PenaltyKind Kind, int Code, int Block), double> given = [];

    public Penalties(Conversion conversion, Grid grid, Dictionary<int, Region> regions, HydroFleet fleet)
    {
        this.conversion = conversion;
        this.grid = grid;
        this.regions = regions;
        this.fleet = fleet;
        if (!conversion.Deck.Has("penalid.dat"))
            return;
        foreach (Line line in conversion.Deck.Open("penalid.dat").Skip(2).Rest())
            Read(line);
    }

    private IEnumerable<int> Blocks => Enumerable.Range(0, grid.Blocks.Count);

    public double Greatest(PenaltyKind kind, Region region) => Blocks.Max(block => Price(kind, region.Code, block));

    public double OfMinimumExchange(Area from) => Blocks.Max(block => Price(PenaltyKind.MinExchange, from.Code, block));

    /// <summary>The columns of regions.csv: each penalty at its greatest, and by block too where the deck has that.</summary>
    public List<(string, Func<Region, object?>)> Columns()
    {
        List<(string, Func<Region, object?>)> columns = [];
        foreach (PenaltyKind kind in PenaltyKind.ByRegion)
        {
            columns.Add(($"{kind.Column} [$/MWh]", region => Greatest(kind, region)));
            if (!kind.MayVaryByBlock || !VariesByBlock(kind))
                continue;
            conversion.ByBlock.Add(kind.Column);
            foreach (int block in Blocks)
                columns.Add(($"{kind.Column} {block + 1} [$/MWh]", region => Price(kind, region.Code, block)));
        }
        return columns;
    }

    /// <summary>Lists the prices that differ from the deck's, or that it lacks.</summary>
    /// <param name="hasElectrical">Whether the case has special electrical constraints.</param>
    public void NoteStandIns(bool hasElectrical)
    {
        List<PenaltyKind> kinds = [.. PenaltyKind.ByRegion.Except([PenaltyKind.MaxOutflow, PenaltyKind.Electrical])];
        if (conversion.Settings.IsOn(Setting.MaximumOutflow))
            kinds.Add(PenaltyKind.MaxOutflow);
        if (grid.Links.Values.Any(link => link.Minimum is not null))
            kinds.Add(PenaltyKind.MinExchange);

        void Omit(string what, Func<PenaltyKind, bool> isSo) =>
            conversion.Omit("penalid.dat", what, kinds.Where(isSo).Select(kind => kind.Keyword));
        Omit("the highest deficit cost stands in for the penalties that it lacks", IsIncomplete);
        Omit("every block takes the highest of the penalties by block", kind => !kind.MayVaryByBlock && VariesByBlock(kind));

        if (!hasElectrical)
            return;
        if (IsIncomplete(PenaltyKind.Electrical))
            conversion.Omit("penalid.dat", $"without ELETRI, electrical constraints give way at {HardLimitFactor} times the deficit cost.");
        if (Blocks.Any(block => Stated(PenaltyKind.Electrical, block).Distinct().Count() > 1))
            conversion.Omit("penalid.dat", "electrical constraints belong to no REE, so they take the highest ELETRI.");
    }

    private void Read(Line line)
    {
        string keyword = line[2, 6].TakeWord();
        PenaltyKind? kind = PenaltyKind.ByRegion.Append(PenaltyKind.MinExchange).FirstOrDefault(kind => kind.Keyword == keyword);
        if (kind is null)
        {
            line.Omit($"the penalty {keyword}");
            return;
        }

        // A record without an REE, or without a block, is for all of them.
        Field owner = line[37, 3];
        int[] codes = [.. CodesOf(kind)];
        if (owner.HasValue)
            codes = [kind == PenaltyKind.MinExchange ? owner.Find("submarket", grid.Areas).Code : owner.Find("REE", regions).Code];
        int number = grid.Blocks.NumberIn(line.Added(43, 2, OlderEnd));

        line[25, 8].Omit($"the second penalty of {keyword}");
        line.Added(57, 8, OlderEnd).Omit($"the second penalty of {keyword}");
        double? stated = ReadPrice(line, kind);
        if (stated is not { } price)
            return;
        foreach (int code in codes)
        {
            foreach (int block in Blocks.Where(block => number == 0 || block == number - 1))
                given[(kind, code, block)] = price;
        }
    }

    /// <summary>A limit on water may be priced in ($/hm3) × (month/h) instead, which is what NEWAVE charges individual plants.</summary>
    private double? ReadPrice(Line line, PenaltyKind kind)
    {
        Field perEnergy = line[15, 8];
        Field perVolume = line.Added(47, 8, OlderEnd);
        double productivity = kind.Basis switch
        {
            PenaltyBasis.MeanProductivity => fleet.MeanProductivity,
            PenaltyBasis.GreatestProductivity => fleet.GreatestProductivity,
            _ => 0,
        };
        if (perVolume.HasValue && productivity > 0)
        {
            perEnergy.Omit("a penalty per MWh, where the record also has one per hm3");
            return perVolume.Number("penalty", 0) * VolumePerFlowMonth / productivity;
        }
        perVolume.Omit("a penalty per hm3 that no productivity turns into one per MWh");
        return perEnergy.IsBlank ? null : perEnergy.Number("penalty", 0);
    }

    private IEnumerable<int> CodesOf(PenaltyKind kind) => kind == PenaltyKind.MinExchange ? grid.Areas.Keys : regions.Keys;

    private IEnumerable<double> Stated(PenaltyKind kind, int block) =>
        given.Where(entry => entry.Key.Kind == kind && entry.Key.Block == block).Select(entry => entry.Value);

    private double? Find(PenaltyKind kind, int code, int block)
    {
        if (kind != PenaltyKind.Electrical && given.TryGetValue((kind, code, block), out double own))
            return own;
        return kind.IsSystemWide ? Stated(kind, block).Max(price => (double?)price) : null;
    }

    private double Price(PenaltyKind kind, int code, int block) =>
        Find(kind, code, block) ?? grid.MaxDeficitCost * (kind == PenaltyKind.Electrical ? HardLimitFactor : 1);

    private bool IsIncomplete(PenaltyKind kind)
    {
        IEnumerable<int> needed =
            kind == PenaltyKind.MinExchange
                ? grid.Links.Values.Where(link => link.Minimum is not null).Select(link => link.From.Code)
                : regions.Keys;
        return needed.Any(code => Blocks.Any(block => Find(kind, code, block) is null));
    }

    private bool VariesByBlock(PenaltyKind kind) =>
        CodesOf(kind).Any(code => Blocks.Any(block => Price(kind, code, block) != Price(kind, code, 0)));
}
