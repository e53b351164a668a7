using System.Text;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Results.Output;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Diagnosis;

/// <summary>An LP on which the solver gave up, kept so that another can be tried on it.</summary>
/// <param name="Columns">The labels of its first columns, and <paramref name="Rows"/> those of its first rows.</param>
internal sealed record FailedProblem(LinearProgram Lp, Label[] Columns, Label[] Rows) : FailedLp(Lp)
{
    public const string File = "failed.mps";

    public static FailedProblem Of(FailedLp failed) => failed as FailedProblem ?? new FailedProblem(failed.Lp, [], []);

    /// <summary>A stage from its incoming state, with the cuts in use.</summary>
    public static FailedProblem Of(StageProblem stage, FutureCost future, int draw, double[] incoming)
    {
        LinearProgram lp = stage.Lp.Realize(draw, incoming);
        int cost = lp.AddColumn(future.Weight, future.LowerBound, double.PositiveInfinity);
        foreach (Cut cut in future.ActiveCuts)
        {
            lp.AddRow(cut.Constant, double.PositiveInfinity);
            lp.AddEntry(cost, cut.IsFeasibility ? 0 : 1);
            foreach (var (column, slope) in stage.Lp.StateColumns.Zip(cut.Slopes))
                lp.AddEntry(column, -slope);
        }
        return new FailedProblem(lp, stage.Columns, stage.Rows);
    }

    public void Save(CaseData data, OutputFolder folder)
    {
        string[] Names(char prefix, int count, Label[] labels) =>
        [
            .. Enumerable.Range(0, count).Select(k => k >= labels.Length ? $"{prefix}{k + 1}"
                : $"{prefix}{k + 1}_{string.Concat(data.Parts[labels[k].Part].Name.Where(char.IsAsciiLetterOrDigit).Take(60))}.{labels[k].Name}"),
        ];

        folder.Publish(File, stream =>
        {
            using var writer = new StreamWriter(stream, new UTF8Encoding(false), leaveOpen: true);
            MpsWriter.Write(writer, "failed", Lp, Names('c', Lp.Columns, Columns), Names('r', Lp.Rows, Rows));
        });
    }
}
