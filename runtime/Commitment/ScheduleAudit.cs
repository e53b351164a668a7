using HydroDsl.Runtime.Data;
using HydroDsl.Runtime.Production;
using HydroDsl.Runtime.Results;
using HydroDsl.Runtime.Stages;

namespace HydroDsl.Runtime.Commitment;

/// <summary>
/// Replays a schedule against the case's own numbers and the exact production functions. It reads the results, and none of the solver's rows.
/// </summary>
internal sealed class ScheduleAudit(CaseData data, StageProblem[] stages) : IResultAudit
{
    public const string File = "zones.csv";

    private const double Slack = 1e-5;

    private readonly Dictionary<(int Part, string Name), int>[] reports = Array.ConvertAll(stages, stage => stage.Reports.Index().ToDictionary(r => (r.Item.Part, r.Item.Name), r => r.Index));
    private readonly ILookup<int, int> membersOf = Enumerable.Range(0, data.Parts.Length).ToLookup(id => data.Parts[id].Kind is "deficit" or "bus" ? -1 : data.Parts[id].Links.GetValueOrDefault("area", -1));

    /// <summary>By thermal unit: whether it is on, for how long, and its latest power.</summary>
    private readonly Dictionary<int, (bool IsOn, double Hours, double Power)> units = [];

    /// <summary>By hydro plant, expected sums over the horizon.</summary>
    private readonly OrderedDictionary<int, (double Energy, double Error, double ForbiddenHours, double ForbiddenEnergy)> plants = [];
    private readonly OrderedDictionary<(int Part, string Limit), int> broken = [];
    private double lastHours;

    public void Add(StageRecord record, double probability)
    {
        StageData stage = data.Stages[record.Stage];
        if (record.Stage == 0)
            units.Clear();
        foreach (var (step, hours) in stage.StepHours.Index())
        {
            double? Cell(int part, string name) => reports[record.Stage].TryGetValue((part, name), out int r) ? record.Cells[r * stage.StepHours.Length + step] : null;
            double? Datum(int part, string name) => data.Parts[part].Data.GetValueOrDefault(name)?.In(stage.Draws[record.Draw]).At(record.Stage, stage.FirstStep + step);
            for (int id = 0; id < data.Parts.Length; id++)
            {
                int part = id;
                void Keep(string limit, double? value, double? most)
                {
                    if (value > most + Slack * (1 + Math.Abs(most ?? 0)))
                        broken.TryAdd((part, limit), record.Stage);
                }

                if (Cell(id, "on") is { } on)
                    Replay(id, on, Cell(id, "power")!.Value, hours, record.Stage == 0 && step == 0 ? hours : (hours + lastHours) / 2, name => Datum(part, $"commitment.{name}"), Keep);
                if (Datum(id, "susceptance") * (Datum(id, "in_service") ?? 1) * (Cell(id, "angle") - (Datum(id, "phase_shift") ?? 0)) is { } flow)
                    Keep("the flow that its angles give", Math.Abs(flow - Cell(id, "flow")!.Value) + Math.Abs(flow), Math.Abs(flow));
                if (Datum(id, "susceptance") is not null && Datum(id, "in_service") != 0 && Datum(id, "flow_penalty") is null)
                {
                    Keep("its flow limit", Cell(id, "flow"), Datum(id, "max_flow"));
                    Keep("its flow limit", Datum(id, "min_flow"), Cell(id, "flow"));
                }
                if (data.Parts[id].Kind == "area")
                    Keep("its reserve", Datum(id, "reserve") ?? Datum(id, "reserve_share") * Cell(id, "load"), membersOf[id].Sum(m => (Datum(m, "commitment.max_power") * Cell(m, "on") ?? Datum(m, "capacity") * (Datum(m, "in_service") ?? 1)) - Cell(m, "power")));
                if (data.Parts[id].Kind == "hydro" && Cell(id, "power") is { } power)
                {
                    var (sum, weight, forbidden) = (plants.GetValueOrDefault(id), probability * hours, Cell(id, StageProduction.Forbidden) ?? 0);
                    plants[id] = (sum.Energy + weight * power, sum.Error + weight * Math.Abs(power - (Cell(id, StageProduction.ExactPower) ?? power)), sum.ForbiddenHours + weight * forbidden, sum.ForbiddenEnergy + weight * forbidden * power);
                }
            }
            lastHours = hours;
        }
    }

    public void Finish(RunSummary summary, OutputFolder? folder)
    {
        static double Percent(double part, double all) => all > 0 ? Math.Round(100 * part / all, 9) : 0;
        double energy = plants.Values.Sum(plant => plant.Energy), hours = plants.Values.Sum(plant => plant.ForbiddenHours);
        summary.Sections["schedule_audit"] =
        [
            ("broken_limits", broken.Count), ("forbidden_hours", hours),
            ("forbidden_energy_percent", Percent(plants.Values.Sum(plant => plant.ForbiddenEnergy), energy)), ("hpf_error_percent", Percent(plants.Values.Sum(plant => plant.Error), energy)),
        ];
        summary.Notes.AddRange(broken.Select(fault => $"The schedule of {data.Parts[fault.Key.Part].Name} breaks {fault.Key.Limit}, first in stage {fault.Value + 1}. This is a fault of hydro; please report it with the case."));
        if (hours > 0)
            summary.Notes.Add($"Hydro plants run in forbidden zones for {hours:0.##} h in all; see {File}. With hpf = pwl or pch they keep out of them.");
        if (folder is null || !reports[0].Keys.Any(report => report.Name == StageProduction.Forbidden))
            return;
        TextWriter file = folder.Create(File);
        file.Write("name,energy [MWh],forbidden [h],forbidden_energy [%],hpf_error [%]\n");
        foreach (var (part, sum) in plants)
        {
            file.Write(Csv.Text(data.Parts[part].Name));
            foreach (double value in (double[])[Math.Round(sum.Energy, 6), sum.ForbiddenHours, Percent(sum.ForbiddenEnergy, sum.Energy), Percent(sum.Error, sum.Energy)])
                Csv.WriteCell(file, value);
            file.Write('\n');
        }
    }

    /// <param name="apart">The hours from the middle of the step before to that of this one.</param>
    private void Replay(int unit, double on, double power, double hours, double apart, Func<string, double?> given, Action<string, double?, double?> keep)
    {
        (bool IsOn, double Hours, double Power) before = units.GetValueOrDefault(unit, (given("initial_power") > 0, given("initial_time") ?? double.MaxValue, given("initial_power") ?? 0));
        bool isOn = on > 0.5;
        keep("the rule that it is wholly on or off", Math.Abs(on - Math.Round(on)), 0);
        keep("its maximum power", power, isOn ? given("max_power") : 0);
        keep("its minimum power", isOn ? given("min_power") : 0, power);
        if (isOn && before.IsOn)
        {
            keep("its ramp up", power - before.Power, given("ramp_up") * apart);
            keep("its ramp down", before.Power - power, given("ramp_down") * apart);
        }
        else if (isOn != before.IsOn)
        {
            keep(isOn ? "its minimum time down" : "its minimum time up", given(isOn ? "min_down" : "min_up"), before.Hours);
            keep(isOn ? "its start power" : "its stop power", isOn ? power : before.Power, given(isOn ? "start_power" : "stop_power"));
        }
        units[unit] = (isOn, hours + (isOn == before.IsOn ? before.Hours : 0), power);
    }
}
