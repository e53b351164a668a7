using System.Globalization;

namespace HydroDsl.Cli.Importers.Newave;

/// <summary>conft.dat and term.dat, with the changes of expt.dat and manutt.dat.</summary>
internal sealed class ThermalFleet
{
    public const string MinPowerFile = "thermal_min_power.csv";

    /// <summary>How far a rounded minimum may pass the maximum without a word, in MW.</summary>
    private const double Rounding = 0.05;

    /// <summary>A stop that starts later could run past the last date that .NET has.</summary>
    private const int LastStopYear = 9000;

    private readonly Conversion conversion;
    private readonly Calendar calendar;
    private readonly LoadBlocks blocks;
    private readonly int maintenanceYears;
    private readonly Dictionary<int, double[]> costs;

    public ThermalFleet(Conversion conversion, Grid grid)
    {
        this.conversion = conversion;
        calendar = conversion.Calendar;
        blocks = grid.Blocks;
        maintenanceYears = conversion.Settings.Option(Setting.MaintenanceYears, 100);
        ReadConfiguration(grid);
        ReadRegister();
        if (conversion.Deck.Has("expt.dat") || Plants.Any(plant => !plant.IsFixed))
            ReadChanges();
        ReadMaintenance();
        costs = ThermalCosts.Read(conversion, Plants);
        if (conversion.Deck.Has("gtminpat.dat"))
            MustRunFactors.Read(conversion, grid, Plants);
    }

    /// <summary>By code; null for a plant that the deck marks as not considered.</summary>
    public Dictionary<int, ThermalPlant?> Configured { get; } = [];

    public IEnumerable<ThermalPlant> Plants => Configured.Values.OfType<ThermalPlant>();

    /// <summary>The stages in which manutt.dat takes the place of the register's scheduled outage rate.</summary>
    private int MaintenanceStages => Math.Min(calendar.StudyStages, calendar.StageOf(calendar.FirstYear + maintenanceYears, 1));

    public void Write()
    {
        var files = conversion.Case.Files;
        string Table(string unit, Func<ThermalPlant, double[]?> series) =>
            MonthTable.ByStage(calendar, unit, Plants.Select(plant => (plant.Name, series(plant))));
        BlockSeries? MinPower(ThermalPlant plant) =>
            blocks.Series((block, stage) => Math.Min(plant.MinPower(block, stage), plant.MaxPower(stage)));
        bool IsCut(ThermalPlant plant)
        {
            BlockSeries excess = blocks.Series((block, stage) => plant.MinPower(block, stage) - plant.MaxPower(stage));
            return excess.All.Max() > Rounding;
        }

        files["thermal.csv"] = CsvTable.Of(
            Plants,
            ("name", plant => plant.Name),
            ("code", plant => plant.Code),
            ("area", plant => plant.Area.Name)
        );
        files["thermal_max_power.csv"] = Table("MW", plant => calendar.Series(plant.MaxPower));
        files["thermal_cost.csv"] = Table("$/MWh", plant => plant.Class.Find("thermal class", costs));
        conversion.WriteByStageOrBlock(MinPowerFile, "MW", Plants.Select(plant => (plant.Name, MinPower(plant))), blocks.Count);
        conversion.Omit(
            "expt.dat",
            "minimum generation is cut to the available power where it is above it",
            Plants.Where(IsCut).Select(plant => plant.Name)
        );
    }

    private static DateOnly FirstDayOfStop(Field field)
    {
        string digits = field.Take().Replace(' ', '0').PadLeft(8, '0');
        bool isDate = DateOnly.TryParseExact(digits, "ddMMyyyy", CultureInfo.InvariantCulture, DateTimeStyles.None, out DateOnly day);
        if (!isDate || day.Year > LastStopYear)
            throw field.Fault("Expected the first day of the stop in columns 41 to 48, as DDMMYYYY.");
        return day;
    }

    private void ReadConfiguration(Grid grid)
    {
        var names = new Names();
        foreach (Line line in conversion.Deck.Open("conft.dat").Skip(2).Rest())
        {
            int code = line[2, 4].Integer("thermal plant's code", 1);
            string status = line[31, 2].Choice("plant's status", "EX", "EE", "NE", "NC");
            if (status == "NC")
            {
                line[2, 4].Declare("thermal plant", Configured, null);
                line.PassOver(Fleets.NotConsidered);
                continue;
            }
            Area area = line[22, 4].Find("submarket", grid.Areas);
            var plant = new ThermalPlant(line, code, names.Add(line[7, 12].Take(), code), area, status == "EX", calendar.Stages);
            line[2, 4].Declare("thermal plant", Configured, plant);
            line[41, 3].PassOver(Fleets.Technologies);
            line[45, 4].PassOver(Fleets.Technologies);
        }
    }

