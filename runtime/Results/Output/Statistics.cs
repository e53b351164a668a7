using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution.Files;
using HydroDsl.Runtime.Results.Records;

namespace HydroDsl.Runtime.Results.Output;

/// <summary>The distribution of every result over the scenarios, by stage.</summary>
/// <param name="positions">How many stages the results cover: more than the horizon's if it is cyclic.</param>
internal sealed class Statistics(CaseData data, int positions)
{
    private static readonly double[] QuantileLevels = [0.05, 0.25, 0.5, 0.75, 0.95];

    /// <summary>By position: each cell, then the stage's cost.</summary>
    private readonly Distribution[]?[] cells = new Distribution[]?[positions];

    private readonly StepTimes? times = StepTimes.Of(data);

    /// <summary>Different positions may be added to from different threads.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int position, StageRecord record, double probability)
    {
        double[] values = record.Cells;
        Distribution[] distributions = cells[position] ??= new Distribution[values.Length + 1];
        for (int k = 0; k < values.Length; k++)
        {
            if (!double.IsNaN(values[k]))
                distributions[k].Add(values[k], probability);
        }
        distributions[^1].Add(record.Cost, probability);
    }

    public void Write(TextWriter to, ResultTable[] tables)
    {
        to.Write("kind,stage,block,name,variable,unit,mean,deviation,min,p05,p25,p50,p75,p95,max");
        Csv.EndRow(to, times is null ? null : StepTimes.Header);
        for (int position = 0; position < positions; position++)
        {
            string key = $"scenario,{position + 1},,,cost,{data.Currency ?? MoneyText.Symbol}";
            WriteRow(to, key, cells[position]![^1], times?.StepsOf(position)[0]);
            foreach (ResultTable table in tables)
                WriteTable(to, table, position);
        }
    }

    private void WriteTable(TextWriter to, ResultTable table, int position)
    {
        int t = position % data.Stages.Length;
        int steps = data.Stages[t].StepHours.Length;
        for (int step = 0; step < steps; step++)
        {
            StepTime? start = times?.StepsOf(position)[step];
            foreach (ResultRow row in table.RowsByStage[t])
            {
                string key = $"{table.Kind},{position + 1},{Csv.Text(data.StepName(step))},{Csv.Text(row.Name)}";
                foreach (var (report, column) in row.Reports.Zip(table.Columns))
                {
                    if (report >= 0)
                        WriteRow(to, $"{key},{column.Name},{column.Unit}", cells[position]![report * steps + step], start);
                }
            }
        }
    }

    private static void WriteRow(TextWriter to, string key, in Distribution distribution, StepTime? start)
    {
        if (distribution.IsEmpty)
            return;
        Span<double> quantiles = stackalloc double[QuantileLevels.Length];
        distribution.Quantiles(QuantileLevels, quantiles);
        to.Write(key);
        Csv.WriteCell(to, distribution.Mean);

        // The quantiles are kept in single precision, so the spread is written with no more digits than that has.
        ReadOnlySpan<double> spread = [distribution.Deviation, distribution.Min, .. quantiles, distribution.Max];
        foreach (double value in spread)
            Csv.WriteCell(to, value, "G7");
        Csv.EndRow(to, start?.Text);
    }
}
