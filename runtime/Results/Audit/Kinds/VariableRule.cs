using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Audit;
using HydroDsl.Runtime.Results.Audit.Kinds;
using static HydroDsl.Runtime.Contract.ResultColumns;

[assembly: AuditRule<VariableRule>("variable")]

namespace HydroDsl.Runtime.Results.Audit.Kinds;

/// <summary>A variable of the case's own has its bounds, and may be integer or decided early.</summary>
internal sealed class VariableRule : KindRule
{
    public override string[] NonNegativeColumns => [Value];

    public override void AddLimits(AuditedPart part) => DecisionRules.Add(part, Value);
}
