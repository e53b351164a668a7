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

    private const double Negligible = 1e-7;
    private const int MostNotes = 5;

    private readonly Tally[] tallies = [.. Enumerable.Range(0, data.Parts.Length).SelectMany(p => (data.Parts[p].SoftLimits ?? []).Select(limit => new Tally(p, limit)))];

    /// <summary>By stage, each limit's report, or -1 where it does not apply.</summary>
    private readonly int[]?[] reports = new int[]?[stages.Length];

    private readonly int positions = stages.Length * data.Study.Cycles;
    private long added;
    private double discount;

    public void Add(StageRecord record, double probability)
    {
        var (scenario, position) = Math.DivRem(added++, positions);
        StageData stage = data.Stages[record.Stage];
        discount = position == 0 ? 1 : discount;
        int[] own = reports[record.Stage] ??= ReportsOf(record.Stage);
        for (int k = 0, steps = stage.StepHours.Length; k < tallies.Length; k++)
        {
            Tally tally = tallies[k];
            for (int step = 0; own[k] >= 0 && step < (tally.Limit.PerStep ? steps : 1); step++)
            {
                double amount = record.Cells[own[k] * steps + step];
                if (amount <= Negligible)
                    continue;
                double price = data.Parts[tally.Part].Data[tally.Limit.Penalty].In(stage.Draws[record.Draw]).At(record.Stage, stage.FirstStep + step);
                tally.Cost += probability * discount * price * amount * (tally.Limit.PerHour * stage.StepHours[step] ?? 1);
                tally.Probability += tally.LatestScenario == scenario ? 0 : probability;
                (tally.Largest, tally.LatestScenario, tally.Unit) = (Math.Max(tally.Largest, amount), scenario, stages[record.Stage].Reports[own[k]].Unit);
                tally.Stages.Add((int)position + 1);
            }
        }
        discount *= stage.Discount;
    }

    public void Finish(RunSummary summary, OutputFolder? folder)
    {
        Tally[] broken = [.. tallies.Where(tally => tally.Stages.Count > 0).OrderByDescending(tally => tally.Cost)];
        string FileOf(Tally tally) => Path.GetFileName(data.Files[tally.Limit.At.File]);
        foreach (Tally t in broken.Take(MostNotes))
        {
            string when = t.Stages.Count == 1 ? $"stage {t.Stages.Min()}" : $"{t.Stages.Count} stages";
            summary.Notes.Add(string.Create(
                CultureInfo.InvariantCulture,
                $"The soft limit of {data.Parts[t.Part].Name} at {FileOf(t)}({t.Limit.At.Line},{t.Limit.At.Column}) gives way in {when}: {t.Limit.Column} is up to {t.Largest.ToString(t.Largest < 1e-3 ? "G4" : "#,0.####", CultureInfo.InvariantCulture)} {t.Unit}, at a cost of {t.Cost:N2} $."));
        }
        if (broken.Length > MostNotes)
            summary.Notes.Add($"{File} lists all {broken.Length} soft limits that give way.");
        if (broken.Length == 0 || folder is null)
            return;

        TextWriter file = folder.Create(File);
        file.Write("name,variable,unit,file,line,first_stage,stages,largest,probability,cost [$]\n");
        foreach (Tally t in broken)
        {
            file.Write($"{Csv.Text(data.Parts[t.Part].Name)},{t.Limit.Column},{Csv.Text(t.Unit)},{Csv.Text(FileOf(t))},{t.Limit.At.Line},{t.Stages.Min()},{t.Stages.Count}");
            foreach (double value in (ReadOnlySpan<double>)[t.Largest, t.Probability, t.Cost])
                Csv.WriteCell(file, value);
            file.Write('\n');
        }
    }

    private int[] ReportsOf(int stage)
    {
        var sheet = new Sheet(data, stage, stages[stage].Reports);
        return Array.ConvertAll(tallies, tally => sheet.Has(tally.Part, tally.Limit.Column) ? sheet.Column(tally.Part, tally.Limit.Column) : -1);
    }

    private sealed class Tally(int part, SoftLimit limit)
    {
        public int Part => part;

        public SoftLimit Limit => limit;

        public HashSet<int> Stages { get; } = [];

        public string Unit { get; set; } = "";

        public double Largest { get; set; }

        public double Probability { get; set; }

        /// <summary>Expected and discounted.</summary>
        public double Cost { get; set; }

        public long LatestScenario { get; set; } = -1;
    }
}
