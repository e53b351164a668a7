using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Values;
using static HydroDsl.Grammar.HydroLexer;

namespace HydroDsl.Compiler.Services;

/// <summary>The columns of a table, in the forms in which a case names them.</summary>
internal static class ColumnCompletions
{
    /// <summary>As they stand between quotes.</summary>
    public static IEnumerable<Completion> InQuotes(TableValue table)
    {
        foreach (var (column, reading) in table.Table.Columns.Zip(table.Readings))
        {
            string? detail = reading switch
            {
                { IsText: true } => "text",
                { IsDate: true } => "date",
                _ => reading.Unit?.Text,
            };
            if (column.Name.Length > 0)
                yield return new Completion(column.Name, SymbolRole.Member, detail);
        }
    }

    /// <summary>Those that can follow a dot.</summary>
    public static IEnumerable<Completion> AsMembers(TableValue table) => InQuotes(table).Where(column => Renamer.IsName(column.Label));

    /// <summary>As <c>csv(…)</c> takes them: in quotes, unless they are names.</summary>
    public static IEnumerable<Completion> AsArguments(TableValue table)
    {
        foreach (Completion column in InQuotes(table))
            yield return Renamer.IsName(column.Label) ? column : column with { Text = Texts.Show(new TextValue(column.Label)) };
    }

    /// <summary>The table of the call that a cursor is in, from its first argument and the options that are complete.</summary>
    public static TableValue? TableBeingRead(Cursor cursor, CancellationToken cancel)
    {
        int open = cursor.Bracket;
        if (!cursor.OpensCall(open))
            return null;

        int endOfPath = cursor.Next(open + 1, COMMA);
        string options = "";
        int comma = endOfPath;
        while (cursor.TypeAt(comma) == COMMA)
        {
            int end = cursor.Next(comma + 1, COMMA);
            bool isOption = cursor.TypeAt(comma + 2) == ASSIGN;
            bool isBeingTyped = comma < cursor.Here && cursor.Here <= end;
            if (isOption && !isBeingTyped)
                options += cursor.TextBetween(comma, end);
            comma = end;
        }
        return CursorScopes.FirstValue(cursor, cursor.Parse(open - 1, endOfPath, suffix: $"{options})"), cancel) as TableValue;
    }
}
