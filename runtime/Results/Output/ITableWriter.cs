using HydroDsl.Runtime.Results.Records;

namespace HydroDsl.Runtime.Results.Output;

/// <summary>Takes the rows of one kind's results. NaN is an empty cell.</summary>
internal interface ITableWriter
{
    /// <param name="start">Null if the horizon has no start.</param>
    void Write(int scenario, int stage, string block, string name, ReadOnlySpan<double> cells, StepTime? start);
}
