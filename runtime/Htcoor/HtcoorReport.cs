using HydroDsl.Runtime.Results;

namespace HydroDsl.Runtime.Htcoor;

/// <summary>The results that only an htcoor study has, with energies in MWh and durations in hours.</summary>
internal sealed class HtcoorReport(StudyRun run, Covering[] coverings, double[] x)
{
    private const int CurveSteps = 50;

    /// <param name="costError">By how much the fitted functions overstate the cost of the solution.</param>
    public void Write(double costError)
    {
        (string Header, double Value)[][] intervals = [.. Enumerable.Range(0, coverings.Length).Select(Figures)];
        double Total(string name) => intervals.Sum(row => Array.Find(row, cell => cell.Header.StartsWith(name + " ", StringComparison.Ordinal)).Value);
        string[] totals = ["emergency_energy", "convolved_emergency_energy", "loss_of_load", "convolved_loss_of_load"];
        double convolved = run.Summary.Objective!.Value - costError;
        run.Summary.Sections["htcoor"] = [.. totals.Select(name => (name, (double?)Total(name))), ("convolved_cost", convolved)];
        run.Summary.Notes.Add(
            $"Emergency energy is {Total(totals[0]):N0} MWh, and loss of load {Total(totals[2]):N1} h. "
            + $"By convolution, the same operation has {Total(totals[1]):N0} MWh and {Total(totals[3]):N1} h, and costs {convolved:N2} $.");
        if (run.Folder is not { } folder)
            return;

        TextWriter file = folder.Create("interval.csv"), loading = folder.Create("loading.csv"), curves = folder.Create("curve.csv");
        file.Write($"stage,{string.Join(',', intervals[0].Select(cell => cell.Header))}\n");
        loading.Write("stage,name,order,marginal_cost [$/MWh],capacity [MW],used_capacity [MW],energy [MWh],hydro_before [MWh],hydro_after [MWh]\n");
        curves.Write("stage,power [MW],energy [MWh],duration [h],load_duration [h],shaved_load_duration [h]\n");
        for (int t = 0; t < coverings.Length; t++)
        {
            Row(file, $"{t + 1}", intervals[t].Select(cell => cell.Value));
            WriteLoading(loading, t);
            WriteCurve(curves, t);
        }
    }

    private static void Row(TextWriter to, string start, params IEnumerable<double> values)
    {
        to.Write(start);
        foreach (double value in values)
            Csv.WriteCell(to, value);
        to.Write('\n');
    }

    private static double Clean(double value) => Math.Abs(value) < 1e-6 ? 0 : value;

    private double HoursOf(int t) => run.Data.Stages[t].StepHours[0];

    private (string, double)[] Figures(int t)
    {
        var (covering, interval, hours) = (coverings[t], coverings[t].Interval, HoursOf(t));
        Operation operation = covering.OperationAt(x);
        PowerEnergyCurve curve = covering.Curve(x);
        var (energy, duration) = interval.Shortage(operation);
        double idle = interval.Idle(operation);
        (string, double)[] Fitted(string name, ShortageFit fit, string a, string c) => [($"{name}_a [{a}]", fit.A * hours * hours), ($"{name}_b [MWh]", fit.B * hours), ($"{name}_c [{c}]", fit.C * hours)];
        (string, double)[] Point(int k, Dual e, Dual p) => [($"point_{k}_energy [MWh]", Clean(hours * e.Value)), ($"point_{k}_power [MW]", Clean(p.Value))];
        return
        [
            ("hours [h]", hours), ("load_energy [MWh]", hours * interval.Load.Mean), ("peak_load [MW]", interval.Load.Peak), ("hydro_capacity [MW]", interval.HydroCapacity),
            ("guaranteed_hydro [MWh]", Clean(hours * operation.Guaranteed)), ("stochastic_hydro [MWh]", Clean(hours * covering.Stochastic(x))),
            ("pseudo_unit_power [MW]", Clean(operation.PseudoPower)), ("pseudo_unit_availability", operation.PseudoPower > 1e-6 ? covering.Availability(x) : double.NaN), ("idle_capacity [MW]", Clean(idle)),
            ("emergency_energy [MWh]", Clean(hours * covering.Emergency(x))), ("convolved_emergency_energy [MWh]", Clean(hours * energy)),
            ("loss_of_load [h]", Clean(hours * Math.Min(1, interval.LossOfLoad.Positive(operation.Guaranteed, idle).Value))), ("convolved_loss_of_load [h]", Clean(hours * duration)),
            .. Fitted("emergency", interval.Emergency, "h2", "MWh"), .. Fitted("loss_of_load", interval.LossOfLoad, "h2/MW", "h"),
            .. Point(0, curve.Energies.P0, curve.Powers.P0), .. Point(1, curve.Energies.P1, curve.Powers.P1), .. Point(2, curve.Energies.P2, curve.Powers.P2), .. Point(3, curve.Energies.P3, curve.Powers.P3),
        ];
    }

    private void WriteLoading(TextWriter to, int t)
    {
        var (interval, operation, curve) = (coverings[t].Interval, coverings[t].OperationAt(x), coverings[t].Curve(x));
        double power = 0;
        double Next(double band) => Clean(HoursOf(t) * (-curve.EnergyAt(power).Energy.Value + curve.EnergyAt(power += band).Energy.Value));
        double before = Next(operation.PseudoBands[0]);
        foreach (var (j, supplier) in interval.Suppliers.Index())
        {
            power += operation.Bands[j];
            double capacity = supplier.Generator.Capacity, after = Next(operation.PseudoBands[j + 1]);
            Row(to, $"{t + 1},{Csv.Text(run.Data.Parts[supplier.Part].Name)}", j + 1, supplier.Price, capacity, Clean(capacity * operation.Bands[j] / interval.FullBand(j)), Clean(HoursOf(t) * x[supplier.Column]), before, after);
            before = after;
        }
    }

    /// <summary>The points are at equal steps of power on the way to the curve's end, and then on to the peak load if that is higher.</summary>
    private void WriteCurve(TextWriter to, int t)
    {
        var (interval, curve, hours) = (coverings[t].Interval, coverings[t].Curve(x), HoursOf(t));
        LoadDuration shaved = interval.Load.Shaved(coverings[t].OperationAt(x).Guaranteed, interval.HydroCapacity);
        double top = curve.Powers.P3.Value, peak = interval.Load.Peak;
        for (int k = 0; k <= (peak > top ? 2 * CurveSteps : CurveSteps); k++)
        {
            double power = k <= CurveSteps ? top * k / CurveSteps : top + (peak - top) * (k - CurveSteps) / CurveSteps;
            var (energy, duration) = k <= CurveSteps ? curve.EnergyAt(power) : (double.NaN, double.NaN);
            Row(to, $"{t + 1}", power, hours * energy.Value, hours * duration, hours * interval.Load.Above(power).Duration, hours * shaved.Above(power).Duration);
        }
    }
}
