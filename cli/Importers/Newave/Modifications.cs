using HydroDsl.Cli.Importers.Cepel;
using HydroDsl.Compiler.Diagnostics;

namespace HydroDsl.Cli.Importers.Newave;

/// <summary>modif.dat: changes to the register, and limits that hold from a date on. Its records are free-format.</summary>
internal sealed class Modifications(Conversion conversion, HydroFleet fleet, int blocks)
{
    private static readonly (string Keyword, Setting Switch)[] Seasonal =
    [
        (DatedKeyword.MinStorage, Setting.SeasonalMinimumStorage),
        (DatedKeyword.MaxStorage, Setting.SeasonalMaximumStorage),
        (DatedKeyword.PenalisedStorage, Setting.SeasonalPenalisedStorage),
        (DatedKeyword.Tailrace, Setting.SeasonalLevels),
        (DatedKeyword.Forebay, Setting.SeasonalLevels),
    ];

    private static readonly string[] DatedVolumes = [DatedKeyword.MaxStorage, DatedKeyword.MinStorage, DatedKeyword.PenalisedStorage];

    private readonly Calendar calendar = conversion.Calendar;
    private readonly List<(string Keyword, string Plant)> unconverted = [];

    public void Read()
    {
        if (!conversion.Deck.Has("modif.dat") && !fleet.All.Any(plant => plant.IsModified))
            return;
        foreach (IGrouping<HydroPlant, Change> changes in ReadChanges().GroupBy(change => change.Plant))
        {
            // A dated share is of the useful volume as changed, wherever that change stands.
            foreach (Change change in changes.Where(change => !DatedVolumes.Contains(change.Keyword)))
                Apply(change);
            if (changes.LastOrDefault(change => change.Keyword is "VOLMIN" or "VOLMAX") is { } last)
                SettleVolumes(last);
            foreach (Change change in changes.Where(change => DatedVolumes.Contains(change.Keyword)))
                Apply(change);
        }

        foreach (var (keyword, _) in Seasonal.Where(limit => conversion.Settings.IsOn(limit.Switch)))
            RepeatLastYear(keyword);
        foreach (IGrouping<string, string> plants in unconverted.GroupBy(record => record.Keyword, record => record.Plant))
        {
            string what = plants.Key == "CDESVIO" ? "the diversions (CDESVIO) of" : $"the {plants.Key} records of";
            conversion.Omit("modif.dat", what, plants);
        }
    }

    /// <summary>Only both limits together need be in order: a deck that fixes a reservoir moves them one after the other.</summary>
    private static void SettleVolumes(Change last)
    {
        HydroRegister register = last.Plant.Register;
        if (register.MinVolume > register.MaxVolume)
            throw last[1].Fault($"After its changes, the minimum volume of {last.Plant.Name} is above its maximum.");

        double within = Math.Clamp(register.ReferenceVolume, register.MinVolume, register.MaxVolume);
        if (!register.IsReservoir && within != register.ReferenceVolume)
            last.Line.Note("the reference volume of a run-of-river plant is moved to within its changed limits");
        register.ReferenceVolume = within;
    }

    private static double Volume(HydroRegister register, Field value, Field unit)
    {
        double useful = register.MaxVolume - register.MinVolume;
        return unit.TakeWord().Trim('\'', '"') switch
        {
            "%" => register.MinVolume + value.Number("share of the useful volume", 0, 200) / 100 * useful,
            "H" => value.Number("volume", 0),
            _ => throw unit.Fault("Expected the volume's unit here: 'H' for hm3, or '%'."),
        };
    }

    private static double MinOutflow(Change change, int index)
    {
        if (Field.Parse(change[index + 1].Text) is not null)
            change[index + 1].Omit("the second minimum outflow, below which the second penalty applies");
        return change[index].Number("minimum outflow", 0);
    }

    private static double[] Polynomial(Change change) =>
        [.. Enumerable.Range(1, HydroRegister.Terms).Select(k => change[k].Number("coefficient"))];

    private static int SetOf(Change change) => change[2].Integer("machine set", 1, HydroRegister.MaxSets) - 1;

    private List<Change> ReadChanges()
    {
        List<Change> changes = [];
        Field? heading = null;
        foreach (Line line in conversion.Deck.Open("modif.dat").Skip(2).Rest())
        {
            Field[] words = line.Words;
            string keyword = words[0].TakeWord();
            if (keyword == "USINA")
                heading = Change.WordAt(words, 1);
            else if (!keyword.All(char.IsAsciiLetter) || Phrase.Nearest(keyword, ["USINA"]) is not null)
            {
                const string Danger = "If this were passed over, the records after it could go to the wrong plant.";
                throw words[0].Fault($"Expected USINA or the keyword of a change. {Danger}");
            }
            if (heading is not { } code)
                throw words[0].Fault("Expected USINA and a plant's code before this change.");

            HydroPlant? plant = fleet.Configured.GetValueOrDefault(code.Integer("hydro plant's code", 1));
            if (plant is not { IsModified: true })
                line.Omit("changes to plants that the configuration leaves out or marks as unchanged");
            else if (keyword != "USINA")
                changes.Add(new Change(plant, words));
        }
        return changes;
    }

