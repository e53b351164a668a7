using HydroDsl.Cli.Importers.Cepel;

namespace HydroDsl.Cli.Importers.Newave;

/// <summary>confhd.dat: which plants there are, and the rivers that join them.</summary>
internal sealed class HydroFleet
{
    /// <summary>NEWAVE rounds the productivities by which it prices water.</summary>
    private const int ProductivityDecimals = 4;

    private readonly Conversion conversion;

    /// <summary>The line of every plant, considered or not.</summary>
    private readonly Dictionary<int, Line> lines = [];

    public HydroFleet(Conversion conversion, Dictionary<int, Region> regions)
    {
        this.conversion = conversion;
        var register = new RegisterFile(conversion.Deck.PathOf("hidr.dat"), conversion.Deck.Bytes("hidr.dat"));
        var names = new Names();
        foreach (Line line in conversion.Deck.Open("confhd.dat").Skip(2).Rest())
        {
            int code = line[2, 4].Integer("hydro plant's code", 1, register.Count);
            line[2, 4].Declare("hydro plant", lines, line);
            Configured[code] = null;
            string status = line[43, 4].Choice("plant's status", "EX", "EE", "NE", "NC");
            if (status == "NC")
            {
                line.PassOver(Fleets.NotConsidered);
                continue;
            }
            string name = names.Add(line[7, 12].Take(), code);
            Configured[code] = new HydroPlant(line, code, name, line[31, 4].Find("REE", regions), register.Read(code));
            line[74, 3].PassOver(Fleets.Technologies);
        }
        if (!All.Any())
            throw conversion.Deck.Fault("confhd.dat", "It has no hydro plant.");

        foreach (HydroPlant plant in All)
            plant.Next = NextConsidered(plant.Code);
        JoinRivers();
        Real = [.. All.Where(plant => plant.Original is null)];
    }

    /// <summary>By code; null for a plant that the deck marks as not considered.</summary>
    public Dictionary<int, HydroPlant?> Configured { get; } = [];

    public IEnumerable<HydroPlant> All => Configured.Values.OfType<HydroPlant>();

    /// <summary>The plants of the case.</summary>
    public HydroPlant[] Real { get; }

    /// <summary>Of a whole cascade with full reservoirs, in MW per m3/s. NEWAVE prices withdrawals by it.</summary>
    public double GreatestProductivity => Math.Round(All.Max(plant => plant.GreatestProductivity), ProductivityDecimals);

    /// <summary>Of one plant. NEWAVE prices the other limits on water by it.</summary>
    public double MeanProductivity
    {
        get
        {
            IEnumerable<double> atStart = All.Where(plant => plant.FirstStage == 0).Select(plant => plant.Productivity);
            return Math.Round(atStart.DefaultIfEmpty().Average(), ProductivityDecimals);
        }
    }

    /// <summary>The first plant of the study below one of the configuration.</summary>
    public HydroPlant? NextConsidered(int code)
    {
        Line? Below(Line line) => line[26, 4].IntegerOrZero("plant downstream") == 0 ? null : line[26, 4].Find("hydro plant", lines);

        List<Line> below = Follow(lines[code], Below(lines[code]), Below);
        return below.Select(line => Configured[line[2, 4].Integer("code")]).FirstOrDefault(next => next is not null);
    }

    /// <summary>Call it once the useful volumes are final.</summary>
    public void ReadInitialStorage()
    {
        foreach (HydroPlant plant in All)
        {
            Field own = plant.Line[36, 6];
            double? ofRegion = conversion.Settings.InitialPercent(plant.Region.Row);
            if (ofRegion is not null || plant.IsNew || !plant.HasStorage || plant.Original is not null)
            {
                own.PassOver("the initial volume of plants that are new, fictitious or without storage, or that take their REE's");
                plant.InitialPercent = plant.IsNew ? 0 : ofRegion ?? 0;
                continue;
            }
            double percent = own.NumberOrListedZero("initial volume", -100, 200);
            plant.InitialPercent = Math.Clamp(percent, 0, 100);
            if (plant.InitialPercent != percent)
                plant.Line.Note("an initial volume outside the useful volume is moved to its nearest end");
        }
    }

    /// <summary>Everything below a plant, which must come to an end.</summary>
    private static List<T> Follow<T>(Line plant, T? first, Func<T, T?> next)
        where T : class
    {
        List<T> path = [];
        for (T? item = first; item is not null; item = next(item))
        {
            if (path.Contains(item))
                throw plant[26, 4].Fault($"The water of {plant[7, 12].Text} flows in a circle.");
            path.Add(item);
        }
        return path;
    }

    private static bool IsCopy(HydroPlant plant) =>
        plant.Register.SpecificProductivity == 0 && plant.Name.StartsWith("FICT", StringComparison.OrdinalIgnoreCase);

    /// <summary>
    /// Where a river crosses into another submarket, the deck ends the cascade and starts another with powerless copies of the
    /// plants upstream, on the same gauges. The copies only tell where the originals' water goes.
    /// </summary>
    private void JoinRivers()
    {
        foreach (HydroPlant copy in All.Where(IsCopy))
            copy.Original = All.FirstOrDefault(plant => plant.Gauge == copy.Gauge && !IsCopy(plant));
        foreach (HydroPlant plant in All.Where(plant => plant.Original is null))
        {
            IEnumerable<HydroPlant> withCopies = All.Where(copy => copy.Original == plant).Prepend(plant);
            IEnumerable<HydroPlant?> realNext = withCopies.Select(version => version.Next?.Original ?? version.Next);
            HydroPlant[] below = [.. realNext.OfType<HydroPlant>().Where(next => next != plant)];
            plant.Downstream = below.FirstOrDefault();
            List<HydroPlant> ownCascade = Follow(plant.Line, plant.Next, above => above.Next);
            if (ownCascade.Count > 0 && below.Any(next => next != plant.Downstream && !ownCascade.Contains(next)))
                plant.Line.Note($"{plant.Name} sends its water to {plant.Downstream?.Name}, though a fictitious copy leads elsewhere");
        }
        foreach (HydroPlant plant in All)
            Follow(plant.Line, plant.Downstream, above => above.Downstream);

        conversion.Omit(
            "confhd.dat",
            "fictitious plants only join the rivers of their originals, and their own limits and withdrawals are dropped",
            All.Where(plant => plant.Original is not null).Select(plant => plant.Name)
        );
        conversion.Omit(
            "confhd.dat",
            "fictitious plants with no original on their gauge are kept, without power",
            All.Where(plant => IsCopy(plant) && plant.Original is null).Select(plant => plant.Name)
        );
    }
}
