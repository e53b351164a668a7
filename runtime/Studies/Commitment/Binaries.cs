using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Commitment;

/// <summary>A binary, by its index in <see cref="Binaries"/>, with its value in a relaxation.</summary>
internal readonly record struct BinaryValue(int Index, double Value)
{
    /// <summary>How far it is above the integer below it.</summary>
    public double Fraction => Value - Math.Floor(Value);

    public Rounding Up => new(Index, Math.Ceiling(Value), IsUp: true);

    public Rounding Down => new(Index, Math.Floor(Value), IsUp: false);
}

/// <summary>Holds an integer column at or above a value, or at or below it. That fixes a binary.</summary>
internal readonly record struct Rounding(int Index, double Value, bool IsUp);

/// <summary>
/// The integer columns of a commitment MILP. Most are binaries, and the search calls them so, but it takes general integers alike.
/// Every array here has one item for each, in the same order.
/// </summary>
internal sealed class Binaries
{
    /// <summary>A bound that is this near to an integer is that integer.</summary>
    private const double BoundTolerance = 1e-9;

    /// <param name="binaries">Their columns in the full form, with their labels.</param>
    public Binaries((int Column, Label Label)[] binaries, ReducedForm reduced)
    {
        InFullForm = Array.ConvertAll(binaries, binary => binary.Column);
        Columns = Array.ConvertAll(InFullForm, reduced.Keep);
        IsImplied = Array.ConvertAll(binaries, binary => binary.Label.Role is Role.Start or Role.Stop);
        Plants = Array.ConvertAll(binaries, binary => binary.Label.Part);

        LinearProgram lp = reduced.Lp;
        Lower = Array.ConvertAll(Columns, j => Math.Ceiling(lp.Lower[j] - BoundTolerance));
        Upper = Array.ConvertAll(Columns, j => Math.Floor(lp.Upper[j] + BoundTolerance));
    }

    /// <summary>The columns in the extensive form.</summary>
    public int[] InFullForm { get; }

    /// <summary>The columns in the reduced form.</summary>
    public int[] Columns { get; }

    public double[] Lower { get; }

    public double[] Upper { get; }

    /// <summary>Whether it follows from other binaries, as a start follows from being off and then on.</summary>
    public bool[] IsImplied { get; }

    /// <summary>The part that it belongs to.</summary>
    public int[] Plants { get; }

    public static Binaries Of(ExtensiveForm form, ReducedForm reduced) => new([.. form.IntegerColumns()], reduced);

    /// <summary>Picks the binaries out of a solution of the reduced form.</summary>
    public double[] ValuesIn(double[] solution) => Array.ConvertAll(Columns, j => solution[j]);
}
