using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Output;
using HydroDsl.Runtime.Results.Records;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>Shows only each scenario's first cycle to an audit that takes every first stage for the start of the horizon.</summary>
internal sealed class FirstCycleAudit(CaseData data, IResultAudit audit) : IResultAudit
{
    private long recordsAdded;

    public void Add(StageRecord record, double probability)
    {
        long cycle = recordsAdded / data.Stages.Length % data.Study.Cycles;
        recordsAdded++;
        if (cycle == 0)
            audit.Add(record, probability);
    }

    public void Finish(RunSummary summary, OutputFolder? folder) => audit.Finish(summary, folder);
}
