namespace HydroDsl.Cli.Importers.Newave;

/// <summary>An equivalent reservoir (REE): the plants that share penalties and a security curve.</summary>
/// <param name="Row">Its place in the deck's list, which is its row in regions.csv.</param>
internal sealed record Region(int Row, int Code, string Name, Area Area);

/// <summary>ree.dat: the equivalent reservoirs, and the submarket of each.</summary>
internal static class Regions
{
    public static Dictionary<int, Region> Read(Conversion conversion, Grid grid)
    {
        Dictionary<int, Region> regions = [];
        if (!conversion.Deck.Lists("ree.dat"))
        {
            // Decks from before the REEs have one for each submarket.
            foreach (Area area in grid.Areas.Values)
                regions[area.Code] = new Region(regions.Count + 1, area.Code, area.Name, area);
            conversion.Omit("dger.dat", "aggregation into equivalent reservoirs; plants are individual throughout.");
            return regions;
        }

        var names = new Names();
        LineReader reader = conversion.Deck.Open("ree.dat");
        foreach (Line line in reader.Skip(3).UntilEnd())
        {
            int code = line[2, 3].Integer("REE's code", 1);
            Area area = line[19, 3].Find("submarket", grid.Areas);
            string name = names.Add(line[6, 10].Take(), code);
            line[2, 3].Declare("REE", regions, new Region(regions.Count + 1, code, name, area));
            line[24, 7].Take();
            line.Note("aggregation into equivalent reservoirs; plants are individual throughout, and keep their own limits in every month");
        }
        if (reader.Peek is { } option)
        {
            option[1, 21].Take();
            option[22, 4].Omit("keeping the fictitious plants while plants are individual");
        }
        return regions;
    }
}
