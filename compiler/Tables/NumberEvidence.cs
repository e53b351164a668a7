using System.Runtime.CompilerServices;

namespace HydroDsl.Compiler.Tables;

/// <summary>A number as a cell spells it, for a message to cite.</summary>
internal sealed record NumberExample(string Text, int Line)
{
    public override string ToString() => $"{Text} in line {Line}";
}

/// <summary>What some cells say about the decimal mark: the first number of each sort.</summary>
/// <param name="FitsEither">A number such as 1,234, which fits either mark.</param>
/// <param name="GroupsThousands">Whether some number shows beyond doubt that the other mark separates thousands.</param>
internal sealed record NumberEvidence(NumberExample? NeedsPoint, NumberExample? NeedsComma, NumberExample? FitsEither, bool GroupsThousands)
{
    public static readonly NumberEvidence None = new(NeedsPoint: null, NeedsComma: null, FitsEither: null, GroupsThousands: false);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static NumberEvidence Of(Table table, int column)
    {
        NumberExample? needsPoint = null;
        NumberExample? needsComma = null;
        NumberExample? fitsEither = null;
        bool groupsThousands = false;
        for (int row = 0; row < table.Rows.Length; row++)
        {
            ReadOnlySpan<char> cell = table.Cell(row, column).TrimEnd('%').TrimEnd();
            int mark = cell.IndexOfAny('.', ',');
            if (mark < 0 || table.IsStoredNumber(row, column))
                continue;

            // Once a mark is known, a cell with just that one has nothing to add.
            NumberExample? known = cell[mark] == '.' ? needsPoint : needsComma;
            if (known is not null && !cell[(mark + 1)..].ContainsAny('.', ','))
                continue;

            int line = table.Rows[row].Line;
            bool fitsPoint = NumberStyle.Point.Read(cell) is not null;
            bool fitsComma = NumberStyle.Comma.Read(cell) is not null;
            if (fitsPoint && fitsComma)
            {
                fitsEither ??= new NumberExample(cell.ToString(), line);
            }
            else if (fitsPoint)
            {
                needsPoint ??= new NumberExample(cell.ToString(), line);
                groupsThousands |= cell.Contains(',');
            }
            else if (fitsComma && table.Separator != ',')
            {
                needsComma ??= new NumberExample(cell.ToString(), line);
                groupsThousands |= cell.Contains('.');
            }
        }
        return new NumberEvidence(needsPoint, needsComma, fitsEither, groupsThousands);
    }

    /// <summary>The evidence of both, with the examples of this one first.</summary>
    public NumberEvidence With(NumberEvidence other)
    {
        if (other == None)
            return this;
        return new NumberEvidence(
            NeedsPoint ?? other.NeedsPoint,
            NeedsComma ?? other.NeedsComma,
            FitsEither ?? other.FitsEither,
            GroupsThousands || other.GroupsThousands
        );
    }
}
