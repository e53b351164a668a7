using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Uncertainty;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Sampling;

/// <summary>A study's stages and scenarios as the runtime takes them.</summary>
internal sealed class StudyPlan
{
    private readonly CheckedCase @case;
    private readonly Entity study;
    private readonly ScenarioSet training;

    /// <summary>The scenarios to simulate on, if they are others.</summary>
    private readonly ScenarioSet? trial;

    public StudyPlan(CheckedCase @case, Entity study)
    {
        this.@case = @case;
        this.study = study;
        Entity? trainedOn = study.Reference("scenarios");
        Entity? simulatedOn = study.Reference("simulate_on");
        training = trainedOn is null ? ScenarioSet.Certain(@case.Horizon.Stages) : @case.Scenarios[trainedOn];
        trial = simulatedOn is null || simulatedOn == trainedOn ? null : @case.Scenarios[simulatedOn];
        Scenarios = [.. new[] { trainedOn, simulatedOn }.OfType<Entity>().Distinct()];
        Outcomes = [.. training.Outcomes, .. trial?.Outcomes ?? []];
        Draws = ScenarioSet.DrawsOf(training, trial, @case.Horizon.Timeline);
    }

    /// <summary>The declarations of scenarios that the study names.</summary>
    public Entity[] Scenarios { get; }

    /// <summary>The outcomes of training, then those of simulation. One formulation serves both.</summary>
    public Outcome[] Outcomes { get; }

    public Draws Draws { get; }

    public IEnumerable<Decision> Decisions => training.Decisions.Concat(trial?.Decisions ?? []);

    /// <summary>The model of an inflow, with as many lags as either set of scenarios needs; null if it is plain data.</summary>
    public LaggedInflow? Lagged(Entity entity)
    {
        LaggedInflow?[] models = [training.Lagged.GetValueOrDefault(entity), trial?.Lagged.GetValueOrDefault(entity)];
        return models.OfType<LaggedInflow>().MaxBy(model => model.Recent.Length);
    }

    public CaseData Assemble(PartData[] parts, Dictionary<string, int[]> families)
    {
        Horizon horizon = @case.Horizon;
        return new CaseData
        {
            Files = [.. @case.Sources.Select(source => Path.GetFileName(source.Path))],
            Study = StudyOptions.Read(study, simulated: trial ?? training),
            Start = horizon.Timeline.Start,
            Stages = [.. Enumerable.Range(0, horizon.Stages).Select(StageOf)],
            Wrap = horizon.IsCyclic ? training.Wrap : null,
            TrialWrap = horizon.IsCyclic ? AfterTrainingDraws(trial?.Wrap, t: 0) : null,
            Blocks = horizon.Timeline.Blocks,
            Outcomes = [.. Outcomes.Select(outcome => outcome.Name)],
            Parts = parts,
            Families = families,
            Tables = (training.Report ?? trial?.Report)?.Invoke(),
        };
    }

    /// <summary>Renumbers the simulation's draws of a stage, which follow those of training.</summary>
    private Branch[][]? AfterTrainingDraws(Branch[][]? byNode, int t)
    {
        Branch Shifted(Branch branch) => branch with { Draw = branch.Draw + training.Draws[t].Length };
        return byNode is null ? null : Array.ConvertAll(byNode, branches => Array.ConvertAll(branches, Shifted));
    }

    private StageData StageOf(int t)
    {
        Horizon horizon = @case.Horizon;
        return new StageData(horizon.StepHours[t], horizon.FirstStep[t], horizon.Discounts[t], Draws.ByStage[t], training.Branches[t])
        {
            Risk = RiskIn(t),
            Nodes = training.Nodes[t],
            Trials = AfterTrainingDraws(trial?.Branches[t], t),
        };
    }

    /// <summary>Null where the measure comes to the mean.</summary>
    private Risk? RiskIn(int t)
    {
        if (study.Get("risk") is not RiskValue stated)
            return null;
        var risk = new Risk(Sampler.StageMean(stated.Tail, t), Sampler.StageMean(stated.Weight, t));
        return risk is { Tail: < 1, Weight: > 0 } ? risk : null;
    }
}
