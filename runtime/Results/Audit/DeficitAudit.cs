using System.Globalization;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Results.Output;
using HydroDsl.Runtime.Results.Records;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>Says where load goes unserved.</summary>
internal sealed class DeficitAudit(CaseData data, StageProblem[] stages) : IResultAudit
{
    /// <summary>In MW, a deficit that is only a solver's rounding.</summary>
    private const double Negligible = 1e-5;

    private readonly int[] areas = data.PartsOf(PartKind.Area);

    /// <summary>By stage, each area's column.</summary>
    private readonly int[]?[] columns = new int[]?[stages.Length];

    /// <summary>By area, in MWh.</summary>
    private readonly OrderedDictionary<int, double> expectedEnergy = [];

    private readonly SortedSet<int> shortStages = [];
    private double largest;

    public void Add(StageRecord record, double probability)
    {
        double[] hours = data.Stages[record.Stage].StepHours;
        int[] columnOfArea = columns[record.Stage] ??= ColumnsOf(record.Stage);
        for (int k = 0; k < areas.Length; k++)
        {
            if (columnOfArea[k] == ResultSum.NoColumn)
                continue;
            for (int step = 0; step < hours.Length; step++)
            {
                double deficit = record.Cells[columnOfArea[k] * hours.Length + step];
                if (deficit <= Negligible)
                    continue;
                expectedEnergy[areas[k]] = expectedEnergy.GetValueOrDefault(areas[k]) + probability * hours[step] * deficit;
                shortStages.Add(record.Stage);
                largest = Math.Max(largest, deficit);
            }
        }
    }

    public void Finish(RunSummary summary, OutputFolder? folder)
    {
        if (expectedEnergy.Count == 0)
            return;
        int[] worstFirst = [.. expectedEnergy.Keys.OrderByDescending(area => expectedEnergy[area])];
        string names = NameList.Of(worstFirst.Select(area => data.Parts[area].Name));
        string firstStage = $"stage {shortStages.Min + 1}";
        string when = shortStages.Count == 1 ? firstStage : $"{shortStages.Count} stages from {firstStage}";
        string onAverage = Array.Exists(data.Stages, stage => stage.Draws.Length > 1) ? " on average" : "";
        string energy = expectedEnergy.Values.Sum().ToString("#,0.###", CultureInfo.InvariantCulture);
        string power = largest.ToString("#,0.###", CultureInfo.InvariantCulture);
        string note =
            $"Load goes unserved in {names}: a deficit of {energy} MWh{onAverage} and up to {power} MW, in {when}. "
            + "See 'deficit' in the results. To serve it, add supply, or raise the deficit's cost above that of the supply.";
        summary.Notes.Add(data.Locate(worstFirst[0], DataKeys.Load, note));
    }

    /// <summary>The audit of the case reports a column that is missing.</summary>
    private int[] ColumnsOf(int stage)
    {
        var sheet = new Sheet(data, stage, stages[stage].Reports);
        return Array.ConvertAll(areas, area => sheet.ColumnOrNone(area, ResultColumns.Deficit));
    }
}
