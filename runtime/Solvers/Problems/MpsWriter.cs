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
        TextWriter to,
        string name,
        LinearProgram lp,
        IReadOnlyList<string> columns,
        IReadOnlyList<string> rows,
        IReadOnlySet<int>? integerColumns = null
    )
    {
        string[] columnNames = [.. columns.Select(Shortened)];
        string[] rowNames = [.. rows.Select(Shortened)];

        // Without FREE, CBC reads a line by fixed columns whenever its fields happen to begin in them.
        to.Write($"NAME {Shortened(name, 0)} FREE\n");
        WriteRows(to, lp, rowNames);
        WriteColumns(to, lp, columnNames, rowNames, integerColumns);
        WriteRightHandSides(to, lp, rowNames);
        to.Write("BOUNDS\n");
        for (int j = 0; j < lp.Columns; j++)
            WriteBounds(to, columnNames[j], lp.Lower[j], lp.Upper[j], isInteger: integerColumns?.Contains(j) == true);
        to.Write("ENDATA\n");
        return columns.Concat(rows).Count(IsTooLong);
    }

    private static bool IsTooLong(string name) => Encoding.UTF8.GetByteCount(name) > MaxNameBytes;

    /// <summary>The number of the column or row, in place of a long name's middle, keeps the name unique.</summary>
    private static string Shortened(string name, int index)
    {
        if (!IsTooLong(name))
            return name;
        Rune[] runes = [.. name.EnumerateRunes()];
        string start = string.Concat(TakeKeptBytes(runes));
        string end = string.Concat(TakeKeptBytes(runes.Reverse()).Reverse());
        return $"{start}#{index + 1}#{end}";
    }

    private static IEnumerable<Rune> TakeKeptBytes(IEnumerable<Rune> runes)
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

    private static void WriteRows(TextWriter to, LinearProgram lp, string[] rows)
    {
        to.Write($"ROWS\n N {Objective}\n");
        for (int i = 0; i < lp.Rows; i++)
            to.Write($" {RowType(lp.RowLower[i], lp.RowUpper[i])} {rows[i]}\n");
    }

    private static char RowType(double lower, double upper)
    {
        if (lower == upper)
            return 'E';
        if (double.IsFinite(lower) == double.IsFinite(upper))
            throw new NotSupportedException("A row has one bound, or two equal ones.");
        return double.IsFinite(lower) ? 'G' : 'L';
    }

    private static void WriteColumns(TextWriter to, LinearProgram lp, string[] columns, string[] rows, IReadOnlySet<int>? integerColumns)
    {
        to.Write("COLUMNS\n");
        List<(int Row, double Value)>?[] entries = EntriesByColumn(lp);
        for (int j = 0; j < lp.Columns; j++)
        {
            bool isInteger = integerColumns?.Contains(j) == true;
            if (isInteger)
                to.Write(" marker 'MARKER' 'INTORG'\n");

            // A column exists only through its lines, so one without entries gets its cost even if that is zero.
            if (lp.Cost[j] != 0 || entries[j] is null)
                Line(to, columns[j], Objective, lp.Cost[j]);
            foreach (var (row, value) in entries[j] ?? [])
                Line(to, columns[j], rows[row], value);
            if (isInteger)
                to.Write(" marker 'MARKER' 'INTEND'\n");
        }
    }

    /// <summary>Null for a column without entries.</summary>
    private static List<(int Row, double Value)>?[] EntriesByColumn(LinearProgram lp)
    {
        var entries = new List<(int Row, double Value)>?[lp.Columns];
        for (int i = 0; i < lp.Rows; i++)
        {
            for (int k = lp.RowStart[i]; k < lp.RowEnd(i); k++)
            {
                int column = lp.Column[k];
                entries[column] ??= [];
                entries[column]!.Add((i, lp.Value[k]));
            }
        }
        return entries;
    }

    private static void WriteRightHandSides(TextWriter to, LinearProgram lp, string[] rows)
    {
        to.Write("RHS\n");
        if (lp.Offset != 0)
            Line(to, "rhs", Objective, -lp.Offset);
        for (int i = 0; i < lp.Rows; i++)
        {
            double side = double.IsFinite(lp.RowLower[i]) ? lp.RowLower[i] : lp.RowUpper[i];
            if (side != 0)
                Line(to, "rhs", rows[i], side);
        }
    }

    private static void WriteBounds(TextWriter to, string column, double lower, double upper, bool isInteger)
    {
        if (lower == upper)
        {
            Line(to, "FX bound", column, lower);
            return;
        }
        if (double.IsInfinity(lower))
            to.Write(double.IsInfinity(upper) ? $" FR bound {column}\n" : $" MI bound {column}\n");
        else if (lower != 0 || upper < 0)
            Line(to, "LO bound", column, lower);
        if (double.IsFinite(upper))
            Line(to, "UP bound", column, upper);

        // Some readers take an integer column without an upper bound for a binary.
        if (isInteger && double.IsFinite(lower) && double.IsInfinity(upper))
            to.Write($" PL bound {column}\n");
    }

    /// <summary>Adding zero turns -0 into 0.</summary>
    private static void Line(TextWriter to, string first, string second, double value) =>
        to.Write(string.Create(CultureInfo.InvariantCulture, $" {first} {second} {value + 0.0:R}\n"));
}
