using System.Globalization;

namespace HydroDsl.Cli.Importers.Newave;

/// <summary>conft.dat, term.dat and clast.dat, with the changes of expt.dat and manutt.dat.</summary>
internal sealed class ThermalFleet
{
    /// <summary>How far a rounded minimum may pass the maximum without a word, in MW.</summary>
    private const double Rounding = 0.05;

    private readonly Conversion conversion;
    private readonly Calendar calendar;

    /// <summary>Null for a plant that the deck marks as not considered.</summary>
    private readonly Dictionary<int, ThermalPlant?> configured = [];
    private readonly Dictionary<int, double[]> costs = [];

    public ThermalFleet(Conversion conversion, Grid grid)
    {
        (this.conversion, calendar) = (conversion, conversion.Calendar);
        var names = new Names();
        foreach (Line line in conversion.Deck.Open("conft.dat").Skip(2).Rest())
        {
            int code = line[2, 4].Whole("thermal plant's code", 1);
            string status = line[31, 2].Choice("plant's status", "EX", "EE", "NE", "NC");
            line[2, 4].Declare("thermal plant", configured, status == "NC" ? null
                : new ThermalPlant(code, names.Add(line[7, 12].Text, code), line[22, 4].Find("submarket", grid.Areas), line[36, 4], status == "EX", calendar.Stages));
        }
        ReadRegister();
        if (conversion.Deck.Has("expt.dat") || Plants.Any(plant => !plant.IsFixed))
            ReadChanges();
        ReadMaintenance();
        ReadCosts();
    }

    public IEnumerable<ThermalPlant> Plants => configured.Values.OfType<ThermalPlant>();

    /// <summary>The stages in which manutt.dat takes the place of the register's scheduled outage rate.</summary>
    private int MaintenanceStages => Math.Min(calendar.StudyStages, calendar.StageOf(calendar.FirstYear + conversion.Settings[Switch.MaintenanceYears], 1));

    public void Write()
    {
        var files = conversion.Case.Files;
        files["thermal.csv"] = CsvTable.Of(Plants, ("name", p => p.Name), ("code", p => p.Code), ("area", p => p.Area.Name));
        files["thermal_min_power.csv"] = calendar.Table("MW", Plants.Select(p => (p.Name, (double[]?)calendar.Series(p.MinPower))));
        files["thermal_max_power.csv"] = calendar.Table("MW", Plants.Select(p => (p.Name, (double[]?)calendar.Series(p.MaxPower))));
        files["thermal_cost.csv"] = calendar.Table("$/MWh", Plants.Select(p => (p.Name, (double[]?)p.Class.Find("thermal class", costs))));
        conversion.Omit(
            "expt.dat", "minimum generation is cut to the available power where it is above it", Plants.Where(p => calendar.From(0).Any(t => p.MustRun[t] > p.MaxPower(t) + Rounding)).Select(p => p.Name));
    }

    private void ReadRegister()
    {
        Dictionary<int, Line> register = [];
        foreach (Line line in conversion.Deck.Open("term.dat").Skip(2).Rest())
            line[2, 3].Declare("thermal plant", register, line);
        foreach (ThermalPlant plant in Plants)
        {
            Line line = register.GetValueOrDefault(plant.Code) ?? throw plant.Class.Line[2, 4].Fault($"{conversion.Deck.NameOf("term.dat")} has no plant {plant.Code}.");
            foreach (int stage in calendar.From(0))
            {
                DateOnly date = calendar.DateOf(calendar.Held(stage));
                plant.Capacity[stage] = plant.IsFixed ? line[20, 5].Number("capacity", 0) : 0;
                plant.CapacityFactor[stage] = line[26, 4].Number("capacity factor", 0, 100);
                plant.ForcedOutage[stage] = line[32, 6].Number("forced outage rate", 0, 100);
                plant.ScheduledOutage[stage] = stage < MaintenanceStages ? 0 : line[39, 6].Number("scheduled outage rate", 0, 100);
                plant.MustRun[stage] = plant.IsFixed ? line[46 + 7 * (date.Year == calendar.FirstYear ? date.Month - 1 : 12), 6].NumberOrZero("minimum generation") : 0;
            }
        }
    }

    private void ReadChanges()
    {
        foreach (Line line in conversion.Deck.Open("expt.dat").Skip(2).Rest())
        {
            if (line[1, 4].Find("thermal plant", configured) is not { } plant)
                continue;
            var (series, value) = line[6, 5].Choice("kind of change", "POTEF", "GTMIN", "FCMAX", "TEIFT", "IPTER") switch
            {
                "POTEF" => (plant.Capacity, line[12, 8].Number("capacity", 0)),
                "GTMIN" => (plant.MustRun, line[12, 8].Number("minimum generation", 0)),
                "FCMAX" => (plant.CapacityFactor, line[12, 8].Number("capacity factor", 0, 100)),
                "TEIFT" => (plant.ForcedOutage, line[12, 8].Number("forced outage rate", 0, 100)),
                _ => (plant.ScheduledOutage, line[12, 8].Number("scheduled outage rate", 0, 100)),
            };
            foreach (int stage in calendar.Between(line, 21, 29))
                series[stage] = value;
        }
    }

    /// <summary>Each day of a unit's stop takes its power out of that month's mean.</summary>
    private void ReadMaintenance()
    {
        foreach (Line line in conversion.Open("manutt.dat", Switch.MaintenanceYears)?.Skip(2).Rest() ?? [])
        {
            if ((line[18, 3] with { IsPacked = true }).Find("thermal plant", configured) is not { } plant)
                continue;
            if (!DateOnly.TryParseExact(line[41, 8].Text.Replace(' ', '0').PadLeft(8, '0'), "ddMMyyyy", CultureInfo.InvariantCulture, DateTimeStyles.None, out DateOnly start) || start.Year > 9000)
                throw line[41, 8].Fault("Expected the first day of the stop in columns 41 to 48, as DDMMYYYY.");
            double power = line[56, 7].Number("unit's power", 0);
            foreach (DateOnly day in Enumerable.Range(0, line[50, 3].Whole("number of days")).Select(start.AddDays))
            {
                if (calendar.StageOf(day.Year, day.Month) is >= 0 and int stage && stage < MaintenanceStages && plant.Capacity[stage] > 0)
                    plant.ScheduledOutage[stage] = Math.Min(100, plant.ScheduledOutage[stage] + 100 * power / plant.Capacity[stage] / DateTime.DaysInMonth(day.Year, day.Month));
            }
        }

        // NEWAVE keeps two decimals of the rate.
        foreach (ThermalPlant plant in Plants)
        {
            for (int stage = 0; stage < MaintenanceStages; stage++)
                plant.ScheduledOutage[stage] = Math.Round(plant.ScheduledOutage[stage], 2);
        }
    }

    private void ReadCosts()
    {
        LineReader reader = conversion.Deck.Open("clast.dat");
        int YearOf(int stage) => calendar.DateOf(calendar.Held(stage)).Year;
        foreach (Line line in reader.Skip(2).UntilEnd())
            line[2, 4].Declare("thermal class", costs, calendar.Series(stage => line[31 + 8 * (YearOf(stage) - calendar.FirstYear), 7].Number($"cost for {YearOf(stage)}")));
        foreach (Line line in reader.Skip(2).Rest())
        {
            var (series, cost) = (line[2, 4].Find("thermal class", costs), line[9, 7].Number("cost"));
            foreach (int stage in calendar.Between(line, 18, 27))
                series[stage] = cost;
        }
    }
}
