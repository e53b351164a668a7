using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Evaluation.Temporal;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Uncertainty;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Checking;

/// <summary>
/// What a case states with the general parts: its costs, the conditions of its constraints, and the functions of time that these and
/// its bounds use.
/// </summary>
internal sealed class GeneralParts
{
    private readonly Horizon horizon;
    private readonly Entity[] studies;
    private readonly Dictionary<Entity, ScenarioSet> scenarios;
    private readonly HashSet<Entity> visited = [];

    /// <param name="constraints">Their levels and windows are resolved in place.</param>
    public GeneralParts(
        Entity[] entities,
        Horizon horizon,
        Dictionary<Entity, ScenarioSet> scenarios,
        Dictionary<Entity, LinearConstraint> constraints
    )
    {
        this.horizon = horizon;
        this.scenarios = scenarios;
        studies = Array.FindAll(entities, entity => entity.Kind == Kinds.Study);
        Extents = new Extents(horizon, scenarios.Values);

        foreach (Entity entity in entities)
        {
            AddBounds(entity);
            if (entity.Kind == Kinds.CostTerm)
                AddCost(entity);
        }
        foreach (var (entity, constraint) in constraints.ToArray())
            constraints[entity] = AddConstraint(entity, constraint);
    }

    public Dictionary<Entity, StatedCost> Costs { get; } = [];

    public Dictionary<Entity, Condition> Conditions { get; } = [];

    /// <summary>The functions of time that are used, each after those in its operand.</summary>
    public List<TimeOperation> Operations { get; } = [];

    /// <summary>Every variable that a bound, a cost, a condition or a function of time reads.</summary>
    public List<VariableTerm> TermsRead { get; } = [];

    public Extents Extents { get; }

    /// <summary>How often a storage changes depends on the study.</summary>
    private IEnumerable<Timing> Timings => studies.Select(study => new Timing(horizon, study));

    private void AddBounds(Entity entity)
    {
        foreach (Bound bound in entity.Bounds.Where(bound => bound.HasVariables))
        {
            TermRules.Check(bound.Terms, bound.Variable.Unit, bound.Site);
            Read(bound.Terms, bound.Site);
            CheckIsJudged(bound.Terms, bound.Site);
            RefuseInHtcoor(bound.Site, "a variable in a bound");
        }
        entity.Body.Children.ForEach(AddBounds);
    }

    private void AddCost(Entity entity)
    {
        if (CostBinder.Bind(entity) is not { } cost)
            return;
        Costs.Add(entity, cost);
        Read(cost.Sum.Terms, entity.Site);

        if (Timings.Select(timing => CostBinder.FaultOfTiming(cost, timing)).FirstOrDefault(fault => fault is not null) is { } mixed)
            entity.Site.Report(mixed);

        bool isPaidOnce = !cost.IsRate && Array.Exists(cost.Sum.Terms, term => term.Variable.Pace == Pace.Horizon);
        if (horizon.IsCyclic && isPaidOnce)
        {
            const string Remedy = "State it as money per time, as in 9000 $/MW/year * Size.";
            entity.Site.ReportConflict("A cyclic horizon would pay this in every cycle, although it is decided once.", Remedy);
        }
    }

    private LinearConstraint AddConstraint(Entity entity, LinearConstraint stated)
    {
        if (Levels.Resolve(stated) is not { } constraint)
            return stated;
        Condition? condition = entity.Syntax.Heading!.Condition is { } text ? new ConditionBinder(entity.Site).Bind(text) : null;

        var mixing = new WindowMixing([.. constraint.Terms, .. condition?.Terms ?? []]);
        constraint = constraint with { Terms = mixing.Resolve(constraint.Terms) };
        AddOperations(constraint.Terms);
        CheckIsJudged([.. constraint.Terms, .. mixing.Resolve([.. condition?.Terms ?? []])], constraint.Bound.Site);
        if (condition is null)
            return constraint;

        Trigger[] triggers = Array.ConvertAll(condition.Triggers, trigger => trigger with { Terms = mixing.Resolve(trigger.Terms) });
        foreach (Trigger trigger in triggers)
            Read(trigger.Terms, trigger.Site);
        RefuseInHtcoor(condition.Site, "a condition");
        Conditions[entity] = WithExtents(condition with { Triggers = triggers }, constraint);
        return constraint;
    }

