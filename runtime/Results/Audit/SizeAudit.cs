using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Results.Output;
using HydroDsl.Runtime.Results.Records;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>Reports the size of a stage's LP without cuts, as the mean over the stages. The rows do not include the planes.</summary>
internal sealed class SizeAudit(StageProblem[] stages) : IResultAudit
{
    public void Add(StageRecord record, double probability)
    {
        // The size does not depend on the results.
    }

    public void Finish(RunSummary summary, OutputFolder? folder) =>
        summary.Sections["stage_size"] = [
            ("columns", stages.Average(stage => stage.Columns.Length)),
            ("rows", stages.Average(stage => stage.RowKinds.Count(kind => kind != RowKind.Plane))),
            ("planes", stages.Average(stage => stage.RowKinds.Count(kind => kind == RowKind.Plane))),
            ("nonzeros", stages.Average(stage => stage.Lp.Value.Length + stage.Lp.Couplings.Length)),
            ("states", stages[0].InitialState.Length),
        ];
}
