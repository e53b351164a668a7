using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering;

/// <summary>Records what the case states of each part, whatever its formulation made of that, so that the audit misses what is lost.</summary>
internal static class StatedParts
{
    public static void Record(Component c)
    {
        // A part that serves an entity, such as a term of a constraint, states nothing of its own.
        if (c.Record.KindName != c.Entity.Kind.Name)
            return;
        StatedPart stated = c.Record.Stated!;
        Entity? commitment = CommitmentRules.CommitmentOf(c.Entity);
        AddAttributes(c, c.Entity);
        if (commitment is not null)
        {
            stated.Attributes[Kinds.Commitment.Name] = c.Context.Locate(commitment.Site.Span);
            AddAttributes(c, commitment);
            stated.ColdStarts = CostSteps(c, commitment, Kinds.ColdStart, "off_for");
        }
        stated.Tiers = CostSteps(c, c.Entity, Kinds.Tier, "above");
        stated.IsShare = c.Entity.Get("depth") is Data { Measure.IsShare: true };
    }

    private static void AddAttributes(Component c, Entity entity)
    {
        foreach (AttributeSpec attribute in entity.Kind.Attributes)
        {
            bool isSet = entity.Get(attribute.Name) switch
            {
                null or Data { Lowest: 0, Highest: 0 } or TruthValue { IsTrue: false } => false,
                StageSet window => window.Stages.Length < c.Context.Case.Horizon.Stages,
                _ => true,
            };
            if (isSet || c.Context.IsRandom(entity, attribute.Name))
                c.Record.Stated!.Attributes[attribute.Name] = c.Context.Locate(entity.SiteOf(attribute.Name).Span);
        }
        foreach (Bound bound in entity.Bounds)
            c.Record.Stated!.Attributes.TryAdd(bound.Variable.Name, c.Context.Locate(bound.Site.Span));
    }

    private static CostStep[]? CostSteps(Component c, Entity owner, KindSpec kind, string threshold)
    {
        Unit UnitOf(string attribute) => kind.Attribute(attribute)!.Units[0];
        CostStep[] steps = Array.ConvertAll(CommitmentRules.ChildrenOf(owner, kind), step => new CostStep(
            UnitOf(threshold).Express(step.Number(threshold)!.Value),
            c.Context.Sample((Data)step.Get("cost")!, UnitOf("cost"), perStep: true, null)));
        return steps.Length > 0 ? steps : null;
    }
}
