namespace HydroDsl.Cli.Importers.Newave;

/// <summary>Writes what changes from month to month at the hydro plants, with the withdrawals of dsvagua.dat.</summary>
internal sealed class HydroSchedules(Conversion conversion, HydroFleet fleet)
{
    private readonly Calendar calendar = conversion.Calendar;

    public void Write()
    {
        int turbineLimits = conversion.Settings[Switch.TurbineLimits];
        bool minOutflows = !conversion.Settings.IsOn(Switch.IgnoreMinimumOutflow);
        Dictionary<HydroPlant, double[]> withdrawals = ReadWithdrawals();

        Table("max_power", "MW", p => calendar.Series(p.MaxPower));
        Table("max_turbine", "m3/s", p => calendar.Series(p.MaxTurbine));
        Table("forebay", "m", p => Levels(p, "CMONT", p.TypicalLevel));
        Table("tailrace", "m", p => Levels(p, "CFUGA", p.Register.MeanTailrace));
        Table("withdrawal", "m3/s", p => Limit(p, _ => 0, t => withdrawals.GetValueOrDefault(p)?[t]));
        Table("min_outflow", "m3/s", p => Limit(p, _ => 0, t => minOutflows ? Math.Max(0, p.Changed("VAZMINT", t) ?? p.Register.MinOutflow) : null));
        Table("min_turbine", "m3/s", p => Limit(p, _ => 0, t => turbineLimits is 1 or 3 ? p.Changed("TURBMINT", t) : null));
        Table("turbine_cap", "m3/s", p => Limit(p, p.MaxTurbine, t => turbineLimits is 1 or 2 && p.Changed("TURBMAXT", t) is { } cap ? Math.Min(cap, p.MaxTurbine(t)) : null));
        Table("min_storage", "hm3", p => Storage(p, "VMINT", p.Register.MinVolume));
        Table("max_storage", "hm3", p => Storage(p, "VMAXT", p.Register.MaxVolume));
        conversion.Omit("modif.dat", "limits on the storage of run-of-river plants", fleet.Real.Where(p => !p.HasStorage && p.Changes.Exists(c => c.Key is "VMINT" or "VMAXT")).Select(p => p.Name));
    }

    private void Table(string name, string unit, Func<HydroPlant, double[]?> series) =>
        conversion.Case.Files[$"hydro_{name}.csv"] = calendar.Table(unit, fleet.Real.Select(plant => (plant.Name, series(plant))));

    private double[]? Levels(HydroPlant plant, string key, double before) =>
        plant.Changed(key, calendar.Stages - 1) is null ? null : calendar.Series(stage => plant.Changed(key, stage) ?? before);

    private double[]? Storage(HydroPlant plant, string key, double free) => !plant.HasStorage ? null
        : Limit(plant, _ => free, stage => plant.Changed(key, stage) is { } volume ? Math.Clamp(volume, plant.Register.MinVolume, plant.Register.MaxVolume) : null);

    /// <summary>Null if it never differs from the value that binds nothing, which also holds before the plant is built.</summary>
    private double[]? Limit(HydroPlant plant, Func<int, double> free, Func<int, double?> limit)
    {
        double[] values = calendar.Series(stage => (stage < plant.FirstStage ? null : limit(stage)) ?? free(stage));
        return calendar.From(0).Any(stage => Math.Abs(values[stage] - free(stage)) > 1e-6) ? values : null;
    }

    /// <summary>A plant's records add up. In the deck, what is taken is negative.</summary>
    private Dictionary<HydroPlant, double[]> ReadWithdrawals()
    {
        Dictionary<HydroPlant, double[]> withdrawals = [];
        HashSet<HydroPlant> withPost = [];
        var layout = new YearRows(1, 10, 7, 7);
        foreach (Line line in conversion.Open("dsvagua.dat", Switch.Withdrawals)?.Skip(2).UntilEnd() ?? [])
        {
            if (line[1, 4].Word == "PRE" || (line[6, 4] with { IsPacked = true }).Find("hydro plant", fleet.Configured) is not { } plant)
                continue;
            int? year = line[1, 4].Word == "POS" ? null : line[1, 4].Whole("year", 1800);
            if (year is null)
                withPost.Add(plant);
            double[] total = withdrawals[plant] = withdrawals.GetValueOrDefault(plant) ?? new double[calendar.Stages];
            foreach (int stage in calendar.From(0).Where(stage => (stage < calendar.StudyStages ? calendar.DateOf(stage).Year : null) == year))
                total[stage] = Math.Round(total[stage] - layout.Month(line, calendar.DateOf(stage).Month).Number("withdrawal"), 6);
        }
        foreach (HydroPlant plant in withdrawals.Keys.Except(withPost).ToArray())
            withdrawals[plant] = calendar.Series(stage => withdrawals[plant][calendar.Repeated(stage)]);
        return withdrawals;
    }
}
