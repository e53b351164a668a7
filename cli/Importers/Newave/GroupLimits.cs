namespace HydroDsl.Cli.Importers.Newave;

/// <summary>The limits by block of agrint.dat, re.dat and ghmin.dat. Where a group has none, it gets one that cannot bind.</summary>
internal sealed class GroupLimits(Conversion conversion, Grid grid, HydroFleet fleet)
{
    private const int MaxPlantsInGroup = 10;

    /// <summary>What agrint.dat has for a block without a limit.</summary>
    private const double NoLimit = -1;

    private readonly Calendar calendar = conversion.Calendar;
    private readonly LoadBlocks blocks = grid.Blocks;

    public void Write()
    {
        WriteLinkGroups(conversion.Open("agrint.dat", Setting.ExchangeGroups));
        WritePlantGroups(conversion.Open("re.dat", Setting.PlantGroups));
        WriteMinimumPower(conversion.Open("ghmin.dat", Setting.MinimumHydroPower));
    }

    private void WriteLinkGroups(LineReader? reader)
    {
        List<Member> members = [];
        foreach (Line line in reader?.Skip(3).UntilEnd() ?? [])
        {
            (int, int) ends = (line[6, 3].Integer("submarket"), line[10, 3].Integer("submarket"));
            Link link = grid.Links.GetValueOrDefault(ends) ?? throw line[6, 7].Fault("The deck has no exchange between these submarkets.");
            var member = new Member(line, line[2, 3].Integer("group", 1), link, line[14, 7].Number("coefficient"));
            if (members.Find(other => other.Group == member.Group && other.Link == link) is { } earlier)
            {
                earlier.Line.Omit("a link that its group lists again; as in NEWAVE, only the last record counts");
                members.Remove(earlier);
            }
            members.Add(member);
        }

        BlockSeries Reach(IEnumerable<Member> group) =>
            blocks.Series((block, stage) => group.Sum(member => Math.Max(0, member.Weight) * member.Link.Limit[block, stage]));
        Dictionary<int, BlockSeries> limits = members.GroupBy(member => member.Group).ToDictionary(group => group.Key, Reach);
        foreach (Line line in reader?.Skip(3).Rest() ?? [])
            ReadLinkLimits(line, line[2, 3].Find("group", limits));

        conversion.Case.Files["link_groups.csv"] = CsvTable.Of(
            members,
            ("group", member => member.Group),
            ("from", member => member.Link.From.Name),
            ("to", member => member.Link.To.Name),
            ("weight", member => member.Weight)
        );
        WriteLimits("link_group_limits.csv", limits);
    }

    private void ReadLinkLimits(Line line, BlockSeries limits)
    {
        if (line[7, 15].IsBlank)
            throw line[7, 15].Fault("A limit needs a first month, a last month or both.");
        int[] stages = calendar.Between(line, 7, 15);
        for (int block = 0; block < LoadBlocks.MaxCount; block++)
        {
            Field field = line[23 + 8 * block, 7];
            if (block >= blocks.Count)
            {
                if (Field.Parse(field.Text) is null)
                    return; // A comment follows.
                field.PassOver("limits for blocks that the deck does not have");
                continue;
            }
            double limit = field.NumberOrListedZero("limit", NoLimit);
            if (limit >= 0)
                limits.Set(block + 1, stages, limit);
            else if (limit != NoLimit)
                throw field.Fault("A limit is at least 0, or -1 for none.");
        }
    }

    private void WritePlantGroups(LineReader? reader)
    {
        Dictionary<int, HydroPlant[]> groups = [];
        foreach (Line line in reader?.Skip(2).UntilEnd() ?? [])
            line[1, 3].Declare("group", groups, ReadPlants(line));

        BlockSeries Reach(HydroPlant[] plants) => blocks.Series((_, stage) => plants.Sum(plant => plant.MaxPower(stage)));
        Dictionary<int, BlockSeries> limits = groups.ToDictionary(group => group.Key, group => Reach(group.Value));
        foreach (Line line in reader?.Skip(2).Rest() ?? [])
        {
            BlockSeries limit = line[1, 3].Find("group", limits);
            int block = blocks.NumberIn(line[21, 1]);
            int[] stages = calendar.Between(line, 5, 13);
            double maxPower = line[23, 15].NumberOrListedZero("limit", 0);
            limit.Set(block, stages, maxPower);
        }

        conversion.Case.Files["hydro_groups.csv"] = CsvTable.Of(
            groups.SelectMany(group => group.Value, (group, plant) => (group.Key, plant.Name)),
            ("group", member => member.Key),
            ("plant", member => member.Name)
        );
        WriteLimits("hydro_group_limits.csv", limits);
    }

    private HydroPlant[] ReadPlants(Line line)
    {
        List<HydroPlant> plants = [];
        foreach (Field field in Enumerable.Range(0, MaxPlantsInGroup).Select(k => line[7 + 4 * k, 3]))
        {
            int code = field.IntegerOrZero("hydro plant's code");
            if (code == 0)
                continue;
            if (fleet.Configured.GetValueOrDefault(code) is not { Original: null } plant)
                line.Note($"plant {code} adds nothing to its group, as the case does not have it");
            else if (plants.Contains(plant))
                line.Note("a plant that its group lists twice counts once");
            else
                plants.Add(plant);
        }
        return [.. plants];
    }

    /// <summary>A record holds until the plant's next one.</summary>
    private void WriteMinimumPower(LineReader? reader)
    {
        List<MinimumPower> records = [];
        foreach (Line line in reader?.Skip(2).Rest() ?? [])
        {
            if (Fleets.Find(line[1, 3], fleet.Configured) is not { } plant)
                continue;
            int block = blocks.NumberIn(line[15, 1]);
            double power = line[18, 6].NumberOrListedZero("minimum generation", 0);
            records.AddRange(calendar.Starts(line[6, 2], line[9, 4]).Select(stage => new MinimumPower(plant, stage, block, power)));
        }

        Dictionary<HydroPlant, BlockSeries> limits = [];
        foreach (var (plant, stage, block, power) in records.Where(record => record.Plant.Original is null).OrderBy(record => record.Stage))
        {
            if (!limits.ContainsKey(plant))
                limits[plant] = blocks.Zeros();
            limits[plant].Set(block, calendar.From(Math.Max(stage, plant.FirstStage)), power);
        }
        conversion.Case.Files["hydro_must_run.csv"] = CsvTable.Of(
            limits.Keys,
            ("name", plant => plant.Name),
            ("region", plant => plant.Region.Row)
        );
        conversion.Case.Files["hydro_min_power.csv"] = MonthTable.ByBlock(
            calendar,
            "MW",
            blocks.Count,
            limits.Select(limit => (limit.Key.Name, (BlockSeries?)limit.Value))
        );
    }

    private void WriteLimits(string file, Dictionary<int, BlockSeries> limits)
    {
        var columns = limits.Select(limit => ($"group {limit.Key} block", (BlockSeries?)limit.Value));
        conversion.Case.Files[file] = MonthTable.ByBlock(calendar, "MW", blocks.Count, columns);
    }

    private sealed record Member(Line Line, int Group, Link Link, double Weight);

    /// <param name="Block">From 1, or 0 for all.</param>
    private sealed record MinimumPower(HydroPlant Plant, int Stage, int Block, double Power);
}
