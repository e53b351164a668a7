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

    /// <summary>A part's name is cut to this length, since MPS readers limit that of a row or column.</summary>
    private const int MaxPartNameLength = 60;

    public static FailedProblem Of(FailedLp failed) => failed as FailedProblem ?? new FailedProblem(failed.Lp, [], []);

    /// <summary>A stage from its incoming state, with the cuts in use.</summary>
    public static FailedProblem Of(StageProblem stage, FutureCost future, int draw, double[] incoming)
    {
        LinearProgram lp = stage.Lp.Realize(draw, incoming);
        int futureColumn = lp.AddColumn(future.Weight, future.LowerBound, double.PositiveInfinity);
        foreach (Cut cut in future.ActiveCuts)
        {
            lp.AddRow(cut.Constant, double.PositiveInfinity);
            lp.AddEntry(futureColumn, cut.IsFeasibility ? 0 : 1);
            foreach (var (column, slope) in stage.Lp.StateColumns.Zip(cut.Slopes))
                lp.AddEntry(column, -slope);
        }
        return new FailedProblem(lp, stage.Columns, stage.Rows);
    }

    public void Save(CaseData data, OutputFolder folder)
    {
        string[] columnNames = Names(data, 'c', Lp.Columns, Columns);
        string[] rowNames = Names(data, 'r', Lp.Rows, Rows);
        void Write(Stream stream)
        {
            using var writer = new StreamWriter(stream, new UTF8Encoding(false), leaveOpen: true);
            MpsWriter.Write(writer, "failed", Lp, columnNames, rowNames);
        }

        folder.Publish(File, Write);
    }

    /// <summary>As in <c>c7_Upper.turbine</c>, or just <c>c7</c> where there is no label.</summary>
    private static string[] Names(CaseData data, char prefix, int count, Label[] labels)
    {
        string NameOf(int k)
        {
            if (k >= labels.Length)
                return $"{prefix}{k + 1}";
            string part = string.Concat(data.Parts[labels[k].Part].Name.Where(char.IsAsciiLetterOrDigit).Take(MaxPartNameLength));
            return $"{prefix}{k + 1}_{part}.{labels[k].Name}";
        }

        return [.. Enumerable.Range(0, count).Select(NameOf)];
    }
}
