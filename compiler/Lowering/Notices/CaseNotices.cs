using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;
using static HydroDsl.Compiler.Diagnostics.NoticeText;

namespace HydroDsl.Compiler.Lowering.Notices;

/// <summary>
/// The notices that follow from the case and the study alone, for any kind. A kind adds its own in its lowering, and those that follow
/// from a choice are added where it is made.
/// </summary>
internal sealed class CaseNotices(LoweringContext context)
{
    /// <param name="declared">The components of the top-level entities.</param>
    public void Add(IEnumerable<Component> declared)
    {
        var averaging = new AveragingNotices(context);
        foreach (Component component in declared)
        {
            Entity entity = component.Entity;
            averaging.Add(entity, entity.Name);
            AddWindows(entity, entity.Name);
            if (Reservoirs.HasStorage(entity))
                AddStorage(component);
            foreach (var (at, text) in entity.Kind == Kinds.Hydro ? Levels.NoticesOf(entity) : [])
                component.Notice(at, text);
            context.LoweringOf(entity.Kind).AddNotices(component);
        }
        foreach (var (constraint, stated) in context.Case.Constraints)
            averaging.Add(constraint.Name, stated.Bound, ConstraintTiming.HoldsEveryStep(context, constraint));
        foreach (Entity scenarios in context.Plan.Scenarios)
            AddScenarios(scenarios);
    }

    /// <summary>What is to be said of a window of stages; null if nothing.</summary>
    private static string? WindowText(string attribute, StageSet window)
    {
        const string Remedy =
            "A stage counts only if its middle lies between the dates. Use shorter stages, or dates on which stages begin.";
        bool isEmpty = window.Stages.Length == 0;
        if (window.IsRounded)
            return $"The '{attribute}' of {Names} is rounded to {(isEmpty ? "no stage at all" : "whole stages")}. {Remedy}";
        return isEmpty ? $"The '{attribute}' of {Names} covers no stage of this horizon. Check it, if one is meant." : null;
    }

    /// <param name="name">That of the top-level entity.</param>
    private void AddWindows(Entity entity, string name)
    {
        foreach (AttributeSpec attribute in entity.Kind.Attributes.Where(attribute => attribute.Shape == Shape.Stages))
        {
            if (entity.Get(attribute.Name) is StageSet window && WindowText(attribute.Name, window) is { } text)
                context.Notices.Add(name, entity.SiteOf(attribute.Name).Span, text);
        }
        foreach (Entity child in entity.Body.Children)
            AddWindows(child, name);
    }

    private void AddStorage(Component store)
    {
        if (store.Entity.Get(DataKeys.Initial) is Data { Measure.IsShare: true } && Reservoirs.IsFirstRangeNarrowed(store.Entity))
        {
            store.Notice(
                store.SpanOf(DataKeys.Initial),
                $"The initial share of {Names} is taken of the first stage's limits, which are narrower than a later stage's. "
                    + "For a share of the whole reservoir, give the amount, or give the narrower limits as shares too."
            );
        }
        Bound? size = Reservoirs.StorageBounds(store.Entity).FirstOrDefault(bound => bound is { HasVariables: true, Upper: not null });
        if (size is not null && Reservoirs.Initial(store.Entity)?.Number > 0)
        {
            store.Notice(
                size.Site.Span,
                $"This limit on the storage of {Names} holds at each balance, and so not for its initial storage. "
                    + "If the size must hold that too, give the variable a lower bound."
            );
        }

        bool hasLoadBlocks = context.Horizon.Timeline.Blocks.Length > 1 && !context.IsHtcoor;
        if (hasLoadBlocks && StorageBalance.BalancesEveryStep(store))
        {
            store.Notice(
                store.SpanOf("balance"),
                $"The storage of {Names} is followed through the load blocks in their declared order, which is no order in time. "
                    + "To follow it in time, give the horizon a 'resolution' instead of blocks."
            );
        }
    }

    private void AddScenarios(Entity scenarios)
    {
        AddWindows(scenarios, scenarios.Name);
        foreach (var (name, at, text) in context.Case.Scenarios.GetValueOrDefault(scenarios)?.Notices ?? [])
            context.Notices.Add(name, at, text);

        bool isTrainedOn = context.Study.Reference("scenarios") == scenarios && !context.IsHtcoor;
        if (scenarios.Variant == "history" && isTrainedOn && context.Horizon.Stages > 1)
        {
            string foresight =
                $"Each year of {Names} is known from its start, so this is the cost with perfect foresight. "
                + "For a policy's cost, train an sddp study on other scenarios, with 'simulate_on'.";
            context.Notices.Add(scenarios.Name, context.Study.SiteOf("scenarios").Span, foresight);
        }
    }
}
