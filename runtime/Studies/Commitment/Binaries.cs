using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Commitment;

/// <summary>The whole columns of a MILP, by their places in <see cref="Columns"/>, and what they decide.</summary>
internal sealed class Binaries
{
    public Binaries(ExtensiveForm form, ReducedForm reduced)
    {
        (int Column, Label Label)[] all = [.. form.Nodes.SelectMany((node, n) => form.Stages[node.Stage].Binaries.Select(j => (form.FirstColumn[n] + j, form.Stages[node.Stage].Columns[j])))];
        (InFullForm, Columns) = (Array.ConvertAll(all, binary => binary.Column), Array.ConvertAll(all, binary => reduced.Keep(binary.Column)));
        Follows = Array.ConvertAll(all, binary => binary.Label.Name is "start" or "stop");
        Owners = Array.ConvertAll(all, binary => binary.Label.Part);
        LinearProgram lp = reduced.Lp;
        (Lower, Upper) = (Array.ConvertAll(Columns, j => Math.Ceiling(lp.Lower[j] - 1e-9)), Array.ConvertAll(Columns, j => Math.Floor(lp.Upper[j] + 1e-9)));
    }

    public int[] InFullForm { get; }

    public int[] Columns { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    /// <summary>Whether it follows from others, as a start does.</summary>
    public bool[] Follows { get; }

    /// <summary>The plant that it belongs to.</summary>
    public int[] Owners { get; }

    public double[] Of(double[] values) => Array.ConvertAll(Columns, j => values[j]);
}
