namespace HydroDsl.Cli.Importers.Newave;

/// <summary>The limits by block of agrint.dat, re.dat and ghmin.dat. In a month without a limit, a group has one that cannot bind.</summary>
internal sealed class GroupLimits(Conversion conversion, Grid grid, HydroFleet fleet)
{
    private readonly Calendar calendar = conversion.Calendar;

    public void Write()
    {
        WriteLinkGroups(conversion.Open("agrint.dat", Switch.ExchangeGroups));
        WritePlantGroups(conversion.Open("re.dat", Switch.PlantGroups));
        WriteMinimumPower(conversion.Open("ghmin.dat", Switch.MinimumHydroPower));
    }

    private void WriteLinkGroups(LineReader? reader)
    {
        List<(int Group, Link Link, double Weight)> members = [];
        foreach (Line line in reader?.Skip(3).UntilEnd() ?? [])
        {
            Link link = grid.Links.GetValueOrDefault((line[6, 3].Whole("submarket"), line[10, 3].Whole("submarket"))) ?? throw line[6, 7].Fault("The deck has no exchange between these submarkets.");
            members.Add((line[2, 3].Whole("group", 1), link, line[14, 7].Number("coefficient")));
        }
        var limits = members.GroupBy(m => m.Group).ToDictionary(g => g.Key, g => ByBlock((block, stage) => g.Sum(m => Math.Max(0, m.Weight) * m.Link.Limit[block][stage])));
        foreach (Line line in reader?.Skip(3).Rest() ?? [])
        {
            double[][] limit = line[2, 3].Find("group", limits);
            for (int block = 0; block < limit.Length; block++)
            {
                // A limit of -1 is none.
                if (line[23 + 8 * block, 7].Number("limit", -1) is >= 0 and double most)
                    Set(limit, block + 1, calendar.Between(line, 7, 15), most);
            }
        }
        conversion.Case.Files["link_groups.csv"] = CsvTable.Of(members, ("group", m => m.Group), ("from", m => m.Link.From.Name), ("to", m => m.Link.To.Name), ("weight", m => m.Weight));
        WriteLimits("link_group_limits.csv", limits);
    }

    private void WritePlantGroups(LineReader? reader)
    {
        const int MostMembers = 10;
        Dictionary<int, HydroPlant[]> groups = [];
        foreach (Line line in reader?.Skip(2).UntilEnd() ?? [])
        {
            IEnumerable<Field> codes = Enumerable.Range(0, MostMembers).Select(k => line[7 + 4 * k, 3]).Where(field => field.WholeOrZero("hydro plant's code") != 0);
            line[1, 3].Declare("group", groups, [.. codes.Select(Real).OfType<HydroPlant>()]);
        }
        var limits = groups.ToDictionary(g => g.Key, g => ByBlock((_, stage) => g.Value.Sum(plant => plant.MaxPower(stage))));
        foreach (Line line in reader?.Skip(2).Rest() ?? [])
            Set(line[1, 3].Find("group", limits), Block(line[21, 1]), calendar.Between(line, 5, 13), line[23, 15].Number("limit", 0));
        conversion.Case.Files["hydro_groups.csv"] = CsvTable.Of(groups.SelectMany(g => g.Value.Select(plant => (g.Key, plant.Name))), ("group", m => m.Key), ("plant", m => m.Name));
        WriteLimits("hydro_group_limits.csv", limits);
    }

    /// <summary>A record holds until the plant's next one.</summary>
    private void WriteMinimumPower(LineReader? reader)
    {
        Dictionary<HydroPlant, double[][]> limits = [];
        foreach (var (line, first) in (reader?.Skip(2).Rest() ?? []).SelectMany(line => calendar.Starts(line[6, 2], line[9, 4]).Select(stage => (line, Stage: stage))).OrderBy(record => record.Stage))
        {
            if (Real(line[1, 3]) is { } plant)
                Set(limits[plant] = limits.GetValueOrDefault(plant) ?? grid.Blocks.Zeros(), Block(line[15, 1]), calendar.From(first), line[18, 6].Number("minimum generation", 0));
        }
        conversion.Case.Files["hydro_must_run.csv"] = CsvTable.Of(limits.Keys, ("name", p => p.Name), ("region", p => p.Region.Row));
        conversion.Case.Files["hydro_min_power.csv"] = calendar.BlockTable("MW", limits.Select(limit => (limit.Key.Name, limit.Value)));
    }

    /// <summary>Block 0 stands for all.</summary>
    private static void Set(double[][] limit, int block, IEnumerable<int> stages, double value)
    {
        foreach (int stage in stages)
        {
            foreach (double[] series in block == 0 ? limit : [limit[block - 1]])
                series[stage] = value;
        }
    }

    private HydroPlant? Real(Field code) => code.Find("hydro plant", fleet.Configured) is { Original: null } plant ? plant : null;

    private int Block(Field field) => field.WholeOrZero("block", grid.Blocks.Count);

    private double[][] ByBlock(Func<int, int, double> value) => [.. Enumerable.Range(0, grid.Blocks.Count).Select(block => calendar.Series(stage => value(block, stage)))];

    private void WriteLimits(string file, Dictionary<int, double[][]> limits) =>
        conversion.Case.Files[file] = calendar.BlockTable("MW", limits.Select(limit => ($"group {limit.Key} block", limit.Value)));
}
