using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Results.Output;
using HydroDsl.Runtime.Results.Records;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>Draws conclusions from a run's results. It gets each scenario's stages in order, on one thread.</summary>
internal interface IResultAudit
{
    void Add(StageRecord record, double probability);

    void Finish(RunSummary summary, OutputFolder? folder);
}

/// <summary>Chooses the audits that a case calls for.</summary>
internal static class Audits
{
    public static IResultAudit[] For(CaseData data, StageProblem[] stages)
    {
        List<IResultAudit> audits = [new SizeAudit(stages), new CaseAudit(data, stages)];
        if (Array.Exists(data.Parts, part => part.Kind == PartKind.Hydro))
            audits.Add(new DeviationAudit(data, stages));
        if (Array.Exists(data.Parts, part => part.SoftLimits is not null))
            audits.Add(new ViolationAudit(data, stages));
        if (Array.Exists(data.Parts, part => part.Kind == PartKind.Deficit))
            audits.Add(new DeficitAudit(data, stages));
        return [.. audits];
    }
}
