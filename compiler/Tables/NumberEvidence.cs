using System.Runtime.CompilerServices;

namespace HydroDsl.Compiler.Tables;

/// <summary>What some cells say about the decimal mark: the first number of each sort, with its line.</summary>
/// <param name="Either">A number such as 1,234, which fits either mark.</param>
/// <param name="Groups">Whether some number shows beyond doubt that the other mark separates thousands.</param>
internal sealed record NumberEvidence((string Text, int Line)? NeedsPoint, (string Text, int Line)? NeedsComma, (string Text, int Line)? Either, bool Groups)
{
    public static readonly NumberEvidence None = new(null, null, null, false);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static NumberEvidence Of(Table table, int column)
    {
        (string, int)? point = null, comma = null, either = null;
        bool groups = false;
        for (int row = 0; row < table.Rows.Length; row++)
        {
            ReadOnlySpan<char> cell = table.Cell(row, column).TrimEnd('%').TrimEnd();
            int mark = cell.IndexOfAny('.', ',');
            if (mark < 0 || table.IsStoredNumber(row, column))
                continue;

            // Once a mark is known, a cell with just that one has nothing to add.
            if ((cell[mark] == '.' ? point : comma) is not null && !cell[(mark + 1)..].ContainsAny('.', ','))
                continue;
            var (byPoint, byComma) = (NumberStyle.Point.Read(cell) is not null, NumberStyle.Comma.Read(cell) is not null);
            if (byPoint && byComma)
                either ??= (cell.ToString(), table.Rows[row].Line);
            else if (byPoint)
                (point, groups) = (point ?? (cell.ToString(), table.Rows[row].Line), groups || cell.Contains(','));
            else if (byComma && table.Separator != ',')
                (comma, groups) = (comma ?? (cell.ToString(), table.Rows[row].Line), groups || cell.Contains('.'));
        }
        return new NumberEvidence(point, comma, either, groups);
    }

    public NumberEvidence With(NumberEvidence other) =>
        other == None ? this : new(NeedsPoint ?? other.NeedsPoint, NeedsComma ?? other.NeedsComma, Either ?? other.Either, Groups || other.Groups);
}
