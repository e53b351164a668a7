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

    /// <summary>Unused power is mentioned only above this share of the exact power.</summary>
    private const double NotableUnusedShare = 1e-4;

    private const int Decimals = 9;

    private readonly CaseData data;
    private readonly int[] plants;

    /// <summary>By stage and plant.</summary>
    private readonly PlantReports[][] reports;

    /// <summary>By plant, with each step weighed by its hours and probability.</summary>
    private readonly Sums[] expected;

    /// <summary>By plant, with every step of every node counted once.</summary>
    private readonly Sums[] byNode;

    /// <summary>By stage, the latest node and its probability so far. The scenarios of a tree that share a node share its record.</summary>
    private readonly (StageRecord? Record, double Probability)[] latest;

    public DeviationAudit(CaseData data, StageProblem[] stages)
    {
        this.data = data;
        plants = data.PartsOf(PartKind.Hydro);
        reports = Array.ConvertAll(stages, ReportsOf);
        expected = new Sums[plants.Length];
        byNode = new Sums[plants.Length];
        latest = new (StageRecord?, double)[stages.Length];
    }

    public void Add(StageRecord record, double probability)
    {
        if (!ReferenceEquals(record, latest[record.Stage].Record))
            CountLatestNode(record.Stage);
        latest[record.Stage].Record = record;
        latest[record.Stage].Probability += probability;
    }

    public void Finish(RunSummary summary, OutputFolder? folder)
    {
        for (int t = 0; t < latest.Length; t++)
            CountLatestNode(t);
        summary.Sections["deviation"] = Section(expected);
        summary.Sections["deviation_by_node"] = Section(byNode);
        bool allAreExact = Array.TrueForAll(reports[0], plant => plant.Exact == plant.Planned);
        if (allAreExact)
            return;

        summary.Notes.Add(Describe(Total(expected, _ => true)));
        if (folder is not null)
            WriteTable(folder.Create(File));
    }

    private static string Describe(Sums all)
    {
        string deviation = all.Percent(all.Deviation).ToString("0.###", CultureInfo.InvariantCulture);
        string approximation = all.Percent(all.Approximation).ToString("0.###", CultureInfo.InvariantCulture);
        bool leavesPowerUnused = all.Unused > NotableUnusedShare * all.Exact;
        string unused = leavesPowerUnused ? $", or by {approximation} % with the power that the plan leaves unused" : "";
        return $"Planned hydro power deviates from the exact production functions by {deviation} % on average{unused}.";
    }

    private PlantReports[] ReportsOf(StageProblem stage)
    {
        Dictionary<(int Part, string Name), int> indices = [];
        foreach (var (index, report) in stage.Reports.Index())
        {
            if (report.Name is ResultColumns.Power or StageProduction.ExactPower or StageProduction.UnusedPower)
                indices.Add((report.Part, report.Name), index);
        }
        return Array.ConvertAll(plants, ReportsOfPlant);

        PlantReports ReportsOfPlant(int plant)
        {
            int planned = indices[(plant, ResultColumns.Power)];
            int exact = indices.GetValueOrDefault((plant, StageProduction.ExactPower), planned);
            int unused = indices.GetValueOrDefault((plant, StageProduction.UnusedPower), ResultSum.NoColumn);
            return new PlantReports(planned, exact, unused);
        }
    }

    private void CountLatestNode(int stage)
    {
        var (record, probability) = latest[stage];
        if (record is null)
            return;
        latest[stage] = default;
        double[] hours = data.Stages[stage].StepHours;
        for (int j = 0; j < plants.Length; j++)
        {
            PlantReports columns = reports[stage][j];
            for (int step = 0; step < hours.Length; step++)
            {
                double Cell(int report) => report == ResultSum.NoColumn ? 0 : record.Cells[report * hours.Length + step];

                Sums ofStep = Sums.Of(Cell(columns.Planned), Cell(columns.Exact), Cell(columns.Unused));
                expected[j] = expected[j].Plus(ofStep, probability * hours[step]);
                byNode[j] = byNode[j].Plus(ofStep, 1);
            }
        }
    }

    private Sums Total(Sums[] byPlant, Func<PartData, bool> counts)
    {
        Sums total = default;
        for (int j = 0; j < plants.Length; j++)
        {
            if (counts(data.Parts[plants[j]]))
                total = total.Plus(byPlant[j], 1);
        }
        return total;
    }

    /// <summary>
    /// Every figure is a mean over all the plants, so reservoir and run-of-river add up to the whole, as upward and downward do.
    /// </summary>
    private (string, double?)[] Section(Sums[] byPlant)
    {
        Sums all = Total(byPlant, _ => true);
        Sums reservoirs = Total(byPlant, plant => plant.Data.ContainsKey(DataKeys.Initial));
        Sums runOfRiver = Total(byPlant, plant => !plant.Data.ContainsKey(DataKeys.Initial));
        List<(string, double?)> figures = [("planned_mw", all.Mean(all.Planned)), ("exact_mw", all.Mean(all.Exact))];
        AddFigures("mean", all.Deviation);
        AddFigures("reservoir", reservoirs.Deviation);
        AddFigures("run_of_river", runOfRiver.Deviation);
        AddFigures("upward", all.Upward);
        AddFigures("downward", all.Downward);
        AddFigures("unused", all.Unused);
        AddFigures("approximation", all.Approximation);
        return [.. figures];

        void AddFigures(string name, double sum)
        {
            figures.Add(($"{name}_mw", all.Mean(sum)));
            figures.Add(($"{name}_percent", all.Percent(sum)));
        }
    }

    private void WriteTable(TextWriter file)
    {
        void WriteCell(double value) => Csv.WriteCell(file, Math.Round(value, Decimals));

        file.Write("name,planned [MW],exact [MW],deviation [MW],deviation [%],upward [MW],downward [MW],unused [MW],approximation [MW]\n");
        foreach (var (plant, sums) in plants.Zip(expected))
        {
            file.Write(Csv.Text(data.Parts[plant].Name));
            WriteCell(sums.Mean(sums.Planned));
            WriteCell(sums.Mean(sums.Exact));
            WriteCell(sums.Mean(sums.Deviation));
            WriteCell(sums.Percent(sums.Deviation));
            WriteCell(sums.Mean(sums.Upward));
            WriteCell(sums.Mean(sums.Downward));
            WriteCell(sums.Mean(sums.Unused));
            WriteCell(sums.Mean(sums.Approximation));
            file.Write('\n');
        }
    }

    /// <summary>A plant whose form is exact has its planned power for exact power, and no column of unused power.</summary>
    private readonly record struct PlantReports(int Planned, int Exact, int Unused);

    /// <summary>Weighted sums of powers.</summary>
    /// <param name="Upward">By how much the plan exceeds the exact power.</param>
    /// <param name="Approximation">The deviation that there would be if no power were left unused.</param>
    private readonly record struct Sums(double Weight, double Exact, double Upward, double Downward, double Unused, double Approximation)
    {
        public double Planned => Exact + Upward - Downward;

        public double Deviation => Upward + Downward;

        public static Sums Of(double planned, double exact, double unused)
        {
            double upward = Math.Max(0, planned - exact);
            double downward = Math.Max(0, exact - planned);
            return new Sums(Weight: 1, exact, upward, downward, unused, Math.Abs(planned + unused - exact));
        }

        public Sums Plus(Sums other, double factor) =>
            new(
                Weight + factor * other.Weight,
                Exact + factor * other.Exact,
                Upward + factor * other.Upward,
                Downward + factor * other.Downward,
                Unused + factor * other.Unused,
                Approximation + factor * other.Approximation
            );

        public double Mean(double sum) => sum / Weight;

        /// <summary>Of the exact power. NaN where power is planned and none is possible.</summary>
        public double Percent(double sum)
        {
            if (sum == 0)
                return 0;
            return Exact > 0 ? 100 * sum / Exact : double.NaN;
        }
    }
}
