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

    /// <summary>Whether its ends hold decisions, and not only inflows.</summary>
    public bool HasVariables => Array.Exists(Terms, term => !term.Variable.IsLagged);

    public bool IsRandom => Lower is RandomData || Upper is RandomData;

    public bool VariesInTime => Lower is Series || Upper is Series;

    public Bound WithEnds(Func<Data, Data> change)
    {
        Data? lower = Lower is null ? null : change(Lower);
        Data? upper = IsFixed || Upper is null ? null : change(Upper);
        return this with { Lower = lower, Upper = IsFixed ? lower : upper };
    }

    /// <summary>One bound with variables added to its ends or, if the two ends have different ones, a bound for each.</summary>
    public Bound[] WithTerms(VariableTerm[] lower, VariableTerm[] upper)
    {
        if (IsFixed || lower.Length + upper.Length == 0)
            return [this with { Terms = lower }];
        Bound[] sides = [this with { Upper = null, Terms = lower }, this with { Lower = null, Terms = upper }];
        return Array.FindAll(sides, side => (side.Lower ?? side.Upper) is not null);
    }
}
