using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Sources;

namespace HydroDsl.Cli.Importers.Pglib;

/// <summary>Converts a case of the pglib-uc library of unit commitment benchmarks.</summary>
internal sealed class PglibImporter(string path)
{
    private const string Case = """
        // Imported from pglib-uc. As there, reserve counts against the ramp, start and stop limits.
        param gap = 1 %
        param time_limit = 10 min

        let hours = csv("hours.csv")
        let units = csv("thermal.csv", name as text)
        let tiers = csv("tiers.csv", may_be_empty = true)
        let cold_starts = csv("cold-starts.csv", may_be_empty = true)

        horizon { stages = 1; step = count(hours) * 1 h; resolution = 1 h }

        area System { load = hourly(hours.load); reserve = hourly(hours.reserve) }

        for g in units {
          thermal Unit[g.name] {
            power in g.min_power .. g.max_power
            cost = g.cost
            for k in g.first_tier .. g.last_tier { tier { above = tiers[k].above; cost = tiers[k].cost } }
            commitment {
              min_up = g.min_up; min_down = g.min_down
              ramp_up = g.ramp_up; ramp_down = g.ramp_down
              start_power = g.start_power; stop_power = g.stop_power
              start_cost = g.start_cost; no_load_cost = g.no_load_cost
              for k in g.first_cold .. g.last_cold { cold_start { off_for = cold_starts[k].off_for; cost = cold_starts[k].cost } }
              initial_power = g.initial_power; initial_time = g.initial_time
              must_run = g.must_run == 1
            }
          }
        }

        for r in csv("renewables.csv", name as text, may_be_empty = true) {
          renewable Renewable[r.name] { available = hourly(hours["{r.name} max"]); power >= hourly(hours["{r.name} min"]) }
        }

        study schedule: commitment { gap = gap; time_limit = time_limit; ramp_limits_reserve = true }

        """;

    private readonly ImportedCase result = new();
    private readonly Names names = new();
    private readonly string fileName = Path.GetFileName(path);

    public static ImportedCase Import(string path) => new PglibImporter(path).Convert();

    private static double[] Series(JsonItem list, int hours, Func<JsonItem, double> value) =>
        list.Items.Count == hours ? [.. list.Items.Select(value)] : throw list.Fault($"has {list.Items.Count} values for {hours} periods");

    private static Renewable ReadRenewable(string name, JsonItem json, int hours)
    {
        double[] min = Series(json["power_output_minimum"], hours, item => item.NotNegative);
        double[] max = Series(json["power_output_maximum"], hours, item => item.NotNegative);
        for (int hour = 0; hour < hours; hour++)
        {
            if (min[hour] > max[hour])
                throw json["power_output_minimum"].Items[hour].Fault("is above the maximum");
        }
        return new Renewable(name, min, max);
    }

    private ImportedCase Convert()
    {
        JsonItem root = JsonItem.Parse(ForeignText.Read(path));
        JsonItem periods = root["time_periods"];
        if (!double.IsInteger(periods.Number) || periods.Number is < 1 or > Limits.Steps)
            throw periods.Fault($"is not a whole number from 1 to {Limits.Steps:N0}");
        int hours = (int)periods.Number;

        double[] load = Series(root["demand"], hours, item => item.Number);
        double[] reserve = root.Find("reserves") is { } asked ? Series(asked, hours, item => item.NotNegative) : new double[hours];
        Renewable[] renewables = ReadPlants(root.Find("renewable_generators"), (name, json) => ReadRenewable(name, json, hours));
        ThermalUnit[] units = ReadPlants(root["thermal_generators"], (name, json) => new ThermalUnit(name, json));
        if (units.Length == 0)
            throw root["thermal_generators"].Fault("is empty");

        result.Files[ImportedCase.MainFile] = Case.ReplaceLineEndings("\n");
        WriteHours(load, reserve, renewables);
        WriteUnits(units);
        result.Omit(fileName, "members that are not part of the format", root.Unread);
        string plants = $"{Phrase.Count(units.Length, "thermal unit")} and {Phrase.Count(renewables.Length, "renewable")}";
        result.Summary = $"{plants} over {Phrase.Count(hours, "hour")}";
        return result;
    }

