using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Runtime.Modeling;

/// <summary>Runs a generated model to get the problem of each stage.</summary>
internal static class Formulation
{
    public static StageProblem[] BuildAll(IModel model, CaseData data, bool withReports, CancellationToken cancel)
    {
        var problems = new StageProblem[data.Stages.Length];
        long columns = 0;
        for (int t = 0; t < problems.Length; t++)
        {
            cancel.ThrowIfCancellationRequested();
            problems[t] = Build(model, data, t, withReports);
            columns += problems[t].Columns.Length;
            if (columns > ModelSize.MaxColumns)
                throw ModelSize.TooManyColumns();
        }
        return problems;
    }

    public static StageProblem Build(IModel model, CaseData data, int t, bool withReports, StageView? view = null)
    {
        var stage = new Stage(data, t, withReports, view);
        model.Formulate(stage);
        return stage.Builder.Build();
    }
}
