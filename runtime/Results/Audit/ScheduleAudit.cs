using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution.Files;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Results.Output;
using HydroDsl.Runtime.Results.Records;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>
/// Replays a schedule against the case's own numbers and the exact production functions. It reads the results, and none of the
/// solver's rows.
/// </summary>
internal sealed class ScheduleAudit(CaseData data, StageProblem[] stages) : IResultAudit
{
    public const string File = "zones.csv";

    /// <summary>As a share of the cost of a stage's starts.</summary>
    private const double StartCostTolerance = 1e-5;

    private readonly Sheet[] sheets = [.. stages.Select((stage, t) => new Sheet(data, t, stage.Reports))];
    private readonly Dictionary<int, IScheduleReplay> units = [];
    private readonly OrderedDictionary<int, PlantSums> plants = [];

    /// <summary>Each fault, with the first stage that has it.</summary>
    private readonly OrderedDictionary<string, int> faults = [];

    private int stage;

    public void Add(StageRecord record, double probability)
    {
        stage = record.Stage;
        Sheet sheet = sheets[stage];
        double startCosts = 0;
        foreach (var (id, part) in data.Parts.Index())
        {
            try
            {
                if (part.Kind == MachineKeys.Units || (part.Kind == PartKind.Thermal && UnitReplay.IsCommitted(sheet, id)))
                    startCosts += UnitOf(id).Follow(sheet, record);
                else if (part.Kind == PartKind.Hydro)
                    AddPlant(sheet, id, record, probability);
            }
            catch (MissingDataException missing)
            {
                faults.TryAdd($"The schedule cannot be checked, since {missing.Message}", stage);
            }
        }
        CheckStartCosts(record, startCosts);
    }

    public void Finish(RunSummary summary, OutputFolder? folder)
    {
        double energy = plants.Values.Sum(plant => plant.Energy);
        double hours = plants.Values.Sum(plant => plant.ForbiddenHours);
        summary.Sections["schedule_audit"] =
        [
            ("broken_limits", faults.Count),
            ("forbidden_hours", hours),
            ("forbidden_energy_percent", Percent(plants.Values.Sum(plant => plant.ForbiddenEnergy), energy)),
            ("hpf_error_percent", Percent(plants.Values.Sum(plant => plant.Error), energy)),
        ];
        summary.Notes.AddRange(faults.Select(fault => $"{fault.Key}, first in stage {fault.Value + 1}."));
        if (faults.Count > 0)
            summary.FailAudit("The schedule fails its audit, as the notes say. This is a fault of hydro; please report it with the case.");
        if (hours > 0)
        {
            string finding = $"Hydro plants run in forbidden zones for {hours:0.##} h in all; see {File}.";
            summary.Notes.Add($"{finding} With hpf = pwl or pch they keep out of them.");
        }
        if (folder is not null && plants.Keys.Any(plant => sheets[0].Has(plant, StageProduction.Forbidden)))
            WriteZones(folder.Create(File));
    }

    private static double Percent(double part, double all) => all > 0 ? Math.Round(100 * part / all, 9) : 0;

    private IScheduleReplay UnitOf(int id)
    {
        void Breaks(string limit) => faults.TryAdd($"The schedule of {data.Parts[id].Name} breaks {limit}", stage);

        if (!units.ContainsKey(id))
            units[id] = data.Parts[id].Kind == MachineKeys.Units ? new MachineReplay(id, Breaks) : new UnitReplay(id, Breaks);
        return units[id];
    }

    private void CheckStartCosts(StageRecord record, double expected)
    {
        // A data file that does not record what the case states lacks the cold starts.
        if (data.Parts[0].Stated is null)
            return;
        int heading = Array.FindIndex(stages[stage].Costs, cost => cost.Key == CostHeadings.Start);
        double reported = heading < 0 ? 0 : record.Costs[heading];
        bool agrees = Math.Abs(reported - expected) <= StartCostTolerance * Math.Max(Tally.MinSize, expected);
        if (!agrees)
            faults.TryAdd("The cost of the schedule's starts is not what the units' times off call for", stage);
    }

    private void AddPlant(Sheet sheet, int id, StageRecord record, double probability)
    {
        plants.TryAdd(id, new PlantSums());
        PlantSums sums = plants[id];
        foreach (var (step, hours) in sheet.Hours.Index())
        {
            double Cell(string column) => record.Cells[sheet.Column(id, column) * sheet.Hours.Length + step];

            double weight = probability * hours;
            double power = Cell(ResultColumns.Power);
            double exact = sheet.Has(id, StageProduction.ExactPower) ? Cell(StageProduction.ExactPower) : power;
            double forbidden = sheet.Has(id, StageProduction.Forbidden) ? Cell(StageProduction.Forbidden) : 0;
            sums.Energy += weight * power;
            sums.Error += weight * Math.Abs(power - exact);
            sums.ForbiddenHours += weight * forbidden;
            sums.ForbiddenEnergy += weight * forbidden * power;
        }
    }

    private void WriteZones(TextWriter file)
    {
        file.Write("name,energy [MWh],forbidden [h],forbidden_energy [%],hpf_error [%]\n");
        foreach (var (part, sums) in plants)
        {
            file.Write(Csv.Text(data.Parts[part].Name));
            Csv.WriteCell(file, Math.Round(sums.Energy, 6));
            Csv.WriteCell(file, sums.ForbiddenHours);
            Csv.WriteCell(file, Percent(sums.ForbiddenEnergy, sums.Energy));
            Csv.WriteCell(file, Percent(sums.Error, sums.Energy));
            file.Write('\n');
        }
    }

    /// <summary>A hydro plant's expected sums over the horizon.</summary>
    private sealed class PlantSums
    {
        public double Energy { get; set; }

        public double Error { get; set; }

        public double ForbiddenHours { get; set; }

        public double ForbiddenEnergy { get; set; }
    }
}
