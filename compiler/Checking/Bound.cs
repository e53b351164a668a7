using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>One statement's limits on a variable. A missing end is open. For <c>=</c>, both ends are the same object.</summary>
/// <param name="Penalty">The price of passing it; null if it is hard.</param>
internal sealed record Bound(VariableSpec Variable, Data? Lower, Data? Upper, Data? Penalty, Site Site)
{
    /// <summary>Variables that are added to its ends.</summary>
    public VariableTerm[] Terms { get; init; } = [];

    public bool IsFixed => Lower == Upper;

    /// <summary>Whether it is hard, and data alone.</summary>
    public bool IsPlain => Penalty is null && Terms.Length == 0;

    public bool IsRandom => Lower is RandomData || Upper is RandomData;

    public bool VariesInTime => Lower is Series || Upper is Series;
}