    private void CheckIsJudged(VariableTerm[] terms, Site site)
    {
        if (Array.Exists(terms, Timing.IsGeneral) && Timings.FirstOrDefault()?.IsEverJudged(terms) == false)
        {
            const string Remedy = "Use the same windows in each, or give each a single range with 'during' and no 'per'.";
            site.ReportConflict("The windows here have no time in common, so this would never apply.", Remedy);
        }
    }

    /// <summary>A condition on variables is switched by big-M values, which the bounds must give.</summary>
    private Condition WithExtents(Condition condition, LinearConstraint constraint)
    {
        if (condition.Triggers.Length == 0)
            return condition;
        var (terms, bound) = constraint;
        Extent extent = Extents.Of(terms);
        if (bound.Upper is not null && double.IsInfinity(extent.High))
            ReportUnbounded(terms, ofHigh: true, bound.Site);
        else if (bound.Lower is not null && double.IsInfinity(extent.Low))
            ReportUnbounded(terms, ofHigh: false, bound.Site);
        return condition with { Extent = extent, Triggers = Array.ConvertAll(condition.Triggers, WithLowest) };
    }

    private Trigger WithLowest(Trigger trigger)
    {
        double lowest = Extents.Of(trigger.Terms).Low;
        if (double.IsInfinity(lowest))
        {
            ReportUnbounded(trigger.Terms, ofHigh: false, trigger.Site);
        }
        else if (trigger.IncludesEdge && Comparison.Order(trigger.Threshold.Highest, lowest) == 0)
        {
            const string Message = "Within the bounds, this is true only on its very edge, which no solver can tell from just beside it.";
            trigger.Site.ReportConflict(Message, "Leave a margin, as in Lake.power <= 1 MW, or test a unit's 'on'.");
        }
        return trigger with { Lowest = lowest };
    }

    private void ReportUnbounded(VariableTerm[] terms, bool ofHigh, Site site)
    {
        var (term, lacksUpper) = Extents.Culprit(terms, ofHigh);
        VariableSpec variable = term.Variable;
        string message =
            $"A constraint with a condition needs to know how far its variables can go, and {term.Entity.Name}.{variable.Name} "
            + $"has no hard {(lacksUpper ? "upper" : "lower")} bound.";
        string example = $"{variable.Name} {(lacksUpper ? "<= 1000" : ">= -1000")} {variable.Unit.Text}".TrimEnd();
        site.Report(Problems.Lacking(message, $"Give it one in {term.Entity.Name}, as in {example}. The tighter, the faster it solves."));
    }

    private void Read(VariableTerm[] terms, Site site)
    {
        TermsRead.AddRange(terms);
        CommitmentRules.CheckTerms(terms, site);
        if (horizon.IsCyclic && Array.Exists(terms, term => term.Variable.IsFinal))
            StudyRules.RefuseFinal(site);
        AddOperations(terms);
    }

    private void AddOperations(VariableTerm[] terms)
    {
        foreach (TimeOperation operation in terms.Select(term => TimeOperation.Of(term.Entity)).OfType<TimeOperation>())
        {
            bool isNew = visited.Add(operation.Entity);
            if (isNew)
                AddOperation(operation);
        }
    }

