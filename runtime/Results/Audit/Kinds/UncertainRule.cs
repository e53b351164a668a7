using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Audit;
using HydroDsl.Runtime.Results.Audit.Kinds;
using static HydroDsl.Runtime.Contract.ResultColumns;

[assembly: AuditRule<UncertainRule>("uncertain")]

namespace HydroDsl.Runtime.Results.Audit.Kinds;

/// <summary>An uncertain value is reported as its outcome gives it.</summary>
internal sealed class UncertainRule : KindRule
{
    public override void AddLimits(AuditedPart part) =>
        part.Equation(Topic.Bounds, "the value", part.Result(Value).MinusData(part.Attribute(Value)));
}
