using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution.Files;
using HydroDsl.Runtime.Results.Output;
using HydroDsl.Runtime.Results.Records;

namespace HydroDsl.Runtime.Studies.Common;

/// <summary>Writes each stage of each scenario: a line in the list of scenarios, and its rows in every result table.</summary>
internal sealed class ScenarioWriter(CaseData data, ResultTable[] tables, ITableWriter[] writers, TextWriter scenarioList)
{
    private readonly StepTimes? times = StepTimes.Of(data);

    public static ScenarioWriter ToFiles(CaseData data, ResultTable[] tables, OutputFolder folder)
    {
        bool hasTimes = data.Start is not null;
        ITableWriter Open(ResultTable table)
        {
            if (data.Study.Output == OutputForm.Csv)
                return new CsvTableWriter(folder, table, hasTimes);
            return folder.Create(table.Kind + ".parquet", stream => new ParquetTableWriter(stream, table, data.Clock));
        }

        ITableWriter[] writers = Array.ConvertAll(tables, Open);
        TextWriter scenarioList = folder.CreateVerbatim(OutputFolder.ScenarioFile);
        scenarioList.Write(data.InCurrency("scenario,stage,outcome,probability,discount,cost [$]"));
        Csv.EndRow(scenarioList, hasTimes ? StepTimes.Header : null);
        return new ScenarioWriter(data, tables, writers, scenarioList);
    }

    /// <summary>Formats every cell and keeps nothing, so that writing can be timed.</summary>
    public static ScenarioWriter Discarding(CaseData data, ResultTable[] tables) =>
        new(data, tables, Array.ConvertAll(tables, ITableWriter (_) => new DiscardedTable()), TextWriter.Null);

    /// <param name="scenario">Counted from 1, as is <paramref name="stage"/>.</param>
    public void Write(int scenario, int stage, StageRecord record, double probability, double discount)
    {
        scenarioList.Write($"{scenario},{stage},{Csv.Text(data.OutcomeName(record.Stage, record.Draw))}");
        Csv.WriteCell(scenarioList, probability);
        Csv.WriteCell(scenarioList, discount);
        Csv.WriteCell(scenarioList, record.Cost);
        Csv.EndRow(scenarioList, times?.StepsOf(stage - 1)[0].Text);
        foreach (var (table, writer) in tables.Zip(writers))
            WriteRows(table, writer, scenario, stage, record);
    }

    private void WriteRows(ResultTable table, ITableWriter writer, int scenario, int stage, StageRecord record)
    {
        int steps = data.Stages[record.Stage].StepHours.Length;
        var cells = new double[table.Columns.Length];
        for (int step = 0; step < steps; step++)
        {
            string block = data.StepName(step);
            StepTime? start = times?.StepsOf(stage - 1)[step];
            foreach (ResultRow row in table.RowsByStage[record.Stage])
            {
                for (int k = 0; k < cells.Length; k++)
                {
                    int report = row.Reports[k];
                    cells[k] = report < 0 ? double.NaN : record.Cells[report * steps + step];
                }
                writer.Write(scenario, stage, block, row.Name, cells, start);
            }
        }
    }

    private sealed class DiscardedTable : ITableWriter
    {
        public void Write(int scenario, int stage, string block, string name, ReadOnlySpan<double> cells, StepTime? start)
        {
            TextWriter.Null.Write($"{scenario},{stage},{Csv.Text(block)},{Csv.Text(name)}");
            foreach (double cell in cells)
                Csv.WriteCell(TextWriter.Null, cell);
        }
    }
}