    private void AddOperation(TimeOperation operation)
    {
        Site site = operation.Entity.Site;
        operation.Operand = Levels.Linearise(operation.Operand, site) ?? operation.Operand;
        VariableTerm[] terms = operation.Operand.Terms;
        TermRules.Check(terms, operation.OperandUnit, site);
        Read(terms, site);
        Operations.Add(operation);
        RefuseInHtcoor(site, "a function of time");

        if (operation.Function == TimeFunction.Throughout)
            CheckThroughout(operation);
        else if (Array.Exists(terms, term => TimeOperation.Of(term.Entity) is { IsKnownAtClose: true }))
            site.ReportConflict("A total or an average within this has a value only when its window closes.", "Take it with per = stage.");
        else if (Array.Exists(terms, term => term.Variable.IsFinal))
            site.ReportConflict("A final storage has no other times.", "Use 'storage' here.");
        else if (
            horizon.IsCyclic
            && operation.Options.Repeats
            && Array.Exists(operation.Options.Windows, one => one.BeganEarlier || one.GoesOn)
        )
            site.ReportConflict("The cycle's end cuts one of these windows in two.", "Begin and end the horizon with a window.");
        else if (LeavesLastWindowUnjudged(operation))
            site.ReportConflict(
                "The last step closes one of these windows and opens another, which would never be judged.",
                "End the horizon with a window, or leave the last one out with 'during'."
            );
        else if (IsSumOfUnlikeAmounts(operation))
            site.ReportConflict(
                "This total would count an amount more often than it is decided.",
                "Leave it out of the total, or total it apart."
            );
        else if (operation.IsLag && horizon.IsCyclic && Timing.Before(operation) is null)
            site.ReportConflict("On a cyclic horizon this holds in every cycle, and so needs a value before the first.", "Add before = ….");
    }

    /// <summary>A step judges one window, so a second in the last step is lost, unless a future cost takes it on.</summary>
    private bool LeavesLastWindowUnjudged(TimeOperation operation)
    {
        if (operation.Options.Windows is not [.., var before, var last])
            return false;
        var periods = new Periods(horizon, bySteps: true);
        bool closeTogether = periods.Before(before.To) == periods.Before(last.To);
        return closeTogether && !Array.TrueForAll(studies, study => study.Has("terminal"));
    }

    /// <summary>Whether a total that is summed, not integrated, holds something that is decided once, or things of two paces.</summary>
    private bool IsSumOfUnlikeAmounts(TimeOperation operation)
    {
        if (operation.Function != TimeFunction.Total || ModelUnits.IsRate(operation.OperandUnit.Dimension))
            return false;
        VariableTerm[] terms = operation.Operand.Terms;
        bool hasSeveralSteps = horizon.FirstStep[^1] > horizon.Stages;
        bool MixesPaces(Timing timing) =>
            timing.Of(terms, operation.Operand.Constant) == Pace.Step && terms.Any(term => timing.Of(term) != Pace.Step);
        return Array.Exists(terms, term => term.Variable.Pace == Pace.Horizon) || (hasSeveralSteps && Timings.Any(MixesPaces));
    }

    /// <summary>The value is chosen when its window opens, which is exact only if no outcome is drawn before it closes.</summary>
    private void CheckThroughout(TimeOperation operation)
    {
        const string Use = "This is compared with something that changes within its window";
        Site site = operation.Entity.Site;
        TimeWindow[] windows = operation.Options.Windows;
        var periods = new Periods(horizon, bySteps: true);
        if (!Array.TrueForAll(windows, window => periods.IsEdge(window.From) && periods.IsEdge(window.To)))
        {
            site.ReportConflict($"{Use}, and some step lies in two windows.", "Choose windows that begin and end with steps.");
            return;
        }

        double[] edges = horizon.Timeline.Edges;
        bool IsWithinWindow(int t) =>
            Array.Exists(windows, one => one.From + Timeline.Tolerance < edges[t] && edges[t] < one.To - Timeline.Tolerance);
        bool BranchesWithin(ScenarioSet set) =>
            set.Branches.Index().Any(stage => Array.Exists(stage.Item, ways => ways.Length > 1) && IsWithinWindow(stage.Index));
        bool IsAffected(Entity study) => study.NamedScenarios.Select(scenarios.GetValueOrDefault).OfType<ScenarioSet>().Any(BranchesWithin);
        if (Array.Find(studies, IsAffected) is { } affected)
        {
            string message = $"{Use}, so it must be known when that opens. But {affected.Name} draws outcomes within it.";
            site.ReportConflict(message, "Use windows that lie within stages, or compare totals over the same windows.");
        }
    }

    private void RefuseInHtcoor(Site site, string what)
    {
        if (Array.Find(studies, study => study.Method == StudyMethod.Htcoor) is { } htcoor)
            site.ReportConflict(
                $"The htcoor study {htcoor.Name} cannot honour {what}.",
                "Remove it, or use a dispatch, ddp or sddp study."
            );
    }
}
