using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Runtime.Modeling;

/// <summary>One stage while it is being formulated.</summary>
public sealed class Stage : Period
{
    private readonly Part?[] parts;

    internal Stage(CaseData data, int index, bool withReports, StageView? view = null) : base(data.Stages[index].StepHours.Sum(), -1)
    {
        Case = data;
        Index = index;
        View = view;
        Builder = new StageBuilder(view?.Draw is null ? data.Stages[index].Draws.Length : data.Stages[index].StepHours.Length, withReports);
        parts = new Part?[data.Parts.Length];
        double[] hours = view is null ? data.Stages[index].StepHours : [Hours];
        var steps = new StageStep[hours.Length];
        for (int i = 0; i < steps.Length; i++)
            steps[i] = new StageStep(hours[i], i);
        Steps = steps;
    }

    public IReadOnlyList<StageStep> Steps { get; }

    public bool IsLast => Index == Case.Stages.Length - 1;

    internal CaseData Case { get; }

    internal int Index { get; }

    internal StepCalendar Calendar => field ??= new StepCalendar(Case, Index);

    internal StageView? View { get; }

    internal StageBuilder Builder { get; }

    /// <summary>The parts that share one formulation, such as the plants that one <c>for</c> declares.</summary>
    public IEnumerable<Part> Parts(string family)
    {
        foreach (int id in Case.Families[family])
        {
            Part part = PartOf(id);
            part.Roles = Case.Roles is null ? ReleasedRoles.Of(Case.Parts[id].Kind) : Case.Roles[family];
            yield return part;
        }
    }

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
