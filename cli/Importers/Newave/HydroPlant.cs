namespace HydroDsl.Cli.Importers.Newave;

/// <summary>A line of confhd.dat with the plant's register, and what the other files add to it.</summary>
internal sealed class HydroPlant(Line line, int code, string name, Region region, HydroRegister register)
{
    /// <summary>MW per m3/s and metre of head at an efficiency of 1.</summary>
    public const double Gravity = 9.81e-3;

    /// <summary>The share of the useful volume at which NEWAVE takes a reservoir's typical level.</summary>
    private const double TypicalShare = 0.65;

    public Line Line => line;

    public int Code => code;

    public string Name => name;

    public Region Region => region;

    public HydroRegister Register => register;

    public int Gauge { get; } = line[20, 4].Whole("gauge", 1);

    /// <summary>Whether it is built during the study, or after it.</summary>
    public bool IsNew { get; } = line[43, 4].Word == "NE";

    /// <summary>The next plant in the deck's cascades, which end at the borders of submarkets and may be fictitious.</summary>
    public HydroPlant? Next { get; set; }

    /// <summary>The next real plant on the river.</summary>
    public HydroPlant? Downstream { get; set; }

    /// <summary>For a fictitious plant, the real one that it copies.</summary>
    public HydroPlant? Original { get; set; }

    public int FirstStage { get; set; }

    /// <summary>The machines that exph.dat adds.</summary>
    public List<(int Stage, double Power, double Flow)> Additions { get; } = [];

    /// <summary>The dated records of modif.dat by keyword, with volumes in hm3. A null lifts the limit.</summary>
    public List<(string Key, int Stage, double? Value)> Changes { get; } = [];

    public double UsefulVolume => register.IsReservoir ? register.MaxVolume - register.MinVolume : 0;

    public bool HasStorage => UsefulVolume > 0;

    public double InitialVolume => register.MinVolume + (IsNew ? 0 : line[36, 6].Number("initial volume", 0, 100) / 100 * UsefulVolume);

    public double TypicalVolume => register.IsReservoir ? register.MinVolume + TypicalShare * UsefulVolume : register.ReferenceVolume;

    public double TypicalLevel => Polynomials.At(register.Forebay, TypicalVolume);

    /// <summary>MW per m3/s in the first stage, with the forebay's level averaged over the useful volume.</summary>
    public double Productivity => ProductivityAt(HasStorage ? Polynomials.Mean(register.Forebay, register.MinVolume, register.MaxVolume) : TypicalLevel);

    /// <summary>The same, summed along the deck's cascade.</summary>
    public double AccumulatedProductivity => Productivity + (Next?.AccumulatedProductivity ?? 0);

    /// <summary>The same sum with every reservoir full.</summary>
    public double GreatestProductivity => ProductivityAt(HasStorage ? Polynomials.At(register.Forebay, register.MaxVolume) : TypicalLevel) + (Next?.GreatestProductivity ?? 0);

    public double MaxPower(int stage) => Existing(set => set.Power) + Additions.Where(machine => machine.Stage <= stage).Sum(machine => machine.Power);

    public double MaxTurbine(int stage) => Existing(set => set.Flow) + Additions.Where(machine => machine.Stage <= stage).Sum(machine => machine.Flow);

    /// <summary>The value of the latest record with this keyword up to a stage; null before the first.</summary>
    public double? Changed(string key, int stage) =>
        Changes.Where(change => change.Key == key && change.Stage <= stage).OrderBy(change => change.Stage).Select(change => change.Value).LastOrDefault();

    private double ProductivityAt(double level)
    {
        double head = (Changed("CMONT", 0) ?? level) - (Changed("CFUGA", 0) ?? register.MeanTailrace);
        return FirstStage > 0 ? 0 : register.SpecificProductivity * (register.IsLossPercent ? head * (1 - register.HeadLoss / 100) : head - register.HeadLoss);
    }

    private double Existing(Func<MachineSet, double> size) => IsNew ? 0 : register.Sets.Take(register.SetCount).Sum(set => set.Count * size(set));
}
