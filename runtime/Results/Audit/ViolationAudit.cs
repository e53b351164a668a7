using System.Globalization;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution.Files;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Results.Output;
using HydroDsl.Runtime.Results.Records;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>Lists each soft bound that gives way, with how far, how often and at what cost.</summary>
internal sealed class ViolationAudit(CaseData data, StageProblem[] stages) : IResultAudit
{
    public const string File = "violations.csv";

    /// <summary>A violation that is only a solver's rounding.</summary>
    private const double Negligible = 1e-7;

    /// <summary>Fixed decimals would show a violation below this as nearly nothing, so it is given in significant digits.</summary>
    private const double SmallAmount = 1e-3;

    private const int MaxNotes = 5;

    /// <summary>One for each soft limit of the case.</summary>
    private readonly Violations[] byLimit = [.. data.Parts.SelectMany(SoftLimitsOf)];

    /// <summary>By stage, each limit's report.</summary>
    private readonly int[]?[] reportsByStage = new int[]?[stages.Length];

    private readonly int positions = stages.Length * data.Study.Cycles;
    private long recordsAdded;

    /// <summary>The weight of the cost of the stage that is being added.</summary>
    private double discount;

    public void Add(StageRecord record, double probability)
    {
        var (scenario, position) = Math.DivRem(recordsAdded, positions);
        recordsAdded++;
        if (position == 0)
            discount = 1;

        int[] reports = reportsByStage[record.Stage] ??= ReportsOf(record.Stage);
        for (int k = 0; k < byLimit.Length; k++)
        {
            if (reports[k] != ResultSum.NoColumn)
                AddLimit(byLimit[k], reports[k], record, probability, scenario, (int)position);
        }
        discount *= data.Stages[record.Stage].Discount;
    }

    public void Finish(RunSummary summary, OutputFolder? folder)
    {
        Violations[] violated = [.. byLimit.Where(limit => limit.Stages.Count > 0).OrderByDescending(limit => limit.Cost)];
        summary.Notes.AddRange(violated.Take(MaxNotes).Select(Describe));
        if (violated.Length > MaxNotes)
            summary.Notes.Add($"{File} lists all {violated.Length} soft limits that give way.");
        if (violated.Length > 0 && folder is not null)
            WriteTable(folder.Create(File), violated);
    }

    private static IEnumerable<Violations> SoftLimitsOf(PartData part, int id) =>
        (part.SoftLimits ?? []).Select(limit => new Violations(id, limit));

    /// <summary>
    /// A limit that does not apply in the stage has no column. The audit of the case reports one that is missing otherwise.
    /// </summary>
    private int[] ReportsOf(int stage)
    {
        var sheet = new Sheet(data, stage, stages[stage].Reports);
        return Array.ConvertAll(byLimit, violations => sheet.ColumnOrNone(violations.Part, violations.Limit.Column));
    }

    private void AddLimit(Violations violations, int report, StageRecord record, double probability, long scenario, int position)
    {
        StageData stage = data.Stages[record.Stage];
        SoftLimit limit = violations.Limit;
        int chargedSteps = limit.PerStep ? stage.StepHours.Length : 1;
        for (int step = 0; step < chargedSteps; step++)
        {
            double amount = record.Cells[report * stage.StepHours.Length + step];
            if (amount <= Negligible)
                continue;
            Profile penalty = data.Parts[violations.Part].Data[limit.Penalty].In(stage.Draws[record.Draw]);
            double price = penalty.At(record.Stage, stage.FirstStep + step);
            double chargedPerUnit = limit.PerHour * stage.StepHours[step] ?? 1;
            violations.Cost += probability * discount * price * amount * chargedPerUnit;
            if (violations.LatestScenario != scenario)
                violations.Probability += probability;
            violations.LatestScenario = scenario;
            violations.Largest = Math.Max(violations.Largest, amount);
            violations.Unit = stages[record.Stage].Reports[report].Unit;
            violations.Stages.Add(position + 1);
        }
    }

    private string Describe(Violations violations)
    {
        SoftLimit limit = violations.Limit;
        string when = violations.Stages.Count == 1 ? $"stage {violations.Stages.Min()}" : $"{violations.Stages.Count} stages";
        string largest = violations.Largest.ToString(violations.Largest < SmallAmount ? "G4" : "#,0.####", CultureInfo.InvariantCulture);
        string cost = violations.Cost.ToString("N2", CultureInfo.InvariantCulture);
        return $"The soft limit of {data.Parts[violations.Part].Name} at {data.PlaceOf(limit.At)} gives way in {when}: "
            + $"{limit.Column} is up to {largest} {violations.Unit}, at a cost of {cost} $.";
    }

    private void WriteTable(TextWriter file, Violations[] violated)
    {
        file.Write("name,variable,unit,file,line,first_stage,stages,largest,probability,cost [$]\n");
        foreach (Violations violations in violated)
        {
            SoftLimit limit = violations.Limit;
            string source = Path.GetFileName(data.Files[limit.At.File]);
            file.Write($"{Csv.Text(data.Parts[violations.Part].Name)},{limit.Column},{Csv.Text(violations.Unit)},");
            file.Write($"{Csv.Text(source)},{limit.At.Line},{violations.Stages.Min()},{violations.Stages.Count}");
            Csv.WriteCell(file, violations.Largest);
            Csv.WriteCell(file, violations.Probability);
            Csv.WriteCell(file, violations.Cost);
            file.Write('\n');
        }
    }

    /// <summary>What has been found so far of one soft limit.</summary>
    private sealed class Violations(int part, SoftLimit limit)
    {
        public int Part => part;

        public SoftLimit Limit => limit;

        /// <summary>The stages in which it gives way, counted from 1.</summary>
        public HashSet<int> Stages { get; } = [];

        public string Unit { get; set; } = "";

        public double Largest { get; set; }

        /// <summary>Of the scenarios in which it gives way at all.</summary>
        public double Probability { get; set; }

        /// <summary>Expected and discounted.</summary>
        public double Cost { get; set; }

        public long LatestScenario { get; set; } = -1;
    }
}