    /// <summary>A plant goes by its key, which its member "name" usually repeats.</summary>
    private T[] ReadPlants<T>(JsonItem? section, Func<string, JsonItem, T> read)
    {
        List<T> plants = [];
        List<string> renamed = [];
        foreach (var (key, json) in section?.Members ?? [])
        {
            if (json.Find("name") is { } name && name.Text != key)
                renamed.Add(key);
            plants.Add(read(names.Add(key, plants.Count + 1), json));
        }
        result.PassOver(fileName, "names that differ from their plant's key", renamed);
        return [.. plants];
    }

    private void WriteHours(double[] load, double[] reserve, Renewable[] renewables)
    {
        List<(string, Func<int, object?>)> columns = [("load [MW]", hour => load[hour]), ("reserve [MW]", hour => reserve[hour])];
        foreach (Renewable plant in renewables)
        {
            columns.Add(($"{plant.Name} min [MW]", hour => plant.Min[hour]));
            columns.Add(($"{plant.Name} max [MW]", hour => plant.Max[hour]));
        }
        result.Files["hours.csv"] = CsvTable.Of(Enumerable.Range(0, load.Length), columns);
        result.Files["renewables.csv"] = CsvTable.Of(renewables, ("name", plant => plant.Name));
    }

    private void WriteUnits(ThermalUnit[] units)
    {
        // Each unit has a run of rows, counted from 1, in the tables of tiers and of cold starts.
        List<CostTier> tiers = [];
        List<StartCost> coldStarts = [];
        List<UnitRow> rows = [];
        foreach (ThermalUnit unit in units)
        {
            int firstTier = tiers.Count + 1;
            int firstCold = coldStarts.Count + 1;
            tiers.AddRange(unit.Cost.Tiers);
            coldStarts.AddRange(unit.Starts.Skip(1));
            rows.Add(new UnitRow(unit, firstTier, tiers.Count, firstCold, coldStarts.Count));
        }

        result.Files["thermal.csv"] = CsvTable.Of(
            rows,
            ("name", row => row.Unit.Name),
            ("min_power [MW]", row => row.Unit.MinPower),
            ("max_power [MW]", row => row.Unit.MaxPower),
            ("cost [$/MWh]", row => row.Unit.Cost.FirstPrice),
            ("no_load_cost [$/h]", row => row.Unit.Cost.AtZero),
            ("first_tier", row => row.FirstTier),
            ("last_tier", row => row.LastTier),
            ("min_up [h]", row => row.Unit.MinUp),
            ("min_down [h]", row => row.Unit.MinDown),
            ("ramp_up [MW/h]", row => row.Unit.RampUp),
            ("ramp_down [MW/h]", row => row.Unit.RampDown),
            ("start_power [MW]", row => row.Unit.StartPower),
            ("stop_power [MW]", row => row.Unit.StopPower),
            ("start_cost [$]", row => row.Unit.Starts.FirstOrDefault()?.Cost ?? 0),
            ("first_cold", row => row.FirstCold),
            ("last_cold", row => row.LastCold),
            ("initial_power [MW]", row => row.Unit.InitialPower),
            ("initial_time [h]", row => row.Unit.InitialTime),
            ("must_run", row => row.Unit.MustRun)
        );
        result.Files["tiers.csv"] = CsvTable.Of(tiers, ("above [MW]", tier => tier.Above), ("cost [$/MWh]", tier => tier.Price));
        result.Files["cold-starts.csv"] = CsvTable.Of(coldStarts, ("off_for [h]", start => start.Lag), ("cost [$]", start => start.Cost));

        var omissions = units.SelectMany(unit => unit.Omissions, (unit, what) => (What: what, unit.Name));
        foreach (IGrouping<string, string> plants in omissions.GroupBy(omission => omission.What, omission => omission.Name))
            result.Omit(fileName, plants.Key, plants);
    }

    private sealed record UnitRow(ThermalUnit Unit, int FirstTier, int LastTier, int FirstCold, int LastCold);

    private sealed record Renewable(string Name, double[] Min, double[] Max);
}
