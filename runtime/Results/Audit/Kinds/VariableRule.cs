using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Audit;
using HydroDsl.Runtime.Results.Audit.Kinds;
using static HydroDsl.Runtime.Contract.ResultColumns;

[assembly: AuditRule<VariableRule>("variable")]

namespace HydroDsl.Runtime.Results.Audit.Kinds;

/// <summary>A variable of the case's own has nothing but its bounds.</summary>
internal sealed class VariableRule : KindRule
{
    public override string[] NonNegativeColumns => [Value];
}
