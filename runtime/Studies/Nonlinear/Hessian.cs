using HydroDsl.Runtime.Modeling.Algebra;

namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>The lower triangle of the rows' weighted second derivatives, from central differences of each term's gradient.</summary>
internal sealed class Hessian
{
    private readonly NonlinearProgram program;

    /// <summary>For each term, what each pair of its arguments adds to.</summary>
    private readonly (byte First, byte Second, int Entry, double Factor)[][] uses;

    public Hessian(NonlinearProgram program)
    {
        this.program = program;
        OrderedDictionary<(int, int), int> entries = [];
        int EntryOf(int row, int column) => entries.TryAdd((row, column), entries.Count) ? entries.Count - 1 : entries[(row, column)];
        uses = Array.ConvertAll(program.Terms, term => (
            from a in term.Arguments.Index()
            from b in term.Arguments.Index()
            from i in a.Item.Terms
            from j in b.Item.Terms
            where i.Column >= j.Column
            select ((byte)a.Index, (byte)b.Index, EntryOf(i.Column, j.Column), term.Factor * i.Coefficient * j.Coefficient)).ToArray());
        Entries = [.. entries.Keys];
    }

    public (int Row, int Column)[] Entries { get; }

    public void Evaluate(ReadOnlySpan<double> x, ReadOnlySpan<double> weights, Span<double> values)
    {
        const int Most = NonlinearTerm.MaxArguments;
        Span<double> point = stackalloc double[Most], above = stackalloc double[Most], below = stackalloc double[Most], second = stackalloc double[Most * Most];
        values.Clear();
        foreach (var (k, term) in program.Terms.Index())
        {
            int count = term.Arguments.Length;
            for (int a = 0; a < count; a++)
                point[a] = term.Arguments[a].At(x);
            for (int a = 0; a < count; a++)
            {
                if (term.Arguments[a].Terms.Length == 0)
                    continue;
                double middle = point[a], step = 1e-6 * Math.Max(1, Math.Abs(middle));
                point[a] = middle + step;
                term.Function.Evaluate(point[..count], above);
                point[a] = middle - step;
                term.Function.Evaluate(point[..count], below);
                point[a] = middle;
                for (int b = 0; b < count; b++)
                    second[a * Most + b] = (above[b] - below[b]) / (2 * step) is var slope && double.IsFinite(slope) ? slope : 0;
            }
            foreach (var (a, b, entry, factor) in uses[k])
                values[entry] += weights[term.Row] * factor * (second[a * Most + b] + second[b * Most + a]) / 2;
        }
    }
}
