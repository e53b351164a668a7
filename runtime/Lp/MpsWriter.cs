using System.Globalization;

namespace HydroDsl.Runtime.Lp;

/// <summary>Writes free-format MPS. Names must be unique and free of white space.</summary>
internal static class MpsWriter
{
    private const string Objective = "cost";

    public static void Write(TextWriter to, string name, LinearProgram lp, IReadOnlyList<string> columns, IReadOnlyList<string> rows, IReadOnlySet<int>? whole = null)
    {
        to.Write($"NAME {name}\nROWS\n N {Objective}\n");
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
