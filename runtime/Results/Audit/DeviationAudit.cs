using System.Globalization;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution.Files;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Results.Output;
using HydroDsl.Runtime.Results.Records;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>Compares each hydro plant's planned power with what its exact function gives for the planned storage and flows.</summary>
internal sealed class DeviationAudit : IResultAudit
{
    public const string File = "deviation.csv";

    private readonly CaseData data;
    private readonly int[] plants;

    /// <summary>For each stage and plant, its reports. A plant whose form is exact has its power for exact power, and -1 for unused power.</summary>
    private readonly (int Power, int Exact, int Unused)[][] reports;

    /// <summary>By plant: with each step weighed by its hours and probability, and with every step of every node counted once.</summary>
    private readonly Sums[] expected, byNode;

    /// <summary>For each stage, the latest node and its probability so far. The scenarios of a tree that share a node share its record.</summary>
    private readonly (StageRecord? Record, double Probability)[] latest;

    public DeviationAudit(CaseData data, StageProblem[] stages)
    {
        this.data = data;
        plants = [.. Enumerable.Range(0, data.Parts.Length).Where(part => data.Parts[part].KindName == "hydro")];
        reports = Array.ConvertAll(stages, stage =>
        {
            var index = stage.Reports.Index().Where(r => r.Item.Name is "power" or StageProduction.ExactPower or StageProduction.UnusedPower).ToDictionary(r => (r.Item.Part, r.Item.Name), r => r.Index);
            return Array.ConvertAll(plants, part =>
                (index[(part, "power")], index.GetValueOrDefault((part, StageProduction.ExactPower), index[(part, "power")]), index.GetValueOrDefault((part, StageProduction.UnusedPower), -1)));
        });
        (expected, byNode, latest) = (new Sums[plants.Length], new Sums[plants.Length], new (StageRecord?, double)[stages.Length]);
    }

    public void Add(StageRecord record, double probability)
    {
        if (!ReferenceEquals(record, latest[record.Stage].Record))
            Count(record.Stage);
        latest[record.Stage] = (record, latest[record.Stage].Probability + probability);
    }

    public void Finish(RunSummary summary, OutputFolder? folder)
    {
        for (int t = 0; t < latest.Length; t++)
            Count(t);
        summary.Sections["deviation"] = Section(expected);
        summary.Sections["deviation_by_node"] = Section(byNode);
        if (Array.TrueForAll(reports[0], plant => plant.Exact == plant.Power))
            return;

        Sums all = Total(expected, _ => true);
        string unused = all.Unused > 1e-4 * all.Exact ? string.Create(CultureInfo.InvariantCulture, $", or by {all.Percent(all.Approximation):0.###} % with the power that the plan leaves unused") : "";
        summary.Notes.Add(string.Create(CultureInfo.InvariantCulture, $"Planned hydro power deviates from the exact production functions by {all.Percent(all.Up + all.Down):0.###} % on average{unused}."));
        if (folder is null)
            return;
        TextWriter file = folder.Create(File);
        file.Write("name,planned [MW],exact [MW],deviation [MW],deviation [%],upward [MW],downward [MW],unused [MW],approximation [MW]\n");
        foreach (var (part, s) in plants.Zip(expected))
        {
            file.Write(Csv.Text(data.Parts[part].Name));
            foreach (double value in (double[])[s.Mean(s.Exact + s.Up - s.Down), s.Mean(s.Exact), s.Mean(s.Up + s.Down), s.Percent(s.Up + s.Down), s.Mean(s.Up), s.Mean(s.Down), s.Mean(s.Unused), s.Mean(s.Approximation)])
                Csv.WriteCell(file, Math.Round(value, 9));
            file.Write('\n');
        }
    }

    private void Count(int stage)
    {
        if (latest[stage] is not ({ } record, var probability))
            return;
        latest[stage] = default;
        double[] hours = data.Stages[stage].StepHours;
        for (int j = 0; j < plants.Length; j++)
        {
            for (int step = 0; step < hours.Length; step++)
            {
                double Cell(int report) => report < 0 ? 0 : record.Cells[report * hours.Length + step];
                var (power, exact, unused) = (Cell(reports[stage][j].Power), Cell(reports[stage][j].Exact), Cell(reports[stage][j].Unused));
                var one = new Sums(1, exact, Math.Max(0, power - exact), Math.Max(0, exact - power), unused, Math.Abs(power + unused - exact));
                (expected[j], byNode[j]) = (expected[j].Plus(one, probability * hours[step]), byNode[j].Plus(one, 1));
            }
        }
    }

    private Sums Total(Sums[] sums, Func<PartData, bool> counts) =>
        sums.Where((_, j) => counts(data.Parts[plants[j]])).Aggregate(default(Sums), (total, plant) => total.Plus(plant, 1));

    /// <summary>Every figure is a mean over all the plants, so reservoir and run-of-river add up to the whole, as upward and downward do.</summary>
    private (string, double?)[] Section(Sums[] sums)
    {
        Sums all = Total(sums, _ => true), stored = Total(sums, plant => plant.Data.ContainsKey("initial")), others = Total(sums, plant => !plant.Data.ContainsKey("initial"));
        (string Name, double Sum)[] parts =
        [
            ("mean", all.Up + all.Down), ("reservoir", stored.Up + stored.Down), ("run_of_river", others.Up + others.Down),
            ("upward", all.Up), ("downward", all.Down), ("unused", all.Unused), ("approximation", all.Approximation),
        ];
        return
        [
            ("planned_mw", all.Mean(all.Exact + all.Up - all.Down)), ("exact_mw", all.Mean(all.Exact)),
            .. parts.SelectMany(part => new (string, double?)[] { ($"{part.Name}_mw", all.Mean(part.Sum)), ($"{part.Name}_percent", all.Percent(part.Sum)) }),
        ];
    }

    /// <param name="Approximation">The deviation that there would be if no power were left unused.</param>
    private readonly record struct Sums(double Weight, double Exact, double Up, double Down, double Unused, double Approximation)
    {
        public Sums Plus(Sums x, double w) => new(Weight + w * x.Weight, Exact + w * x.Exact, Up + w * x.Up, Down + w * x.Down, Unused + w * x.Unused, Approximation + w * x.Approximation);

        public double Mean(double sum) => sum / Weight;

        /// <summary>NaN where power is planned and none is possible.</summary>
        public double Percent(double sum) => sum == 0 ? 0 : Exact > 0 ? 100 * sum / Exact : double.NaN;
    }
}
