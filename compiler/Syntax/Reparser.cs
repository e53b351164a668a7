using static HydroDsl.Grammar.HydroLexer;

namespace HydroDsl.Compiler.Syntax;

/// <summary>Parses only the top-level statements around an edit, and takes the others from the parse before it.</summary>
internal static class Reparser
{
    /// <summary>The same as a full parse gives; null if the edit reaches beyond its statements, as an open brace or comment does.</summary>
    public static ParsedFile? Reparse(ParsedFile old, SourceFile file)
    {
        int growth = file.Text.Length - old.File.Text.Length;
        var (from, to) = ChangedRange(old, file.Text);

        // The window to parse runs from statement 'first' up to, but without, statement 'next'. It starts with a statement that ends
        // before the edit, since the edit may turn the first word of its line into an 'else' or a brace, which joins the one above.
        Statement[] statements = old.Statements!;
        int first = Array.FindLastIndex(statements, statement => statement.Span.End < from && LineBreakBefore(statement, old) is not null);
        int next = Array.FindIndex(statements, statement => statement.Span.Start > to && LineBreakBefore(statement, old)?.End > to);
        int start = first < 0 ? 0 : statements[first].Span.Start;
        int end = next < 0 ? old.File.Text.Length : statements[next].Span.Start;

        ParsedFile window = SyntaxReader.ReadFile(new SourceFile(file.Path, file.Text[start..(end + growth)]));
        if (window.Statements is null)
            return null;

        var head = new Relocation(file, 0);
        var middle = new Relocation(file, start);
        var tail = new Relocation(file, growth);
        Statement[] statementsBefore = first < 0 ? [] : head.Move(statements[..first]);
        Statement[] statementsAfter = next < 0 ? [] : tail.Move(statements[next..]);
        ReadOnlySpan<Token> tokensBefore = old.Tokens.AsSpan(0, old.TokenFrom(start));
        Token[] tokensAfter = tail.Move(old.Tokens[old.TokenFrom(end)..]);
        return new ParsedFile(
            file,
            [.. tokensBefore, .. middle.Move(window.Tokens), .. tokensAfter],
            [.. statementsBefore, .. middle.Move(window.Statements), .. statementsAfter],
            [.. window.Faults.Select(fault => fault with { Span = middle.Move(fault.Span!.Value) })]
        );
    }

    /// <summary>The offsets in the old text between which it must be parsed again: what differs, and all its faults.</summary>
    private static (int From, int To) ChangedRange(ParsedFile old, string after)
    {
        string before = old.File.Text;
        int growth = after.Length - before.Length;
        int from = before.AsSpan().CommonPrefixLength(after);
        int to = before.Length;
        while (to > from && to + growth > from && before[to - 1] == after[to + growth - 1])
            to--;

        // A faulty statement may hold a bracket that the edit matches, so only sound ones stay outside.
        foreach (Diagnostic fault in old.Faults)
        {
            TextSpan span = fault.Span!.Value;
            from = Math.Min(from, span.Start);
            to = Math.Max(to, span.End);
        }
        return (from, to);
    }

    /// <summary>The line break just before a sound statement, where the file can be cut; null if there is none.</summary>
    private static Token? LineBreakBefore(Statement statement, ParsedFile parsed)
    {
        if (statement is BrokenStatement)
            return null;
        int previous = parsed.TokenFrom(statement.Span.Start) - 1;
        return previous >= 0 && parsed.Tokens[previous].Type == NEWLINE ? parsed.Tokens[previous] : null;
    }
}
