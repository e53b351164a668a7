namespace HydroDsl.Cli.Importers.Newave;

/// <summary>Writes the hydro plants' constants and curves.</summary>
internal sealed class HydroTables(Conversion conversion, HydroPlant[] plants, Inflows inflows)
{
    private static readonly double[] Days = [31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

    public void Write()
    {
        var files = conversion.Case.Files;
        files["hydro.csv"] = CsvTable.Of(
            plants,
            ("name", p => p.Name), ("code", p => p.Code), ("area", p => p.Region.Area.Name), ("region", p => p.Region.Row), ("downstream", p => p.Downstream?.Name), ("gauge", p => p.Gauge),
            ("first_stage", p => p.FirstStage > 0 ? p.FirstStage + 1 : null),
            ("min_storage [hm3]", p => p.HasStorage ? p.Register.MinVolume : null),
            ("max_storage [hm3]", p => p.HasStorage ? p.Register.MaxVolume : null),
            ("initial [hm3]", p => p.HasStorage ? p.InitialVolume : null),
            ("fixed_volume [hm3]", p => p.HasStorage ? null : p.TypicalVolume),
            ("efficiency [%]", p => 100 * p.Register.SpecificProductivity / HydroPlant.Gravity),
            ("head_loss [m]", p => p.Register.IsLossPercent ? null : p.Register.HeadLoss),
            ("head_loss_share [%]", p => p.Register.IsLossPercent ? p.Register.HeadLoss : null),
            ("mean_tailrace [m]", p => p.Register.MeanTailrace),
            ("spill_raises_tailrace", p => p.Register.SpillRaisesTailrace ? "yes" : "no"),
            ("availability [%]", p => (100 - p.Register.ForcedOutage) * (100 - p.Register.ScheduledOutage) / 100),
            ("make_up [m3/s]", p => MakeUp(p)));
        files["hydro_curves.csv"] = CsvTable.Of<HydroPlant>(plants,
        [
            ("name", p => p.Name), .. Terms("forebay", p => p.Register.Forebay), .. Terms("surface", p => p.Register.Surface), .. Terms("tailrace", Tailrace),
            ("tailrace_limit [m3/s]", p => TailraceLimit(p)),
        ]);
        files["hydro_evaporation.csv"] = Calendar.SeasonTable("mm/day", plants.Select(p => (p.Name, Evaporation(p))));

        conversion.Omit("hidr.dat", "the greatest turbined flow is the machines' nominal flow, whatever the head.");
        conversion.Omit("hidr.dat", "a tailrace curve is held level above its tailrace_limit in hydro_curves.csv.");
        conversion.Omit("hidr.dat", "of several tailrace curves, only the one nearest the typical level downstream is kept", plants.Where(p => p.Register.Tailraces.Length > 1).Select(p => p.Name));
        conversion.Omit("hidr.dat", "diversions, beyond what the gauges' flows already reflect", plants.Where(p => p.Register.HasDiversion).Select(p => p.Name));
    }

    private static IEnumerable<(string, Func<HydroPlant, object?>)> Terms(string curve, Func<HydroPlant, double[]?> coefficients) =>
        Enumerable.Range(0, HydroRegister.Terms).Select(k => ($"{curve}{k}", (Func<HydroPlant, object?>)(plant => coefficients(plant)?[k])));

    private static double[]? Tailrace(HydroPlant plant) => plant.Register.Tailraces.Where(tailrace => tailrace.Curve.Any(c => c != 0))
        .OrderBy(tailrace => Math.Abs(tailrace.Level - (plant.Downstream?.TypicalLevel ?? plant.Register.MeanTailrace))).Select(tailrace => tailrace.Curve).FirstOrDefault();

    private static double[]? Evaporation(HydroPlant plant) =>
        plant.Register.Evaporation.Any(mm => mm != 0) && GreatestSurface(plant) > 0 ? [.. plant.Register.Evaporation.Zip(Days, (mm, days) => Math.Round(mm / days, 6))] : null;

    private static double GreatestSurface(HydroPlant plant)
    {
        HydroRegister register = plant.Register;
        IEnumerable<double> volumes = plant.HasStorage ? [register.MinVolume, plant.TypicalVolume, register.MaxVolume] : [plant.TypicalVolume];
        return volumes.Select(volume => Polynomials.At(register.Forebay, volume)).Concat(plant.Changes.Where(change => change.Key == "CMONT").Select(change => change.Value).OfType<double>())
            .Max(level => Polynomials.At(register.Surface, level));
    }

    /// <summary>
    /// The outflow above which the tailrace is held level. The deck does not say how far a polynomial is good for, and beyond that it turns
    /// down or soars. So it ends at its peak, where it has taken half the head, or at the greatest outflow to be expected.
    /// </summary>
    private double? TailraceLimit(HydroPlant plant) => Tailrace(plant) is { } curve
        ? Math.Round(Polynomials.Peak(curve, Math.Max(inflows.Flood(plant), 2 * plant.MaxTurbine(int.MaxValue)), (plant.TypicalLevel + plant.Register.MeanTailrace) / 2))
        : null;

    /// <summary>The most that its own inflow has ever fallen short of its evaporation. With that much to draw on, it needs nothing from upstream.</summary>
    private double MakeUp(HydroPlant plant)
    {
        const double FlowPerMmDayKm2 = 1000.0 / 86400;
        double[] loss = [.. (Evaporation(plant) ?? new double[12]).Select(rate => Math.Max(0, rate) * GreatestSurface(plant) * FlowPerMmDayKm2)];
        return Math.Ceiling(Math.Max(0, inflows.History[plant].Select((inflow, month) => loss[month % 12] - inflow).Max()));
    }
}
