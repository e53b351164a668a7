namespace HydroDsl.Cli.Importers.Newave;

/// <summary>confhd.dat: which plants there are, and the rivers that join them.</summary>
internal sealed class HydroFleet
{
    private readonly Conversion conversion;

    public HydroFleet(Conversion conversion, Regions regions)
    {
        this.conversion = conversion;
        byte[] file = conversion.Deck.Bytes("hidr.dat");
        if (file.Length == 0 || file.Length % HydroRegister.Size != 0)
            throw conversion.Deck.Fault("hidr.dat", $"Its {file.Length:N0} bytes are not a whole number of records of {HydroRegister.Size}.", "Check that it is complete, and was copied as a binary file.");

        var names = new Names();
        Dictionary<int, Line> lines = [];
        foreach (Line line in conversion.Deck.Open("confhd.dat").Skip(2).Rest())
        {
            int code = line[2, 4].Whole("hydro plant's code", 1, file.Length / HydroRegister.Size);
            line[2, 4].Declare("hydro plant", lines, line);
            Configured[code] = line[43, 4].Choice("plant's status", "EX", "EE", "NE", "NC") == "NC" ? null
                : new HydroPlant(line, code, names.Add(line[7, 12].Text, code), line[31, 4].Find("REE", regions.All), new HydroRegister(conversion.Deck, file, code));
        }
        if (!All.Any())
            throw conversion.Deck.Fault("confhd.dat", "It has no hydro plant.");

        foreach (HydroPlant plant in All)
        {
            Line? Below(Line line) => line[26, 4].WholeOrZero("plant downstream") == 0 ? null : line[26, 4].Find("hydro plant", lines);
            plant.Next = Follow(plant, Below(plant.Line), Below).Select(line => Configured[line[2, 4].Whole("code")]).FirstOrDefault(next => next is not null);
        }
        JoinRivers();
        Real = [.. All.Where(plant => plant.Original is null)];
    }

    /// <summary>By code; null for a plant that the deck marks as not considered.</summary>
    public Dictionary<int, HydroPlant?> Configured { get; } = [];

    public IEnumerable<HydroPlant> All => Configured.Values.OfType<HydroPlant>();

    /// <summary>The plants of the case.</summary>
    public HydroPlant[] Real { get; }

    /// <summary>Everything below a plant, which must come to an end.</summary>
    private static List<T> Follow<T>(HydroPlant plant, T? first, Func<T, T?> next) where T : class
    {
        List<T> path = [];
        for (T? item = first; item is not null; item = next(item))
            path.Add(path.Contains(item) ? throw plant.Line[26, 4].Fault($"The water of {plant.Name} flows in a circle.") : item);
        return path;
    }

    /// <summary>
    /// Where a river crosses into another submarket, the deck ends the cascade and starts another with powerless copies of the
    /// plants upstream, on the same gauges. The copies only tell where the originals' water goes.
    /// </summary>
    private void JoinRivers()
    {
        static bool IsCopy(HydroPlant plant) => plant.Register.SpecificProductivity == 0 && plant.Name.StartsWith("FICT", StringComparison.OrdinalIgnoreCase);
        foreach (HydroPlant copy in All.Where(IsCopy))
            copy.Original = All.FirstOrDefault(plant => plant.Gauge == copy.Gauge && !IsCopy(plant));
        foreach (HydroPlant plant in All.Where(plant => plant.Original is null))
        {
            HydroPlant[] below = [.. All.Where(copy => copy.Original == plant).Prepend(plant).Select(p => p.Next?.Original ?? p.Next).OfType<HydroPlant>().Where(next => next != plant)];
            plant.Downstream = below.FirstOrDefault();
            List<HydroPlant> own = Follow(plant, plant.Next, p => p.Next);
            if (own.Count > 0 && below.Any(next => next != plant.Downstream && !own.Contains(next)))
                conversion.Omit("confhd.dat", $"{plant.Name} sends its water to {plant.Downstream?.Name}, though a fictitious copy of it leads elsewhere.");
        }
        foreach (HydroPlant plant in All)
            Follow(plant, plant.Downstream, p => p.Downstream);

        conversion.Omit("confhd.dat", "fictitious plants only join the rivers of their originals, and their own limits and withdrawals are dropped", All.Where(p => p.Original is not null).Select(p => p.Name));
        conversion.Omit("confhd.dat", "fictitious plants with no original on their gauge are kept, without power", All.Where(p => IsCopy(p) && p.Original is null).Select(p => p.Name));
    }
}
