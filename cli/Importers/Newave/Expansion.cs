namespace HydroDsl.Cli.Importers.Newave;

/// <summary>exph.dat: when new reservoirs are filled, and when machines enter service.</summary>
internal static class Expansion
{
    public static void Read(Conversion conversion, HydroFleet fleet)
    {
        if (!conversion.Deck.Has("exph.dat") && fleet.All.All(plant => plant.Line[43, 4].Word == "EX"))
            return;
        Dictionary<HydroPlant, int> filled = [];
        for (LineReader reader = conversion.Deck.Open("exph.dat").Skip(3); reader.Peek is not null;)
        {
            // Each plant's records end with a row of nines, and only the first needs its code.
            Field? code = null;
            foreach (Line line in reader.Rest())
            {
                code = code is null || !line[1, 4].IsBlank ? line[1, 4] : code;
                if (code.Value.Find("hydro plant", fleet.Configured) is not { } plant)
                    continue;
                if (!line[19, 7].IsBlank)
                    filled[plant] = conversion.Calendar.StageOf(line[22, 4].Whole("year", 1800), line[19, 2].Whole("month", 1, 12)) + line[32, 2].WholeOrZero("months of filling");
                if (!line[45, 14].IsBlank)
                    AddMachine(conversion.Calendar, plant, line);
            }
        }

        // The post-study years keep the plants of the study's last month.
        int never = conversion.Calendar.Stages, end = conversion.Calendar.StudyStages;
        foreach (HydroPlant plant in fleet.All.Where(plant => plant.IsNew))
            plant.FirstStage = Math.Max(0, plant.Additions.Select(machine => machine.Stage).Append(filled.GetValueOrDefault(plant, never)).Where(stage => stage < end).Append(never).Min());
        conversion.Omit("exph.dat", "filling the dead volume takes no water from the river", filled.Where(entry => entry.Value > 0 && entry.Key.Original is null).Select(entry => entry.Key.Name));
    }

    private static void AddMachine(Calendar calendar, HydroPlant plant, Line line)
    {
        HydroRegister register = plant.Register;
        int stage = calendar.StageOf(line[45, 2], line[48, 4]);

        // Older decks name no set; the machine then has the first set's flow per MW.
        int index = line[64, 2].IsBlank ? 0 : line[64, 2].Whole("machine set", 1, HydroRegister.MostSets) - 1;
        MachineSet set = register.Sets[index];
        double power = line[53, 6].Number("machine's power", 0);
        if (set.Power == 0 && power > 0)
            throw line[64, 2].Fault($"The register of {plant.Name} has no such machine set.");
        if (!set.IsInitial)
            register.Sets[index] = set with { Count = Math.Max(0, set.Count - 1) };
        plant.Additions.Add((stage < calendar.StudyStages ? stage : int.MaxValue, power, line[64, 2].IsBlank && power > 0 ? set.Flow * power / set.Power : set.Flow));
    }
}
