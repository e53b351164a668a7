using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Execution.Files;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>The results that only an htcoor study has, with energies in MWh and durations in hours.</summary>
internal sealed class HtcoorReport(StudyRun run, IntervalPlan[] plans)
{
    private const int CurveSteps = 50;

    /// <summary>A solution that differs from its convolution by more than this share of the cost or of the load gets a warning.</summary>
    private const double WarningShare = 0.003;

    /// <summary>A figure below this is a solver's noise, and is written as zero.</summary>
    private const double Noise = 1e-6;

    private const string LoadingHeader =
        "stage,name,order,marginal_cost [$/MWh],capacity [MW],used_capacity [MW],energy [MWh],hydro_before [MWh],hydro_after [MWh]\n";

    private const string CurveHeader = "stage,power [MW],energy [MWh],duration [h],load_duration [h],shaved_load_duration [h]\n";

    /// <param name="turnover">The sum of the solution's costs and revenues, each by its size.</param>
    public void Write(double turnover)
    {
        double convolvedCost = run.Summary.Objective!.Value - plans.Sum(plan => plan.CostError);
        Summarise(convolvedCost);
        WarnIfFar(convolvedCost, turnover);
        if (run.Folder is not { } folder)
            return;

        TextWriter intervals = folder.Create("interval.csv");
        TextWriter loading = folder.Create("loading.csv");
        TextWriter curves = folder.Create("curve.csv");
        intervals.Write($"stage,{string.Join(',', Figures(0).Select(cell => cell.Header))}\n");
        loading.Write(LoadingHeader);
        curves.Write(CurveHeader);
        for (int t = 0; t < plans.Length; t++)
        {
            WriteRow(intervals, $"{t + 1}", Figures(t).Select(cell => cell.Value));
            WriteLoading(loading, t);
            WriteCurve(curves, t);
        }
    }

    private static void WriteRow(TextWriter to, string start, params IEnumerable<double> values)
    {
        to.Write(start);
        foreach (double value in values)
            Csv.WriteCell(to, value);
        to.Write('\n');
    }

    private static double Clean(double value) => Math.Abs(value) < Noise ? 0 : value;

    private double HoursOf(int t) => run.Data.Stages[t].StepHours[0];

    private double Total(Func<IntervalPlan, double> perHour) => plans.Select((plan, t) => Clean(HoursOf(t) * perHour(plan))).Sum();

    private void Summarise(double convolvedCost)
    {
        double energy = Total(plan => plan.Shortage.Energy);
        double convolvedEnergy = Total(plan => plan.ConvolvedShortage.Energy);
        double hours = Total(plan => plan.Shortage.Duration);
        double convolvedHours = Total(plan => plan.ConvolvedShortage.Duration);
        run.Summary.Sections["htcoor"] =
        [
            ("emergency_energy", energy),
            ("convolved_emergency_energy", convolvedEnergy),
            ("loss_of_load", hours),
            ("convolved_loss_of_load", convolvedHours),
            ("convolved_cost", convolvedCost),
        ];
        run.Summary.Notes.Add(
            $"Emergency energy is {energy:N0} MWh, and loss of load {hours:N1} h. "
                + $"By convolution, the same operation has {convolvedEnergy:N0} MWh and {convolvedHours:N1} h, "
                + $"and costs {convolvedCost:N2} $."
        );
    }

    private void WarnIfFar(double convolvedCost, double turnover)
    {
        string remedy = Remedy();
        double costError = (run.Summary.Objective!.Value - convolvedCost) / Math.Max(1, turnover);
        var (worstStage, worst) = plans.Index().MaxBy(plan => plan.Item.Breach);
        if (Math.Abs(costError) > WarningShare)
        {
            string side = costError > 0 ? "above" : "below";
            run.Summary.Warnings.Add(
                $"The objective is {100 * Math.Abs(costError):G3} % {side} the {convolvedCost:N2} $ "
                    + $"that the same operation costs by convolution of the outages, so the plan and its energies are only rough. {remedy}"
            );
        }
        else if (worst.Breach > WarningShare)
        {
            run.Summary.Warnings.Add(
                $"In stage {worstStage + 1}, some units are planned to give {100 * worst.Breach:G3} % of the load's energy more than "
                    + $"their outages and the load allow, so their energies are only rough. {remedy}"
            );
        }
    }

    private string Remedy()
    {
        if (run.Data.Htcoor!.UsesFittedCurves == true)
            return "Run without --solver plain, which fits curves to the convolution.";
        if (run.Summary.Status == RunStatus.LocalOptimum)
            return "Trust the convolved figures.";
        return "The study stopped at its limit; allow it more 'iterations' or a longer 'time_limit'.";
    }

