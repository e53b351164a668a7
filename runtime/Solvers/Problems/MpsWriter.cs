using System.Globalization;
using System.Text;

namespace HydroDsl.Runtime.Solvers.Problems;

/// <summary>Writes free-format MPS. Names must be unique and free of white space and of <c>#</c>.</summary>
internal static class MpsWriter
{
    /// <summary>
    /// In bytes of UTF-8. CBC keeps a name in 160 bytes and, without a word, solves another problem when one does not fit.
    /// </summary>
    public const int MaxNameBytes = 128;

    private const string Objective = "cost";

    /// <summary>What a longer name keeps of its start and of its end. The rest is room for its number.</summary>
    private const int KeptBytes = 58;

    /// <returns>How many names were too long, and have lost their middle.</returns>
    public static int Write(
        TextWriter to, string name, LinearProgram lp, IReadOnlyList<string> columns, IReadOnlyList<string> rows,
        IReadOnlySet<int>? whole = null)
    {
        WriteSections(to, Fitted(name, 0), lp, [.. columns.Select(Fitted)], [.. rows.Select(Fitted)], whole);
        return columns.Concat(rows).Count(IsTooLong);
    }

    private static bool IsTooLong(string name) => Encoding.UTF8.GetByteCount(name) > MaxNameBytes;

    /// <summary>The number of the column or row, in place of a long name's middle, keeps the name unique.</summary>
    private static string Fitted(string name, int index)
    {
        if (!IsTooLong(name))
            return name;
        Rune[] runes = [.. name.EnumerateRunes()];
        return $"{string.Concat(Kept(runes))}#{index + 1}#{string.Concat(Kept(runes.Reverse()).Reverse())}";
    }

    private static IEnumerable<Rune> Kept(IEnumerable<Rune> runes)
    {
        int bytes = 0;
        foreach (Rune rune in runes)
        {
            bytes += rune.Utf8SequenceLength;
            if (bytes > KeptBytes)
                yield break;
            yield return rune;
        }
    }

    private static void WriteSections(
        TextWriter to, string name, LinearProgram lp, string[] columns, string[] rows, IReadOnlySet<int>? whole)
    {
        // Without FREE, CBC reads a line by fixed columns whenever its fields happen to begin in them.
        to.Write($"NAME {name} FREE\nROWS\n N {Objective}\n");
        for (int i = 0; i < lp.Rows; i++)
            to.Write($" {Type(lp.RowLower[i], lp.RowUpper[i])} {rows[i]}\n");

        to.Write("COLUMNS\n");
        var entries = new List<(int Row, double Value)>?[lp.Columns];
        for (int i = 0; i < lp.Rows; i++)
        {
            for (int k = lp.RowStart[i]; k < lp.RowEnd(i); k++)
                (entries[lp.Column[k]] ??= []).Add((i, lp.Value[k]));
        }
        for (int j = 0; j < lp.Columns; j++)
        {
            if (whole?.Contains(j) == true)
                to.Write(" marker 'MARKER' 'INTORG'\n");
            if (lp.Cost[j] != 0 || entries[j] is null)
                Line(to, columns[j], Objective, lp.Cost[j]);
            foreach (var (row, value) in entries[j] ?? [])
                Line(to, columns[j], rows[row], value);
            if (whole?.Contains(j) == true)
                to.Write(" marker 'MARKER' 'INTEND'\n");
        }

        to.Write("RHS\n");
        if (lp.Offset != 0)
            Line(to, "rhs", Objective, -lp.Offset);
        for (int i = 0; i < lp.Rows; i++)
        {
            double side = double.IsFinite(lp.RowLower[i]) ? lp.RowLower[i] : lp.RowUpper[i];
            if (side != 0)
                Line(to, "rhs", rows[i], side);
        }

        to.Write("BOUNDS\n");
        for (int j = 0; j < lp.Columns; j++)
            WriteBounds(to, columns[j], lp.Lower[j], lp.Upper[j]);
        to.Write("ENDATA\n");
    }

    private static char Type(double lower, double upper) =>
        lower == upper ? 'E'
        : double.IsFinite(lower) == double.IsFinite(upper) ? throw new NotSupportedException("A row has one bound, or two equal ones.")
        : double.IsFinite(lower) ? 'G' : 'L';

    private static void WriteBounds(TextWriter to, string column, double lower, double upper)
    {
        if (lower == upper)
        {
            Line(to, "FX bound", column, lower);
            return;
        }
        if (double.IsInfinity(lower))
            to.Write($" {(double.IsInfinity(upper) ? "FR" : "MI")} bound {column}\n");
        else if (lower != 0 || upper < 0)
            Line(to, "LO bound", column, lower);
        if (double.IsFinite(upper))
            Line(to, "UP bound", column, upper);
    }

    private static void Line(TextWriter to, string first, string second, double value) =>
        to.Write(string.Create(CultureInfo.InvariantCulture, $" {first} {second} {value + 0.0:R}\n"));
}
