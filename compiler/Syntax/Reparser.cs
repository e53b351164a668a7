using static HydroDsl.Grammar.HydroLexer;

namespace HydroDsl.Compiler.Syntax;

/// <summary>Parses only the top-level statements around an edit, and takes the others from the parse before it.</summary>
internal static class Reparser
{
    /// <summary>The same as a full parse gives; null if the edit reaches beyond its statements, as an open brace or comment does.</summary>
    public static ParsedFile? Reparse(ParsedFile old, SourceFile file)
    {
        string before = old.File.Text, after = file.Text;
        int from = before.AsSpan().CommonPrefixLength(after), to = before.Length, shift = after.Length - before.Length;
        while (to > from && to + shift > from && before[to - 1] == after[to + shift - 1])
            to--;

        // A faulty statement may hold a bracket that the edit matches, so only sound ones stay outside.
        foreach (TextSpan fault in old.Faults.Select(fault => fault.Span!.Value))
            (from, to) = (Math.Min(from, fault.Start), Math.Max(to, fault.End));

        // The edit may turn the first word of its line into an 'else' or a brace, which joins the statement above.
        Statement[] statements = old.Statements!;
        bool IsCut(Statement statement) => statement is not BrokenStatement && old.TokenFrom(statement.Span.Start) is > 0 and int k && old.Tokens[k - 1].Type == NEWLINE;
        int first = Array.FindLastIndex(statements, statement => statement.Span.End < from && IsCut(statement));
        int last = Array.FindIndex(statements, statement => statement.Span.Start > to && IsCut(statement) && old.Tokens[old.TokenFrom(statement.Span.Start) - 1].End > to);
        int start = first < 0 ? 0 : statements[first].Span.Start, end = last < 0 ? before.Length : statements[last].Span.Start;
        (first, last) = (Math.Max(first, 0), last < 0 ? statements.Length : last);

        ParsedFile window = SyntaxReader.ReadFile(new SourceFile(file.Path, after[start..(end + shift)]));
        if (window.Statements is null)
            return null;
        Relocation head = new(file, 0), middle = new(file, start), tail = new(file, shift);
        return new ParsedFile(
            file,
            [.. old.Tokens.AsSpan(0, old.TokenFrom(start)), .. middle.Move(window.Tokens), .. tail.Move(old.Tokens[old.TokenFrom(end)..])],
            [.. head.Move(statements[..first]), .. middle.Move(window.Statements), .. tail.Move(statements[last..])],
            [.. window.Faults.Select(fault => fault with { Span = middle.Move(fault.Span!.Value) })]);
    }
}
