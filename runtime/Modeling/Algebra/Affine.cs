using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Modeling.Algebra;

/// <summary>A linear function of a program's columns, each of which it has once.</summary>
internal sealed record Affine((int Column, double Coefficient)[] Terms, double Constant = 0)
{
    public static implicit operator Affine(double constant) => new([], constant);

    public static Affine operator +(Affine a, Affine b) => Sum([a, b]);

    public static Affine operator -(Affine a, Affine b) => Sum([a, -1 * b]);

    public static Affine operator *(double factor, Affine a)
    {
        (int, double)[] scaled = Array.ConvertAll(a.Terms, term => (term.Column, factor * term.Coefficient));
        return new Affine(scaled, factor * a.Constant);
    }

    public static Affine Of(int column) => new([(column, 1)]);

    public static Affine Sum(IEnumerable<Affine> parts)
    {
        OrderedDictionary<int, double> terms = [];
        double constant = 0;
        foreach (Affine part in parts)
        {
            constant += part.Constant;
            foreach (var (column, coefficient) in part.Terms)
                terms[column] = terms.GetValueOrDefault(column) + coefficient;
        }
        return new Affine([.. terms.Where(term => term.Value != 0).Select(term => (term.Key, term.Value))], constant);
    }

    public double At(ReadOnlySpan<double> x)
    {
        double sum = Constant;
        foreach (var (column, coefficient) in Terms)
            sum += coefficient * x[column];
        return sum;
    }

    /// <summary>Its minimum and its maximum within the columns' bounds.</summary>
    public (double Low, double High) Range(LinearProgram lp)
    {
        double low = 0;
        double high = 0;
        foreach (var (column, coefficient) in Terms)
        {
            low += coefficient * (coefficient > 0 ? lp.Lower[column] : lp.Upper[column]);
            high += coefficient * (coefficient > 0 ? lp.Upper[column] : lp.Lower[column]);
        }
        return (Constant + low, Constant + high);
    }

    /// <summary>Adds a row that keeps it between two limits.</summary>
    public int Constrain(LinearProgram lp, double lower, double upper)
    {
        int row = lp.AddRow(lower - Constant, upper - Constant);
        foreach (var (column, coefficient) in Terms)
            lp.AddEntry(column, coefficient);
        return row;
    }
}
