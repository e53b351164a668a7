using HydroDsl.Cli.Importers.Cepel;

namespace HydroDsl.Cli.Importers.Newave;

/// <summary>The keywords of modif.dat whose values hold from a date on.</summary>
internal static class DatedKeyword
{
    public const string MaxStorage = "VMAXT";
    public const string MinStorage = "VMINT";
    public const string PenalisedStorage = "VMINP";
    public const string Tailrace = "CFUGA";
    public const string Forebay = "CMONT";
    public const string MinOutflow = "VAZMINT";
    public const string MaxOutflow = "VAZMAXT";
    public const string MinTurbine = "TURBMINT";
    public const string MaxTurbine = "TURBMAXT";
}

/// <summary>A machine that exph.dat adds.</summary>
internal sealed record NewMachine(int Stage, double Power, double Flow);

/// <summary>A line of confhd.dat with the plant's register, and what the other files add to it.</summary>
internal sealed class HydroPlant(Line line, int code, string name, Region region, HydroRegister register)
{
    /// <summary>The share of the useful volume at which NEWAVE takes a reservoir's typical level.</summary>
    private const double TypicalShare = 0.65;

    /// <summary>By keyword and first stage: one value, one for each block, or null to lift the limit. Volumes are in hm3.</summary>
    private readonly Dictionary<string, SortedList<int, double[]?>> changes = [];

    public Line Line => line;

    public int Code => code;

    public string Name => name;

    public Region Region => region;

    public HydroRegister Register => register;

    public int Gauge { get; } = line[20, 4].Integer("gauge", 1);

    /// <summary>EX for an existing plant, EE for one that is being extended, and NE for a new one.</summary>
    public string Status { get; } = line[43, 4].Word;

    /// <summary>Whether it is built during the study, or after it.</summary>
    public bool IsNew => Status == "NE";

    /// <summary>Whether its records in modif.dat count.</summary>
    public bool IsModified { get; } = line[50, 4].IntegerOrZero("mark of changes", 1) == 1;

    /// <summary>The next plant in the deck's cascades, which end at the borders of submarkets and may be fictitious.</summary>
    public HydroPlant? Next { get; set; }

    /// <summary>The next real plant on the river.</summary>
    public HydroPlant? Downstream { get; set; }

    /// <summary>For a fictitious plant, the real one that it copies.</summary>
    public HydroPlant? Original { get; set; }

    public int FirstStage { get; set; }

    public double InitialPercent { get; set; }

    public List<NewMachine> Additions { get; } = [];

    /// <summary>The machine sets, from 0, for which modif.dat gives the count at the study's start.</summary>
    public HashSet<int> CountedSets { get; } = [];

    /// <summary>A plant that regulates only within a day or a week stays at its reference volume.</summary>
    public double UsefulVolume => register.IsReservoir ? register.MaxVolume - register.MinVolume : 0;

    public bool HasStorage => UsefulVolume > 0;

    public double InitialVolume => HasStorage ? register.MinVolume + InitialPercent / 100 * UsefulVolume : TypicalVolume;

    public double TypicalVolume => register.IsReservoir ? register.MinVolume + TypicalShare * UsefulVolume : register.ReferenceVolume;

    public double TypicalLevel => register.LevelAt(TypicalVolume);

    /// <summary>MW per m3/s in the first stage, with the forebay's level averaged over the useful volume.</summary>
    public double Productivity =>
        ProductivityAt(HasStorage ? Polynomials.Mean(register.Forebay, register.MinVolume, register.MaxVolume) : TypicalLevel);

    /// <summary>The same, summed along the deck's cascade.</summary>
    public double AccumulatedProductivity => Productivity + (Next?.AccumulatedProductivity ?? 0);

    /// <summary>The same sum with every reservoir full.</summary>
    public double GreatestProductivity =>
        ProductivityAt(HasStorage ? register.LevelAt(register.MaxVolume) : TypicalLevel) + (Next?.GreatestProductivity ?? 0);

    public double MaxPower(int stage) => Existing(set => set.Power) + AddedBy(stage).Sum(machine => machine.Power);

    public double MaxTurbine(int stage) => Existing(set => set.Flow) + AddedBy(stage).Sum(machine => machine.Flow);

    /// <summary>A later record for the same stage replaces an earlier one.</summary>
    public void Change(string keyword, int stage, double[]? values)
    {
        changes.TryAdd(keyword, []);
        changes[keyword][stage] = values;
    }

    /// <summary>The stage of the last record with this keyword; null if there is none.</summary>
    public int? LastChange(string keyword) => changes.GetValueOrDefault(keyword)?.Keys[^1];

    /// <summary>The value of the latest record with this keyword up to a stage; null before the first.</summary>
    public double? Changed(string keyword, int stage, int block = 0)
    {
        if (!changes.TryGetValue(keyword, out SortedList<int, double[]?>? records))
            return null;
        int latest = records.Count - 1;
        while (latest >= 0 && records.Keys[latest] > stage)
            latest--;
        double[]? values = latest < 0 ? null : records.Values[latest];
        return values?[values.Length == 1 ? 0 : block];
    }

    private double ProductivityAt(double level)
    {
        double forebay = Changed(DatedKeyword.Forebay, 0) ?? level;
        double tailrace = Changed(DatedKeyword.Tailrace, 0) ?? register.MeanTailrace;
        return FirstStage > 0 ? 0 : register.SpecificProductivity * register.NetHead(forebay - tailrace);
    }

    private IEnumerable<NewMachine> AddedBy(int stage) => Additions.Where(machine => machine.Stage <= stage);

    private double Existing(Func<MachineSet, double> size) =>
        IsNew ? 0 : register.Sets.Take(register.SetCount).Sum(set => set.Count * size(set));
}
