using HydroDsl.Runtime.Modeling.Algebra;

namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>The lower triangle of the Hessian of the Lagrangian, from central differences of each term's gradient.</summary>
internal sealed class Hessian
{
    /// <summary>The step of a difference, as a share of its argument, or of 1 if that is more.</summary>
    private const double RelativeStep = 1e-6;

    private const int Stride = NonlinearTerm.MaxArguments;

    private readonly NonlinearProgram program;

    /// <summary>By term, where its second derivatives go.</summary>
    private readonly Contribution[][] contributions;

    public Hessian(NonlinearProgram program)
    {
        this.program = program;
        OrderedDictionary<(int Row, int Column), int> entries = [];
        contributions = Array.ConvertAll(program.Terms, term => ContributionsOf(term, entries));
        Entries = [.. entries.Keys];
    }

    /// <summary>The sparsity pattern.</summary>
    public (int Row, int Column)[] Entries { get; }

    /// <param name="multipliers">The weight of each row.</param>
    /// <param name="values">Gets a value for each of <see cref="Entries"/>.</param>
    public void Evaluate(ReadOnlySpan<double> x, ReadOnlySpan<double> multipliers, Span<double> values)
    {
        Span<double> second = stackalloc double[Stride * Stride];
        values.Clear();
        foreach (var (k, term) in program.Terms.Index())
        {
            Differentiate(term, x, second);

            // Differences are not exactly symmetric, so the two orders are averaged.
            foreach (var (a, b, entry, factor) in contributions[k])
                values[entry] += multipliers[term.Row] * factor * (second[a * Stride + b] + second[b * Stride + a]) / 2;
        }
    }

    /// <summary>The chain rule, for each pair of a term's arguments. It adds to the pattern what is not there yet.</summary>
    private static Contribution[] ContributionsOf(NonlinearTerm term, OrderedDictionary<(int Row, int Column), int> entries)
    {
        List<Contribution> contributions = [];
        void AddPair(byte a, byte b)
        {
            foreach (var (i, first) in term.Arguments[a].Terms)
            {
                foreach (var (j, second) in term.Arguments[b].Terms)
                {
                    if (i < j)
                        continue;
                    entries.TryAdd((i, j), entries.Count);
                    contributions.Add(new Contribution(a, b, entries[(i, j)], term.Factor * first * second));
                }
            }
        }

        for (byte a = 0; a < term.Arguments.Length; a++)
        {
            for (byte b = 0; b < term.Arguments.Length; b++)
                AddPair(a, b);
        }
        return [.. contributions];
    }

    /// <summary>Fills in the second derivatives of a term's function, but for constant arguments. One that is not finite is zero.</summary>
    private static void Differentiate(NonlinearTerm term, ReadOnlySpan<double> x, Span<double> second)
    {
        int count = term.Arguments.Length;
        Span<double> point = stackalloc double[count];
        Span<double> gradientAbove = stackalloc double[Stride];
        Span<double> gradientBelow = stackalloc double[Stride];
        for (int a = 0; a < count; a++)
            point[a] = term.Arguments[a].At(x);
        for (int a = 0; a < count; a++)
        {
            if (term.Arguments[a].Terms.Length == 0)
                continue;
            double middle = point[a];
            double step = RelativeStep * Math.Max(1, Math.Abs(middle));
            point[a] = middle + step;
            term.Function.Evaluate(point, gradientAbove);
            point[a] = middle - step;
            term.Function.Evaluate(point, gradientBelow);
            point[a] = middle;
            for (int b = 0; b < count; b++)
            {
                double derivative = (gradientAbove[b] - gradientBelow[b]) / (2 * step);
                second[a * Stride + b] = double.IsFinite(derivative) ? derivative : 0;
            }
        }
    }

    /// <summary>An entry gains a factor times the second derivative by two arguments.</summary>
    private readonly record struct Contribution(byte First, byte Second, int Entry, double Factor);
}
