using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering;

/// <summary>
/// Records what the case states of each part, whatever its formulation made of that, so that the audit sees what is lost.
/// </summary>
internal static class StatedParts
{
    public static void Record(Component component)
    {
        // A part that serves an entity, such as a term of a constraint, states nothing of its own.
        Entity entity = component.Entity;
        if (component.Kind != new PartKind(entity.Kind.Name))
            return;
        LoweringContext context = component.Context;
        StatedPart stated = component.Record.Stated!;
        AddAttributes(context, stated, entity);
        if (CommitmentRules.CommitmentOf(entity) is { } commitment)
        {
            stated.Attributes[Kinds.Commitment.Name] = context.Locate(commitment.Site.Span);
            AddAttributes(context, stated, commitment);
            stated.ColdStarts = CostSteps(context, commitment, Kinds.ColdStart, threshold: "off_for");
        }
        if (entity.Kind == Kinds.Machines)
            stated.ColdStarts = CostSteps(context, entity, Kinds.ColdStart, threshold: "off_for");
        stated.Tiers = CostSteps(context, entity, Kinds.Tier, threshold: "above");
        stated.IsShare = entity.Get(DataKeys.Depth) is Data { Measure.IsShare: true };
    }

    private static void AddAttributes(LoweringContext context, StatedPart stated, Entity entity)
    {
        foreach (AttributeSpec attribute in entity.Kind.Attributes)
        {
            bool hasEffect = entity.Get(attribute.Name) switch
            {
                null or Data { Lowest: 0, Highest: 0 } or TruthValue { IsTrue: false } => false,
                StageSet window => window.Stages.Length < context.Horizon.Stages,
                _ => true,
            };
            if (hasEffect || context.IsRandom(entity, attribute.Name))
                stated.Attributes[attribute.Name] = context.Locate(entity.SiteOf(attribute.Name).Span);
        }
        foreach (Bound bound in entity.Bounds)
            stated.Attributes.TryAdd(bound.Variable.Name, context.Locate(bound.Site.Span));
    }

    /// <summary>The nested declarations of a kind that raise a cost beyond a threshold; null if there are none.</summary>
    private static CostStep[]? CostSteps(LoweringContext context, Entity owner, KindSpec kind, string threshold)
    {
        Unit UnitOf(string attribute) => kind.Attribute(attribute)!.Units[0];
        CostStep StepOf(Entity step)
        {
            Datum cost = context.Sample((Data)step.Get(DataKeys.Cost)!, UnitOf(DataKeys.Cost), perStep: true);
            return new CostStep(UnitOf(threshold).Express(step.Number(threshold)!.Value), cost);
        }

        Entity[] steps = owner.ChildrenOf(kind);
        return steps.Length > 0 ? Array.ConvertAll(steps, StepOf) : null;
    }
}
