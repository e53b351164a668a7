using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>Warnings about what is allowed, but seldom meant. They are given only for a case without errors.</summary>
internal sealed class Slips
{
    private readonly CheckedCase @case;

    /// <summary>The variables that some constraint uses.</summary>
    private readonly HashSet<(Entity Entity, string Variable)> constrained;

    /// <summary>The data that some outcome sets.</summary>
    private readonly HashSet<Slot> random;

    private Slips(CheckedCase @case)
    {
        this.@case = @case;
        IEnumerable<VariableTerm> terms = @case
            .Constraints.Values.SelectMany(constraint => constraint.Terms)
            .Concat(@case.General.TermsRead);
        constrained = [.. terms.Select(term => (term.Entity, term.Variable.Name))];
        random = [.. @case.Scenarios.Values.SelectMany(set => set.Slots)];
    }

    public static void Warn(Workspace workspace, CheckedCase @case)
    {
        if (!@case.OfKind(Kinds.Study).Any())
            WarnOfNoStudy(workspace);
        var slips = new Slips(@case);
        slips.WarnOfEntities();
        slips.WarnOfCheapDeficit();
        new Sizes(workspace).Warn(@case);
    }

    private static void WarnOfNoStudy(Workspace workspace)
    {
        string subject = workspace.Horizons.Label is { } name ? $"The horizon {name}" : "The case";
        string message = $"{subject} has no study, so there is nothing to run.";
        workspace.Diagnostics.Add(Problems.NoEffect(message, $"Add one, such as {Kinds.Study.Example}."), workspace.Sources[0].Path);
    }

    private static Data CostOf(Entity entity) => (Data)entity.Get("cost")!;

    private void WarnOfEntities()
    {
        Entity[] studies = [.. @case.OfKind(Kinds.Study)];
        HashSet<Entity> usedScenarios = [.. studies.SelectMany(study => study.NamedScenarios)];
        bool hasUnvaluedEnd = !@case.Horizon.IsCyclic && Array.Exists(studies, study => !study.Has("terminal"));
        foreach (Entity entity in @case.Entities)
        {
            if (hasUnvaluedEnd && Reservoirs.HasStorage(entity) && !HasFinalCondition(entity))
                entity.Site.Report(Problems.NoFinalCondition(entity.Name));
            if (entity.Kind == Kinds.Scenarios && !usedScenarios.Contains(entity))
                entity.Site.Report(Problems.NoEffect($"No study uses {entity.Name}.", $"Add scenarios = {entity.Name} to a study."));
            if (entity.Kind == Kinds.Hydro)
                WarnOfPlant(entity);
        }
    }

    private bool HasFinalCondition(Entity reservoir) =>
        reservoir.IsBounded("final") || reservoir.Has("final_value") || constrained.Contains((reservoir, "final"));

    private void WarnOfPlant(Entity plant)
    {
        bool IsLimited(string variable) =>
            constrained.Contains((plant, variable)) || plant.BoundsOn(variable).Any(bound => bound.Upper is not null);
        if (!IsLimited("turbine") && !IsLimited("power") && !IsLimited("outflow"))
            plant.Site.Report(Problems.NoCapacity(plant.Name, "turbine <= 700 m3/s"));

        bool hasInflow = plant.Has("inflow") || random.Contains(new Slot(plant, "inflow"));
        if (!hasInflow && !@case.Rivers.HasUpstream(plant) && !Reservoirs.HasStorage(plant))
            plant.Site.Report(Problems.NoEffect($"No water reaches {plant.Name}.", "Give it an inflow, or a plant upstream in a cascade."));

        if (plant.Number("initial_outflow") > 0 && @case.Rivers.Below(plant) is not { Hours: > 0 })
        {
            const string Remedy = "Give one in its cascade, as in A -> B after 6 h, or remove this.";
            string message = $"The outflow of {plant.Name} has no travel time, so none of it is still on its way.";
            plant.SiteOf("initial_outflow").Report(Problems.NoEffect(message, Remedy));
        }
    }

    /// <summary>A deficit tier without a depth that is always cheaper than a thermal plant keeps that plant from ever running.</summary>
    private void WarnOfCheapDeficit()
    {
        Network network = @case.Network;
        foreach (IGrouping<Entity, Entity> plants in @case.OfKind(Kinds.Thermal).GroupBy(plant => network.AreaOf(network.NodeOf(plant)!)))
        {
            Entity area = plants.Key;
            Entity dearest = plants.MaxBy(plant => CostOf(plant).Lowest)!;
            foreach (Entity tier in area.ChildrenOf(Kinds.Deficit))
            {
                if (!tier.Has("depth") && CostOf(tier).Highest < CostOf(dearest).Lowest)
                    tier.SiteOf("cost").Report(Problems.CheapDeficit(dearest.Name));
            }
        }
    }
}
