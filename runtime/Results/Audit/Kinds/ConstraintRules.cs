using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Audit;
using HydroDsl.Runtime.Results.Audit.Kinds;
using static HydroDsl.Runtime.Contract.ResultColumns;

[assembly: AuditRule<ConstraintRule>("constraint")]
[assembly: AuditRule<TermRule>("term")]

namespace HydroDsl.Runtime.Results.Audit.Kinds;

/// <summary>A constraint's value is the sum of its terms. Its limits are bounds on that value like any other.</summary>
internal sealed class ConstraintRule : KindRule
{
    public override bool HoldsOnMeanInHtcoor => true;

    public override void AddLimits(AuditedPart part)
    {
        // An older data file does not record what the case states.
        if (part.Record.Stated is not { } stated)
            return;
        List<StatedTerm> terms = stated.Terms ?? throw new MissingDataException($"the data of {part.Record.Name} has no terms");
        bool isFinal = part.Record.Limits?[0].LastStageOnly == true;
        if (part.Sheet.IsLast || !isFinal)
            part.Equation(Topic.Bounds, "the sum", BoundRules.SumOf(part.Sheet, terms).Minus(part.Column(Value)));
    }
}

/// <summary>A term of a long constraint has no results. It is checked as a part of that constraint's sum.</summary>
internal sealed class TermRule : KindRule;
