using HydroDsl.Compiler.Diagnostics;

namespace HydroDsl.Cli.Importers.Newave;

/// <summary>modif.dat: changes to the register, and limits that hold from a date on. After the keyword, its records are free-format.</summary>
internal sealed class Modifications(Conversion conversion, HydroFleet fleet)
{
    private static readonly (string Key, Switch Line)[] Seasonal =
        [("VMINT", Switch.SeasonalMinimumStorage), ("VMAXT", Switch.SeasonalMaximumStorage), ("CFUGA", Switch.SeasonalLevels), ("CMONT", Switch.SeasonalLevels)];

    private readonly List<(string Key, string Plant)> unknown = [];

    public void Read()
    {
        if (!conversion.Deck.Has("modif.dat") && !fleet.All.Any(IsModified))
            return;
        List<(HydroPlant Plant, Field[] Words)> records = [];
        Field? heading = null;
        foreach (Line line in conversion.Deck.Open("modif.dat").Skip(2).Rest())
        {
            Field[] words = line.Words;
            if (words[0].Word == "USINA")
                heading = At(words, 1);
            else if (!words[0].Word.All(char.IsAsciiLetterOrDigit) || Phrase.Nearest(words[0].Word, ["USINA"]) is not null)
                throw words[0].Fault("Expected USINA or the keyword of a change. If this were passed over, the records after it could go to the wrong plant.");
            else if (fleet.Configured.GetValueOrDefault((heading ?? throw words[0].Fault("Expected USINA and a plant's code before this change.")).Whole("hydro plant's code", 1)) is { } plant && IsModified(plant))
                records.Add((plant, words));
            else
                unknown.Add(("", heading.Value.Text));
        }

        // A dated share is of the useful volume as changed, wherever that change stands.
        foreach (var (plant, words) in records.OrderBy(record => record.Words[0].Word is "VMAXT" or "VMINT"))
            Apply(plant, words);
        foreach (var (key, _) in Seasonal.Where(limit => conversion.Settings.IsOn(limit.Line)))
            RepeatLastYear(key);
        foreach (IGrouping<string, string> group in unknown.GroupBy(record => record.Key, record => record.Plant))
            conversion.Omit("modif.dat", group.Key.Length > 0 ? $"the {group.Key} records of" : "changes to plants that the configuration leaves out or marks as unchanged", group);
    }

    private static bool IsModified(HydroPlant plant) => plant.Line[50, 4].WholeOrZero("mark of changes", 1) == 1;

    /// <summary>A missing word is a blank field at the end of the line.</summary>
    private static Field At(Field[] words, int index) => index < words.Length ? words[index] : new(words[0].Line, words[0].Line.Text.Length + 2, 1);

    private static double Volume(HydroRegister register, Field value, Field unit) => unit.Word.Trim('\'', '"') switch
    {
        "%" => register.MinVolume + value.Number("share of the useful volume", 0, 100) / 100 * (register.MaxVolume - register.MinVolume),
        "H" => value.Number("volume", 0),
        _ => throw unit.Fault("Expected the volume's unit here: 'H' for hm3, or '%'."),
    };

    /// <summary>For the plants that have no records of their own for the post-study years.</summary>
    private void RepeatLastYear(string key)
    {
        Calendar calendar = conversion.Calendar;
        foreach (HydroPlant plant in fleet.All.Where(plant => plant.Changes.Where(change => change.Key == key).Max(change => (int?)change.Stage) < calendar.StudyStages))
            plant.Changes.AddRange([.. calendar.From(calendar.StudyStages).Select(stage => (key, stage, plant.Changed(key, calendar.Repeated(stage))))]);
    }

    private void Apply(HydroPlant plant, Field[] words)
    {
        HydroRegister register = plant.Register;
        string key = words[0].Word;
        Field first = At(words, 1), second = At(words, 2);
        int Set() => second.Whole("machine set", 1, HydroRegister.MostSets) - 1;
        double[] Polynomial() => [.. Enumerable.Range(1, HydroRegister.Terms).Select(k => At(words, k).Number("coefficient"))];
        void Change(double value) => plant.Changes.AddRange(conversion.Calendar.Starts(first, second).Select(stage => (key, stage, (double?)value)));

        switch (key)
        {
            case "VOLMIN": register.MinVolume = Volume(register, first, second); break;
            case "VOLMAX": register.MaxVolume = Volume(register, first, second); break;
            case "NUMCNJ": register.SetCount = first.Whole("number of machine sets", 0, HydroRegister.MostSets); break;
            case "NUMMAQ": register.Sets[Set()] = register.Sets[Set()] with { Count = first.Whole("number of machines"), IsInitial = true }; break;
            case "POTEF" or "POTEFE": register.Sets[Set()] = register.Sets[Set()] with { Power = first.Number("machine's power", 0) }; break;
            case "PRODESP": register.SpecificProductivity = first.Number("specific productivity", 0, HydroPlant.Gravity); break;
            case "TEIF": register.ForcedOutage = first.Number("forced outage rate", 0, 100); break;
            case "IP": register.ScheduledOutage = first.Number("scheduled outage rate", 0, 100); break;
            case "PERDHIDR": register.HeadLoss = first.Number("head loss", 0, register.IsLossPercent ? 100 : 1e4); break;
            case "VAZMIN": register.MinOutflow = first.Number("minimum outflow", 0); break;
            case "COEFEVAP": register.Evaporation[second.Whole("month", 1, 12) - 1] = first.Number("evaporation", -9999, 9999); break;
            case "VOLCOTA": register.Forebay = Polynomial(); break;
            case "COTAREA": register.Surface = Polynomial(); break;
            case "VMAXT" or "VMINT": Change(Volume(register, At(words, 3), At(words, 4))); break;
            case "CFUGA" or "CMONT": Change(At(words, 3).Number("level")); break;
            case "VAZMINT" or "TURBMINT" or "TURBMAXT": Change(At(words, 3).Number("flow", 0)); break;
            default: unknown.Add((key, plant.Name)); break;
        }
        if (register.MinVolume > register.MaxVolume)
            throw first.Fault($"This puts the minimum volume of {plant.Name} above its maximum.");
    }
}