    private bool IsSwitchedOn(string keyword) =>
        keyword switch
        {
            "VAZMIN" or DatedKeyword.MinOutflow => !conversion.Settings.IsOn(Setting.IgnoreMinimumOutflow),
            DatedKeyword.MaxOutflow => conversion.Settings.IsOn(Setting.MaximumOutflow),
            DatedKeyword.MinTurbine => conversion.Settings.HasMinTurbine,
            DatedKeyword.MaxTurbine => conversion.Settings.HasMaxTurbine,
            DatedKeyword.PenalisedStorage => conversion.Settings.IsOn(Setting.SecurityCurves),
            _ => true,
        };

    private void Apply(Change change)
    {
        if (!IsSwitchedOn(change.Keyword))
        {
            change.Line.PassOver($"the {change.Keyword} records, which {conversion.Deck.NameOf("dger.dat")} switches off");
            return;
        }
        if (DatedValues(change) is not { } values)
        {
            ChangeRegister(change);
            return;
        }
        foreach (int stage in calendar.Starts(change[1], change[2]))
            change.Plant.Change(change.Keyword, stage, values);
    }

    /// <summary>What follows the month and the year; null for a record without them.</summary>
    private double[]? DatedValues(Change change) =>
        change.Keyword switch
        {
            DatedKeyword.MaxStorage or DatedKeyword.MinStorage or DatedKeyword.PenalisedStorage =>
            [
                Volume(change.Plant.Register, change[3], change[4]),
            ],
            DatedKeyword.Tailrace or DatedKeyword.Forebay => [change[3].Number("level")],
            DatedKeyword.MinOutflow => [MinOutflow(change, 3)],
            DatedKeyword.MinTurbine or DatedKeyword.MaxTurbine or DatedKeyword.MaxOutflow => FlowsByBlock(change),
            _ => null,
        };

    /// <summary>One flow for all blocks, or one for each.</summary>
    private double[] FlowsByBlock(Change change)
    {
        if (Field.Parse(change[4].Text) is null)
            return [change[3].Number("flow", 0)];
        return [.. Enumerable.Range(1, blocks).Select(block => change[2 + block].Number($"flow of block {block}", 0))];
    }

    private void ChangeRegister(Change change)
    {
        HydroRegister register = change.Plant.Register;
        Field value = change[1];
        switch (change.Keyword)
        {
            case "VOLMIN":
                register.MinVolume = Volume(register, value, change[2]);
                break;
            case "VOLMAX":
                register.MaxVolume = Volume(register, value, change[2]);
                break;
            case "NUMCNJ":
                register.SetCount = value.Integer("number of machine sets", 0, HydroRegister.MaxSets);
                break;
            case "NUMMAQ":
                register.Sets[SetOf(change)] = register.Sets[SetOf(change)] with { Count = value.Integer("number of machines") };
                change.Plant.CountedSets.Add(SetOf(change));
                break;
            case "POTEF" or "POTEFE":
                register.Sets[SetOf(change)] = register.Sets[SetOf(change)] with { Power = value.Number("machine's power", 0) };
                break;
            case "PRODESP":
                register.SpecificProductivity = value.Number("specific productivity", 0, HydroRegister.Gravity);
                break;
            case "TEIF":
                register.ForcedOutage = value.Number("forced outage rate", 0, 100);
                break;
            case "IP":
                register.ScheduledOutage = value.Number("scheduled outage rate", 0, 100);
                break;
            case "PERDHIDR":
                register.HeadLoss = value.Number("head loss", 0, register.MaxHeadLoss);
                break;
            case "VAZMIN":
                register.MinOutflow = MinOutflow(change, 1);
                break;
            case "COEFEVAP":
                // Month 0 stands for all.
                int month = change[2].Integer("month", 0, 12);
                Span<double> months = month == 0 ? register.Evaporation : register.Evaporation.AsSpan(month - 1, 1);
                months.Fill(value.Number("evaporation", -HydroRegister.MaxEvaporation, HydroRegister.MaxEvaporation));
                break;
            case "VOLCOTA":
                register.Forebay = Polynomial(change);
                break;
            case "COTAREA":
                register.Surface = Polynomial(change);
                break;
            default:
                change.Line.Ignore();
                unconverted.Add((change.Keyword, change.Plant.Name));
                break;
        }
    }

    /// <summary>For the plants that have no records of their own for the post-study years.</summary>
    private void RepeatLastYear(string keyword)
    {
        foreach (HydroPlant plant in fleet.All.Where(plant => plant.LastChange(keyword) < calendar.StudyStages))
        {
            foreach (int stage in calendar.From(calendar.StudyStages))
            {
                double? repeated = plant.Changed(keyword, calendar.Repeated(stage));
                plant.Change(keyword, stage, repeated is { } value ? [value] : null);
            }
        }
    }

    /// <summary>A record and its plant. Word 0 is the keyword.</summary>
    private sealed record Change(HydroPlant Plant, Field[] Words)
    {
        public string Keyword { get; } = Words[0].Word;

        public Line Line => Words[0].Line;

        public Field this[int index] => WordAt(Words, index);

        /// <summary>A missing word is a blank field at the end of the line.</summary>
        public static Field WordAt(Field[] words, int index) =>
            index < words.Length ? words[index] : new Field(words[0].Line, words[0].Line.Text.Length + 2, 1);
    }
}
