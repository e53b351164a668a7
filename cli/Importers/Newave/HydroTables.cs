using HydroDsl.Cli.Importers.Cepel;

namespace HydroDsl.Cli.Importers.Newave;

/// <summary>Writes the hydro plants' constants and curves.</summary>
internal sealed class HydroTables(Conversion conversion, HydroPlant[] plants, Inflows inflows, Dictionary<HydroPlant, Tailrace> tailraces)
{
    /// <summary>The m3/s that 1 mm a day takes from 1 km2.</summary>
    private const double FlowPerMmDayKm2 = 1000.0 / 86400;

    private static readonly double[] DaysInMonth = [31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];

    public void Write()
    {
        var files = conversion.Case.Files;
        files["hydro.csv"] = CsvTable.Of(
            plants,
            ("name", plant => plant.Name),
            ("code", plant => plant.Code),
            ("area", plant => plant.Region.Area.Name),
            ("region", plant => plant.Region.Row),
            ("downstream", plant => plant.Downstream?.Name),
            ("gauge", plant => plant.Gauge),
            ("first_stage", plant => plant.FirstStage > 0 ? plant.FirstStage + 1 : null),
            ("min_storage [hm3]", plant => plant.HasStorage ? plant.Register.MinVolume : null),
            ("max_storage [hm3]", plant => plant.HasStorage ? plant.Register.MaxVolume : null),
            ("initial [hm3]", plant => plant.HasStorage ? plant.InitialVolume : null),
            ("fixed_volume [hm3]", plant => plant.HasStorage ? null : plant.TypicalVolume),
            ("efficiency [%]", plant => 100 * plant.Register.SpecificProductivity / HydroRegister.Gravity),
            ("head_loss [m]", plant => plant.Register.IsLossPercent ? null : plant.Register.HeadLoss),
            ("head_loss_share [%]", plant => plant.Register.IsLossPercent ? plant.Register.HeadLoss : null),
            ("mean_tailrace [m]", plant => plant.Register.MeanTailrace),
            ("spill_raises_tailrace", plant => plant.Register.SpillRaisesTailrace ? "yes" : "no"),
            ("availability [%]", plant => (100 - plant.Register.ForcedOutage) * (100 - plant.Register.ScheduledOutage) / 100),
            ("make_up [m3/s]", plant => MakeUp(plant))
        );
        files["hydro_curves.csv"] = CsvTable.Of<HydroPlant>(
            plants,
            [
                ("name", plant => plant.Name),
                .. Terms("forebay", plant => plant.Register.Forebay),
                .. Terms("surface", plant => plant.Register.Surface),
                ("first_tailrace_piece", plant => tailraces.GetValueOrDefault(plant)?.FirstPiece),
                ("last_tailrace_piece", plant => tailraces.GetValueOrDefault(plant)?.LastPiece),
                ("tailrace_floor [m]", plant => tailraces.GetValueOrDefault(plant)?.Floor),
            ]
        );
        files["hydro_evaporation.csv"] = MonthTable.BySeason("mm/day", plants.Select(plant => (plant.Name, Evaporation(plant))));
        NoteUnconverted();
    }

    private static IEnumerable<(string, Func<HydroPlant, object?>)> Terms(string curve, Func<HydroPlant, double[]> coefficients) =>
        Enumerable.Range(0, HydroRegister.Terms).Select(k => CsvTable.Column<HydroPlant>($"{curve}{k}", plant => coefficients(plant)[k]));

    private void NoteUnconverted()
    {
        conversion.Omit(
            "hidr.dat",
            "the greatest turbined flow and power are the machines' nominal ones, whatever the head; their nominal heads, kinds and curves "
                + "are not read, nor is the crest of the spillway."
        );
        conversion.Omit(
            "hidr.dat",
            "diversions, beyond what the gauges' flows already reflect",
            plants.Where(plant => plant.Register.Diversion != 0).Select(plant => plant.Name)
        );
        conversion.Case.PassOver(
            conversion.Deck.NameOf("hidr.dat"),
            "plants that are not in the study; owners, load factors, base units and remarks; the gauges, submarkets and cascades, "
                + $"which {conversion.Deck.NameOf("confhd.dat")} gives."
        );
    }

    private double[]? Evaporation(HydroPlant plant)
    {
        if (plant.Register.Evaporation.All(mm => mm == 0) || !(GreatestSurface(plant) > 0))
            return null;
        return [.. plant.Register.Evaporation.Zip(DaysInMonth, (mm, days) => Math.Round(mm / days, MonthTable.Decimals))];
    }

    private double GreatestSurface(HydroPlant plant)
    {
        HydroRegister register = plant.Register;
        double[] volumes = plant.HasStorage ? [register.MinVolume, plant.TypicalVolume, register.MaxVolume] : [plant.TypicalVolume];
        IEnumerable<double> dated = conversion.Calendar.All.Select(stage => plant.Changed(DatedKeyword.Forebay, stage)).OfType<double>();
        return volumes.Select(register.LevelAt).Concat(dated).Max(level => Polynomials.At(register.Surface, level));
    }

    /// <summary>
    /// The most that its own inflow has ever fallen short of its evaporation. With that to draw on, it needs nothing from upstream.
    /// </summary>
    private double MakeUp(HydroPlant plant)
    {
        double surface = GreatestSurface(plant);
        double[] loss = [.. (Evaporation(plant) ?? new double[12]).Select(rate => Math.Max(0, rate) * surface * FlowPerMmDayKm2)];
        double shortfall = inflows.History[plant].Select((inflow, month) => loss[month % 12] - inflow).Max();
        return Math.Ceiling(Math.Max(0, shortfall));
    }
}
