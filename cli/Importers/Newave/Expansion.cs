using HydroDsl.Cli.Importers.Cepel;

namespace HydroDsl.Cli.Importers.Newave;

/// <summary>exph.dat: when new reservoirs are filled, and when machines enter service.</summary>
internal sealed class Expansion(Conversion conversion, HydroFleet fleet)
{
    private readonly Calendar calendar = conversion.Calendar;

    /// <summary>The first stage after each reservoir's filling.</summary>
    private readonly Dictionary<HydroPlant, int> filled = [];

    public void Read()
    {
        if (!conversion.Deck.Has("exph.dat") && fleet.All.All(plant => plant.Status == "EX"))
            return;
        LineReader reader = conversion.Deck.Open("exph.dat").Skip(3);
        while (reader.Peek is not null)
            ReadPlant(reader);

        foreach (HydroPlant plant in fleet.All.Where(plant => plant.IsNew))
            plant.FirstStage = FirstStageOf(plant);
        conversion.Omit(
            "exph.dat",
            "filling the dead volume takes no water from the river",
            filled.Where(entry => entry.Value > 0 && entry.Key.Original is null).Select(entry => entry.Key.Name)
        );
    }

    /// <summary>Each plant's records end with a row of nines, and only the first needs its code.</summary>
    private void ReadPlant(LineReader reader)
    {
        Field? code = null;
        foreach (Line line in reader.Rest())
        {
            if (code is null || !line[1, 4].IsBlank)
                code = line[1, 4];
            if (Fleets.Find(code.Value, fleet.Configured) is not { } plant)
            {
                // The plant's first line is listed, and stands for the rest.
                line.Ignore();
                continue;
            }
            line[6, 12].Take();
            if (!line[19, 7].IsBlank)
                ReadFilling(plant, line);
            if (!line[45, 14].IsBlank)
                AddMachine(plant, line);
        }
    }

    private void ReadFilling(HydroPlant plant, Line line)
    {
        int start = calendar.StageOf(line[22, 4].Year(), line[19, 2].Month());
        filled[plant] = start + line[32, 2].IntegerOrZero("months of filling");
        line[38, 5].Omit("the share of the dead volume that is already filled");
    }

    private void AddMachine(HydroPlant plant, Line line)
    {
        // Older decks name no set; the machine then has the first set's flow per MW. Newer ones may leave its power to the register.
        Field setField = line[64, 2];
        Field powerField = line[53, 6];
        int index = setField.IsBlank ? 0 : setField.Integer("machine set", 1, HydroRegister.MaxSets) - 1;
        MachineSet set = plant.Register.Sets[index];
        double power = powerField.IsBlank && !setField.IsBlank ? set.Power : powerField.Number("machine's power", 0);
        if (set.Power == 0 && (power > 0 || powerField.IsBlank))
            throw setField.Fault($"The register of {plant.Name} has no such machine set.");
        double flow = setField.IsBlank && power > 0 ? set.Flow * power / set.Power : set.Flow;
        line[60, 3].Take(); // The machine's number.

        // Unless modif.dat gives the count at the start, the register describes the finished plant.
        if (!plant.CountedSets.Contains(index))
            plant.Register.Sets[index] = set with { Count = Math.Max(0, set.Count - 1) };

        // The post-study years keep the machines of the study's last month.
        int stage = calendar.StageOf(line[45, 2], line[48, 4]);
        if (stage < calendar.StudyStages)
            plant.Additions.Add(new NewMachine(stage, power, flow));
        else
            line.Note(Calendar.Outside, mayChangeResults: false);
    }

    /// <summary>When it is filled or gets a machine. If that is not within the study, it is beyond the post-study years too.</summary>
    private int FirstStageOf(HydroPlant plant)
    {
        int never = calendar.Stages;
        int first = plant.Additions.Select(machine => machine.Stage).Append(filled.GetValueOrDefault(plant, never)).Min();
        return first < calendar.StudyStages ? Math.Max(0, first) : never;
    }
}
