using System.Text;
using HydroDsl.Compiler.Syntax;
using static HydroDsl.Grammar.HydroLexer;

namespace HydroDsl.Compiler.Formatting;

/// <summary>
/// Decides what goes between the pieces of a file without syntax errors. A block that is on one line stays so. Any other is
/// multi-line, and gets a line for each statement.
/// </summary>
internal sealed class Layout(ParsedFile parsed)
{
    private const int IndentWidth = 2;

    /// <summary>Two breaks make one blank line, which is as much as is kept.</summary>
    private const int MaxLineBreaks = 2;

    private readonly List<Piece> pieces = Piece.Of(parsed);
    private readonly string newline = NewlineOf(parsed.File.Text);
    private readonly StringBuilder text = new();

    /// <summary>For each open block, whether it is multi-line.</summary>
    private readonly Stack<bool> blocks = [];

    /// <summary>For each open bracket, the indentation of the lines within it, and of its closing bracket.</summary>
    private readonly Stack<(int Inside, int Closing)> brackets = [];

    /// <summary>Where the line that is being written starts in <see cref="text"/>.</summary>
    private int lineStart;
    private int lineIndent;

    /// <summary>The last piece that is not a comment.</summary>
    private Piece? lastCode;

    /// <summary>Whether the last piece of code binds to the next without a space, as a sign does.</summary>
    private bool bindsToNext;

    /// <summary>Whether a semicolon has ended a statement, and only comments have followed.</summary>
    private bool isAfterSemicolon;

    private bool IsMultiLine => blocks.Count == 0 || blocks.Peek();

    public string Print()
    {
        if (pieces.Count == 0)
            return "";

        HashSet<int> multiLineBlocks = FindMultiLineBlocks();
        foreach (var (i, piece) in pieces.Index())
        {
            isAfterSemicolon |= piece.AfterSemicolon;
            if (i > 0)
                Separate(pieces[i - 1], piece);
            Write(piece);
            TrackNesting(i, multiLineBlocks);
            if (!piece.IsComment)
                RememberCode(piece);
        }
        return text.Append(newline).ToString();
    }

    /// <summary>A file keeps the kind of line break that it starts with.</summary>
    private static string NewlineOf(string source)
    {
        int first = source.IndexOf('\n', StringComparison.Ordinal);
        return first > 0 && source[first - 1] == '\r' ? "\r\n" : "\n";
    }

    /// <summary>The opening braces of the blocks that hold something and have a line break within them.</summary>
    private HashSet<int> FindMultiLineBlocks()
    {
        HashSet<int> multiLine = [];
        Stack<int> openBraces = [];
        int lastBreak = -1;
        foreach (var (i, piece) in pieces.Index())
        {
            if (piece.Breaks > 0)
                lastBreak = i;
            if (piece.Type == OPEN_BRACE)
            {
                openBraces.Push(i);
            }
            else if (piece.Type == CLOSE_BRACE)
            {
                int start = openBraces.Pop();
                bool isEmpty = i == start + 1;
                if (lastBreak > start && !isEmpty)
                    multiLine.Add(start);
            }
        }
        return multiLine;
    }

    private void Write(Piece piece)
    {
        // A block comment may hold line breaks.
        int lastBreak = piece.Text.AsSpan().LastIndexOfAny('\r', '\n');
        if (lastBreak >= 0)
            lineStart = text.Length + lastBreak + 1;
        text.Append(piece.Text);
    }

    private void TrackNesting(int i, HashSet<int> multiLineBlocks)
    {
        switch (pieces[i].Type)
        {
            case OPEN_BRACE:
                blocks.Push(multiLineBlocks.Contains(i));
                break;
            case CLOSE_BRACE:
                blocks.Pop();
                break;
            case OPEN_PAREN or OPEN_BRACKET:
                // Further lines align with the first item if that follows the bracket, and are indented if not.
                bool itemFollows = pieces[i + 1] is { Breaks: 0, IsComment: false };
                int inside = itemFollows ? text.Length - lineStart : lineIndent + IndentWidth;
                brackets.Push((inside, lineIndent));
                break;
            case CLOSE_PAREN or CLOSE_BRACKET:
                brackets.Pop();
                break;
        }
    }

    private void RememberCode(Piece piece)
    {
        bindsToNext = piece.Type switch
        {
            OPEN_PAREN or OPEN_BRACKET or DOT => true,
            MINUS => lastCode?.EndsOperand != true,
            CARET => lastCode?.Type != UNIT,
            _ => false,
        };
        lastCode = piece;
        isAfterSemicolon = false;
    }

    /// <summary>Writes what goes between two pieces.</summary>
    private void Separate(Piece before, Piece piece)
    {
        if (brackets.Count > 0)
            SeparateInBrackets(before, piece);
        else if (piece.Type == CLOSE_BRACE)
            SeparateClosingBrace(before);
        else if (piece.Type is ELSE or OPEN_BRACE && before.Type != LINE_COMMENT)
            text.Append(' ');
        else if (IsMultiLine)
            SeparateInMultiLineBlock(before, piece);
        else
            SeparateInOneLineBlock(before, piece);
    }

    private void SeparateInBrackets(Piece before, Piece piece)
    {
        var (inside, closing) = brackets.Peek();
        if (piece.Breaks > 0)
            BreakLine(1, piece.Type is CLOSE_PAREN or CLOSE_BRACKET ? closing : inside);
        else
            SpaceIfNeeded(before, piece);
    }

    private void SeparateClosingBrace(Piece before)
    {
        if (IsMultiLine)
            BreakLine(1, IndentWidth * (blocks.Count - 1));
        else if (before.Type != OPEN_BRACE)
            text.Append(' ');
    }

    private void SeparateInOneLineBlock(Piece before, Piece piece)
    {
        if (isAfterSemicolon && !piece.IsComment && lastCode?.Type != OPEN_BRACE)
            text.Append(';');
        SpaceIfNeeded(before, piece);
    }

    private void SeparateInMultiLineBlock(Piece before, Piece piece)
    {
        bool startsStatement = !piece.IsComment && (isAfterSemicolon || lastCode?.Type == OPEN_BRACE);
        if (piece.Breaks > 0 || (startsStatement && !IsCommentThatStartsLine(before)))
        {
            int breaks = before.Type == OPEN_BRACE ? 1 : Math.Clamp(piece.Breaks, 1, MaxLineBreaks);
            BreakLine(breaks, IndentWidth * blocks.Count);
        }
        else
        {
            SpaceIfNeeded(before, piece);
        }
    }

    /// <summary>Whether the piece just written is a comment with nothing before it on its line, so that code may follow it there.</summary>
    private bool IsCommentThatStartsLine(Piece last) => last.IsComment && text.Length - last.Text.Length == lineStart + lineIndent;

    private void SpaceIfNeeded(Piece before, Piece piece)
    {
        // A unit runs to the next space, so it needs one before anything that could be part of it.
        bool isSuffix = piece.Type is OPEN_PAREN or OPEN_BRACKET or DOT or CARET && before.EndsOperand && before.Type != UNIT;
        bool isCloser = piece.Type is CLOSE_PAREN or CLOSE_BRACKET or COMMA or COLON;
        bool isAttached = isSuffix || isCloser || (bindsToNext && !before.IsComment);
        if (piece.IsComment || !isAttached)
            text.Append(' ');
    }

    private void BreakLine(int count, int indent)
    {
        text.Insert(text.Length, newline, count);
        lineStart = text.Length;
        lineIndent = indent;
        text.Append(' ', indent);
    }
}