    /// <summary>The cells of an interval's row in interval.csv.</summary>
    private (string Header, double Value)[] Figures(int t)
    {
        IntervalPlan plan = plans[t];
        var (fit, operation, _) = plan;
        double hours = HoursOf(t);
        PowerEnergyCurve curve = fit.Curve(operation.Guaranteed);

        (string, double)[] Fitted(string name, ShortageFit function, string unitOfA, string unitOfC) =>
            [
                ($"{name}_a [{unitOfA}]", function.A * hours * hours),
                ($"{name}_b [MWh]", function.B * hours),
                ($"{name}_c [{unitOfC}]", function.C * hours),
            ];
        (string, double)[] Point(int k, DualNumber energy, DualNumber power) =>
            [($"point_{k}_energy [MWh]", Clean(hours * energy.Value)), ($"point_{k}_power [MW]", Clean(power.Value))];
        return
        [
            ("hours [h]", hours),
            ("load_energy [MWh]", hours * fit.Load.Mean),
            ("peak_load [MW]", fit.Load.Peak),
            ("hydro_capacity [MW]", fit.HydroCapacity),
            ("guaranteed_hydro [MWh]", Clean(hours * operation.Guaranteed)),
            ("stochastic_hydro [MWh]", Clean(hours * plan.Stochastic)),
            ("pseudo_unit_power [MW]", Clean(operation.PseudoPower)),
            ("pseudo_unit_availability", operation.PseudoPower > Noise ? plan.PseudoAvailability : double.NaN),
            ("idle_capacity [MW]", Clean(fit.Idle(operation))),
            ("emergency_energy [MWh]", Clean(hours * plan.Shortage.Energy)),
            ("convolved_emergency_energy [MWh]", Clean(hours * plan.ConvolvedShortage.Energy)),
            ("loss_of_load [h]", Clean(hours * plan.Shortage.Duration)),
            ("convolved_loss_of_load [h]", Clean(hours * plan.ConvolvedShortage.Duration)),
            .. Fitted("emergency", fit.Emergency, "h2", "MWh"),
            .. Fitted("loss_of_load", fit.LossOfLoad, "h2/MW", "h"),
            .. Point(0, curve.Energies.P0, curve.Powers.P0),
            .. Point(1, curve.Energies.P1, curve.Powers.P1),
            .. Point(2, curve.Energies.P2, curve.Powers.P2),
            .. Point(3, curve.Energies.P3, curve.Powers.P3),
        ];
    }

    private void WriteLoading(TextWriter to, int t)
    {
        double Energy(double meanPower) => Clean(HoursOf(t) * meanPower);
        foreach (var (place, (supplier, usedCapacity, energy, before, after)) in plans[t].Loading.Index())
        {
            string name = Csv.Text(run.Data.Parts[supplier.Part].Name);
            double capacity = supplier.Generator.Capacity;
            double[] energies = [Energy(energy), Energy(before), Energy(after)];
            WriteRow(to, $"{t + 1},{name}", [place + 1, supplier.Price, capacity, Clean(usedCapacity), .. energies]);
        }
    }

    /// <summary>The points are at equal steps of power up to the curve's end, and then on to the peak load if that is higher.</summary>
    private void WriteCurve(TextWriter to, int t)
    {
        var (fit, operation, _) = plans[t];
        double hours = HoursOf(t);
        PowerEnergyCurve curve = fit.Curve(operation.Guaranteed);
        LoadDuration shaved = fit.Load.Shaved(operation.Guaranteed, fit.HydroCapacity);
        double top = curve.Powers.P3.Value;
        double peak = fit.Load.Peak;
        void WritePoint(double power, double energy, double duration)
        {
            double loadDuration = fit.Load.Above(power).Duration;
            double shavedDuration = shaved.Above(power).Duration;
            WriteRow(to, $"{t + 1}", power, hours * energy, hours * duration, hours * loadDuration, hours * shavedDuration);
        }

        for (int k = 0; k <= CurveSteps; k++)
        {
            double power = top * k / CurveSteps;
            var (energy, duration) = curve.EnergyAt(power);
            WritePoint(power, energy.Value, duration);
        }
        if (peak <= top)
            return;
        for (int k = 1; k <= CurveSteps; k++)
            WritePoint(top + (peak - top) * k / CurveSteps, double.NaN, double.NaN);
    }
}
