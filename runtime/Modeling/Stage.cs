using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Runtime.Modeling;

/// <summary>
/// One stage of the horizon, while <see cref="IModel.Formulate"/> declares its problem. It gives the steps and the parts.
/// </summary>
public sealed class Stage : Period
{
    private readonly Part?[] parts;

    internal Stage(CaseData data, int index, bool withReports, StageView? view = null)
        : base(data.Stages[index].StepHours.Sum(), -1)
    {
        Case = data;
        Index = index;
        View = view;
        parts = new Part?[data.Parts.Length];

        // In the view of one draw, the steps take the place of the outcomes.
        StageData own = data.Stages[index];
        int outcomes = view?.Draw is null ? own.Draws.Length : own.StepHours.Length;
        Builder = new StageBuilder(outcomes, withReports);

        double[] hours = view is null ? own.StepHours : [Hours];
        var steps = new StageStep[hours.Length];
        for (int i = 0; i < steps.Length; i++)
            steps[i] = new StageStep(hours[i], i);
        Steps = steps;
    }

    /// <summary>Its load blocks, or its chronological steps in order. There is at least one.</summary>
    public IReadOnlyList<StageStep> Steps { get; }

    /// <summary>Whether it ends the horizon, so that final conditions and final values apply in it.</summary>
    public bool IsLast => Index == Case.Stages.Length - 1;

    internal CaseData Case { get; }

    internal int Index { get; }

    internal StepCalendar Calendar => field ??= new StepCalendar(Case, Index);

    internal StageView? View { get; }

    internal StageBuilder Builder { get; }

    /// <summary>The parts that share one formulation, such as the plants that one <c>for</c> declares.</summary>
    /// <param name="family">The family's key in the data file. In generated code, it is also the name of the method.</param>
    /// <exception cref="KeyNotFoundException">The data file has no such family.</exception>
    public IEnumerable<Part> Parts(string family)
    {
        foreach (int id in Case.Families[family])
        {
            Part part = PartOf(id);
            part.Roles = Case.Roles is null ? ReleasedRoles.Of(Case.Parts[id].Kind) : Case.Roles[family];
            yield return part;
        }
    }

    /// <summary>The sum of an expression over the stage's steps, as in <c>stage.Sum(step => step.Hours * power[step])</c>.</summary>
    /// <param name="expression">Is called at once, for each step in order.</param>
    public Linear Sum(Func<StageStep, Linear> expression)
    {
        if (Steps.Count == 1)
            return expression(Steps[0]);
        List<Term> terms = [];
        Number constant = 0;
        foreach (StageStep step in Steps)
        {
            Linear value = expression(step);
            terms.AddRange(value.Terms);
            constant += value.Constant;
        }
        return new Linear([.. terms], constant);
    }

    internal Part PartOf(int id) => parts[id] ??= new Part(this, id);
}
