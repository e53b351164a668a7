using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Uncertainty;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>A case over one of its horizons, with that horizon's studies. If it has no errors, it is all that lowering needs.</summary>
internal sealed record CheckedCase(
    IReadOnlyList<SourceFile> Sources,
    Horizon Horizon,
    Entity[] Entities,
    Rivers Rivers,
    Network Network,
    Dictionary<Entity, ScenarioSet> Scenarios,
    Dictionary<Entity, LinearConstraint> Constraints
)
{
    public required GeneralParts General { get; init; }

    /// <summary>Those that the case declares, and those that its functions of time make.</summary>
    public IEnumerable<Entity> OfKind(KindSpec kind) =>
        Entities.Concat(General.Operations.Select(operation => operation.Entity)).Where(entity => entity.Kind == kind);
}

/// <summary>Evaluates everything that a case declares for one horizon, and applies the rules that span entities.</summary>
internal static class Checker
{
    /// <summary>Null if there is no sound horizon.</summary>
    /// <param name="followed">The study whose outcomes expressions are to follow. Without one, they have the base data.</param>
    public static CheckedCase? Check(Workspace workspace, string? followed = null)
    {
        Entity[] all = workspace.Catalog.All();
        var start = new Site(new TextSpan(workspace.Sources[0], 0, 0), workspace.Globals);
        Horizon? horizon = workspace.Horizons.Build(start);
        Entity[] entities = ForThisHorizon(all, workspace.Horizons);
        Entity[] Of(KindSpec kind) => Array.FindAll(entities, entity => entity.Kind == kind);
        RandomReads tracker = workspace.Catalog.Reads;
        Timeline? timeline = workspace.Horizons.Timeline(start);

        // Scenarios are described from the base data, so what they read is captured and dropped.
        Dictionary<Entity, ScenarioSet> BindScenarios() => BindEach(Of(Kinds.Scenarios), entity => ScenarioBinder.Bind(entity, timeline));
        Dictionary<Entity, ScenarioSet> scenarios = tracker.Capture(view: null, BindScenarios, out _);
        if (followed is not null)
        {
            Entity followedStudy = Of(Kinds.Study).First(study => study.Name == followed);
            FollowedScenarios.Follow(followedStudy, entities, scenarios, timeline!);
        }

        foreach (Entity entity in entities)
            CheckAttributes(entity);
        var network = new Network(entities);
        SystemRules.Check(workspace, entities, network);

        var rivers = new Rivers(entities, horizon);
        PlantRules.CheckOverrides(Of(Kinds.Hydro), scenarios.Values);
        Dictionary<Entity, LinearConstraint> constraints = BindEach(Of(Kinds.Constraint), ConstraintBinder.Bind);
        GeneralParts? general = horizon is null ? null : new GeneralParts(entities, horizon, scenarios, constraints);
        CommitmentRules.CheckUses(entities, horizon, scenarios.Values, constraints.Values);
        foreach (Entity study in Of(Kinds.Study))
            StudyRules.Check(study, horizon, scenarios);
        NonlinearRules.Check(entities);
        FuelRules.Check(entities, scenarios);
        VariableRules.Check(entities);
        HtcoorRules.Check(entities, scenarios);
        if (horizon is { IsCyclic: true })
            StudyRules.CheckEndless(entities, constraints);
        tracker.Follower?.RefuseStructuralReads();
        if (horizon is null)
            return null;
        return new CheckedCase(workspace.Sources, horizon, entities, rivers, network, scenarios, constraints) { General = general! };
    }

    /// <summary>Leaves out the other horizons, their studies, and the scenarios that only those use.</summary>
    private static Entity[] ForThisHorizon(Entity[] all, HorizonBinder horizons)
    {
        if (horizons.Count < 2)
            return all;
        Entity[] studies = Array.FindAll(all, entity => entity.Kind == Kinds.Study);
        foreach (Entity study in studies.Where(study => study.Lacks("horizon")))
        {
            const string Subject = "study, in a case with several horizons,";
            study.Site.Report(Problems.MissingAttribute(Subject, "horizon", $"horizon = {horizons.Current!.Name}"));
        }

        bool IsOwn(Entity study) => study.Reference("horizon") == horizons.Current;
        HashSet<Entity> used = [.. studies.SelectMany(study => study.NamedScenarios)];
        HashSet<Entity> usedHere = [.. studies.Where(IsOwn).SelectMany(study => study.NamedScenarios)];
        bool Belongs(Entity entity)
        {
            if (entity.Kind == Kinds.Horizon)
                return entity == horizons.Current;
            if (entity.Kind == Kinds.Study)
                return IsOwn(entity);

            // Scenarios that no study uses are checked once, with the first horizon.
            if (entity.Kind == Kinds.Scenarios)
                return used.Contains(entity) ? usedHere.Contains(entity) : horizons.IsFirst;
            return true;
        }

        return Array.FindAll(all, Belongs);
    }

    /// <summary>Leaves out the entities for which the function gives null.</summary>
    private static Dictionary<Entity, T> BindEach<T>(Entity[] entities, Func<Entity, T?> bind)
        where T : class
    {
        Dictionary<Entity, T> bound = [];
        foreach (Entity entity in entities)
        {
            T? value = bind(entity);
            if (value is not null)
                bound.Add(entity, value);
        }
        return bound;
    }

    private static void CheckAttributes(Entity entity)
    {
        // Attributes and bounds are evaluated, and so checked, when they are first read.
        foreach (string name in entity.Body.Data.Keys)
            entity.Get(name);
        _ = entity.Bounds;
        foreach (AttributeSpec attribute in entity.Kind.Attributes)
        {
            bool applies = attribute.Variants.Length == 0 || attribute.Variants.Contains(entity.Variant);
            if (attribute.IsRequired && applies && entity.Lacks(attribute.Name))
                entity.Site.Report(Problems.MissingAttribute(entity.Kind.Name, attribute.Name, $"{attribute.Name} = {attribute.Example}"));
        }
        if (entity.Kind.Variable("storage") is not null)
            Reservoirs.Check(entity);
        entity.Body.Children.ForEach(CheckAttributes);
    }
}
