using System.Text;
using HydroDsl.Compiler.Syntax;
using static HydroDsl.Grammar.HydroLexer;

namespace HydroDsl.Compiler.Formatting;

/// <summary>Decides what goes between the pieces of a sound file. A block that is on one line stays so; any other gets a line for each statement.</summary>
internal sealed class Layout(ParsedFile parsed)
{
    private const int Indent = 2;

    private readonly List<Piece> pieces = Piece.Of(parsed);
    private readonly string newline = parsed.File.Text.IndexOf('\n', StringComparison.Ordinal) is > 0 and int k && parsed.File.Text[k - 1] == '\r' ? "\r\n" : "\n";
    private readonly StringBuilder text = new();

    /// <summary>For each open block, whether it has a line for each statement.</summary>
    private readonly Stack<bool> blocks = [];

    /// <summary>For each open bracket, the indentation of the lines within it, and of its closing bracket.</summary>
    private readonly Stack<(int Inside, int Closing)> brackets = [];
    private int lineStart, lineIndent;

    /// <summary>The last piece that is not a comment.</summary>
    private Piece? code;

    /// <summary>Whether the last piece of code binds to the next, as a sign does.</summary>
    private bool clings;

    /// <summary>Whether a semicolon has ended a statement, and only comments have followed.</summary>
    private bool ended;

    private bool IsTall => !blocks.TryPeek(out bool tall) || tall;

    public string Print()
    {
        HashSet<int> tall = TallBlocks();
        foreach (var (i, piece) in pieces.Index())
        {
            ended |= piece.AfterSemicolon;
            if (i > 0)
                Part(pieces[i - 1], piece);
            text.Append(piece.Text);
            if (piece.Text.AsSpan().LastIndexOfAny('\r', '\n') is >= 0 and int last)
                lineStart = text.Length - (piece.Text.Length - last - 1);

            if (piece.Type == OPEN_BRACE)
                blocks.Push(tall.Contains(i));
            else if (piece.Type == CLOSE_BRACE)
                blocks.Pop();
            else if (piece.Type is OPEN_PAREN or OPEN_BRACKET)
                brackets.Push(pieces[i + 1] is { Breaks: 0, IsComment: false } ? (text.Length - lineStart, lineIndent) : (lineIndent + Indent, lineIndent));
            else if (piece.Type is CLOSE_PAREN or CLOSE_BRACKET)
                brackets.Pop();
            if (piece.IsComment)
                continue;
            clings = piece.Type is OPEN_PAREN or OPEN_BRACKET or DOT || (piece.Type == MINUS && code?.EndsOperand != true) || (piece.Type == CARET && code?.Type != UNIT);
            (code, ended) = (piece, false);
        }
        return pieces.Count == 0 ? "" : text.Append(newline).ToString();
    }

    /// <summary>The opening braces of the blocks that hold something and have a line break within them.</summary>
    private HashSet<int> TallBlocks()
    {
        HashSet<int> tall = [];
        Stack<int> open = [];
        int lastBreak = -1;
        foreach (var (i, piece) in pieces.Index())
        {
            lastBreak = piece.Breaks > 0 ? i : lastBreak;
            if (piece.Type == OPEN_BRACE)
                open.Push(i);
            else if (piece.Type == CLOSE_BRACE && open.Pop() is var start && lastBreak > start && i > start + 1)
                tall.Add(start);
        }
        return tall;
    }

    private void Part(Piece before, Piece piece)
    {
        int indent = Indent * blocks.Count;
        if (brackets.TryPeek(out var bracket))
        {
            if (piece.Breaks > 0)
                Break(1, piece.Type is CLOSE_PAREN or CLOSE_BRACKET ? bracket.Closing : bracket.Inside);
            else
                Space(before, piece);
        }
        else if (piece.Type == CLOSE_BRACE)
        {
            if (IsTall)
                Break(1, indent - Indent);
            else if (before.Type != OPEN_BRACE)
                text.Append(' ');
        }
        else if (piece.Type is ELSE or OPEN_BRACE && before.Type != LINE_COMMENT)
        {
            text.Append(' ');
        }
        else if (!IsTall)
        {
            if (ended && !piece.IsComment && code?.Type != OPEN_BRACE)
                text.Append(';');
            Space(before, piece);
        }
        else if (piece.Breaks > 0 || (!piece.IsComment && (ended || code?.Type == OPEN_BRACE) && !StartsLine(before)))
        {
            Break(before.Type == OPEN_BRACE ? 1 : Math.Clamp(piece.Breaks, 1, 2), indent);
        }
        else
        {
            Space(before, piece);
        }
    }

    /// <summary>Whether a piece is a comment with nothing before it on its line, so that code may follow it there.</summary>
    private bool StartsLine(Piece last) => last.IsComment && text.Length - last.Text.Length == lineStart + lineIndent;

    private void Space(Piece before, Piece piece)
    {
        // A unit runs to the next space, so it needs one before anything that could be part of it.
        bool suffix = piece.Type is OPEN_PAREN or OPEN_BRACKET or DOT or CARET && before.EndsOperand && before.Type != UNIT;
        bool closes = piece.Type is CLOSE_PAREN or CLOSE_BRACKET or COMMA or COLON;
        if (piece.IsComment || !(closes || suffix || (clings && !before.IsComment)))
            text.Append(' ');
    }

    private void Break(int count, int indent)
    {
        text.Insert(text.Length, newline, count);
        (lineStart, lineIndent) = (text.Length, indent);
        text.Append(' ', indent);
    }
}