    private void ReadRegister()
    {
        Dictionary<int, Line> register = [];
        foreach (Line line in conversion.Deck.Open("term.dat").Skip(2).Rest())
            line[2, 3].Declare("thermal plant", register, line);
        foreach (ThermalPlant plant in Plants)
        {
            if (!register.Remove(plant.Code, out Line? line))
                throw plant.Line[2, 4].Fault($"{conversion.Deck.NameOf("term.dat")} has no plant {plant.Code}.");
            ReadRegisterLine(plant, line);
        }
        foreach (Line line in register.Values)
            line.PassOver("plants that are not in the study");
    }

    /// <summary>The line ends with the minimum generation in each month of the first years, and then in all other years.</summary>
    private void ReadRegisterLine(ThermalPlant plant, Line line)
    {
        Field capacity = line[20, 5];
        Field[] minimums = [.. Enumerable.Range(0, 13).Select(k => line[46 + 7 * k, 6])];
        int firstYears = Math.Max(1, maintenanceYears);
        line[6, 12].Take();
        if (plant.IsFixed)
            Array.Fill(plant.Capacity, capacity.Number("capacity", 0));
        Array.Fill(plant.CapacityFactor, line[26, 4].Number("capacity factor", 0, 100));
        Array.Fill(plant.ForcedOutage, line[32, 6].Number("forced outage rate", 0, 100));
        double scheduledOutage = line[39, 6].Number("scheduled outage rate", 0, 100);
        foreach (int stage in calendar.From(MaintenanceStages))
            plant.ScheduledOutage[stage] = scheduledOutage;

        if (!plant.IsFixed)
        {
            foreach (Field field in minimums.Append(capacity))
                field.PassOver("the capacity and minimum generation of plants marked EE or NE, which take them from their changes alone");
            return;
        }
        foreach (int stage in calendar.All)
        {
            DateOnly date = calendar.DateOf(calendar.Held(stage));
            Field minimum = date.Year < calendar.FirstYear + firstYears ? minimums[date.Month - 1] : minimums[^1];
            plant.MustRun[stage] = minimum.NumberOrZero("minimum generation");
        }
        foreach (Field unused in minimums.Where(field => !field.IsUsed))
            unused.PassOver(Calendar.Outside);
    }

    private void ReadChanges()
    {
        foreach (Line line in conversion.Deck.Open("expt.dat").Skip(2).Rest())
        {
            if (Fleets.Find(line[1, 4], Configured) is not { } plant)
                continue;
            Field field = line[12, 8];
            string keyword = line[6, 5].Choice("kind of change", "POTEF", "GTMIN", "FCMAX", "TEIFT", "IPTER");
            var (series, value) = keyword switch
            {
                "POTEF" => (plant.Capacity, field.NumberOrListedZero("capacity", 0)),
                "GTMIN" => (plant.MustRun, field.NumberOrListedZero("minimum generation", 0)),
                "FCMAX" => (plant.CapacityFactor, field.NumberOrListedZero("capacity factor", 0, 100)),
                "TEIFT" => (plant.ForcedOutage, field.NumberOrListedZero("forced outage rate", 0, 100)),
                _ => (plant.ScheduledOutage, field.NumberOrListedZero("scheduled outage rate", 0, 100)),
            };
            foreach (int stage in calendar.Between(line, 21, 29))
                series[stage] = value;
        }
    }

    private void ReadMaintenance()
    {
        foreach (Line line in conversion.Open("manutt.dat", Setting.MaintenanceYears)?.Skip(2).Rest() ?? [])
        {
            // The company, the plant's name and the unit's number are for people.
            line[1, 17].Take();
            line[21, 20].Take();
            if (Fleets.Find(line[18, 3] with { IsPacked = true }, Configured) is { } plant)
                AddStop(plant, line);
        }

        // NEWAVE keeps two decimals of the rate.
        foreach (ThermalPlant plant in Plants)
        {
            for (int stage = 0; stage < MaintenanceStages; stage++)
                plant.ScheduledOutage[stage] = Math.Round(plant.ScheduledOutage[stage], 2);
        }
    }

    /// <summary>Each day of a unit's stop takes its power out of that month's mean.</summary>
    private void AddStop(ThermalPlant plant, Line line)
    {
        DateOnly start = FirstDayOfStop(line[41, 8]);
        int days = line[50, 3].Integer("number of days");
        double power = line[56, 7].Number("unit's power", 0);
        foreach (DateOnly day in Enumerable.Range(0, days).Select(start.AddDays))
        {
            int stage = calendar.StageOf(day.Year, day.Month);
            if (stage < 0 || stage >= MaintenanceStages || plant.Capacity[stage] == 0)
            {
                line.Note("days of stops outside the years of maintenance, or while the plant has no capacity", mayChangeResults: false);
                continue;
            }
            double percentOfMonth = 100 * power / plant.Capacity[stage] / DateTime.DaysInMonth(day.Year, day.Month);
            plant.ScheduledOutage[stage] = Math.Min(100, plant.ScheduledOutage[stage] + percentOfMonth);
        }
    }
}
