using System.Text.RegularExpressions;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Sources;

namespace HydroDsl.Cli.Importers.Matpower;

internal enum TokenKind
{
    Number,
    Name,
    Text,
    Symbol,
    LineEnd,
    FileEnd,
}

/// <param name="FollowsSpace">Within square brackets, a space may part two elements.</param>
internal readonly record struct Token(TokenKind Kind, int Start, int Length, bool FollowsSpace);

/// <summary>Splits a MATLAB or Octave file into tokens, without its comments.</summary>
internal sealed partial class MatlabLexer(SourceFile file)
{
    private static readonly string[] Pairs = [".*", "./", ".^", ".'", "==", "~=", "!=", "<=", ">=", "&&", "||"];

    private readonly string text = file.Text;
    private readonly List<Token> tokens = [];
    private int at;
    private bool followsSpace;

    public static ImportException Fault(SourceFile file, int start, int length, string message, string remedy = "") =>
        new(Code.BadCell, file.Path, new TextSpan(file, start, length), message, remedy);

    public List<Token> Read()
    {
        while (at < text.Length)
        {
            ReadOnlySpan<char> rest = text.AsSpan(at);
            if (rest[0] == '\n')
                Add(TokenKind.LineEnd, 1);
            else if (char.IsWhiteSpace(rest[0]))
                SkipTo(at + 1);
            else if (rest[0] is '%' or '#')
                SkipComment();
            else if (rest.StartsWith("..."))
                SkipTo(Math.Min(text.Length, EndOfLine(at) + 1));
            else if (char.IsAsciiDigit(rest[0]) || rest is ['.', >= '0' and <= '9', ..])
                AddNumber();
            else if (char.IsAsciiLetter(rest[0]))
                Add(TokenKind.Name, LengthOf(Name(), rest));
            else if (rest[0] == '"' || (rest[0] == '\'' && !FollowsOperand()))
                AddText();
            else
                Add(TokenKind.Symbol, rest.Length > 1 && Pairs.Contains(text.Substring(at, 2)) ? 2 : 1);
        }
        Add(TokenKind.FileEnd, 0);
        return tokens;
    }

    /// <summary>A point is not the number's if it starts an operator or a continuation.</summary>
    [GeneratedRegex(@"\A([0-9]+(\.(?![*/^']|\.\.)[0-9]*)?|\.[0-9]+)([eEdD][-+]?[0-9]+)?")]
    private static partial Regex Number();

    [GeneratedRegex(@"\A[A-Za-z0-9_]*")]
    private static partial Regex Name();

    [GeneratedRegex(@"\A[\w.]*")]
    private static partial Regex Word();

    [GeneratedRegex(@"\A('(?>[^'\n]+|'')*'|""(?>[^""\n]+|"""")*"")")]
    private static partial Regex Quoted();

    private static int LengthOf(Regex pattern, ReadOnlySpan<char> rest)
    {
        Regex.ValueMatchEnumerator matches = pattern.EnumerateMatches(rest);
        return matches.MoveNext() ? matches.Current.Length : 0;
    }

    private void Add(TokenKind kind, int length)
    {
        tokens.Add(new Token(kind, at, length, followsSpace));
        at += length;
        followsSpace = false;
    }

    private void AddNumber()
    {
        int length = LengthOf(Number(), text.AsSpan(at));
        ReadOnlySpan<char> rest = text.AsSpan(at + length);
        bool runsIntoLetter = !rest.IsEmpty && char.IsLetter(rest[0]);
        bool hasSecondPoint = rest is ['.', >= '0' and <= '9', ..];
        if (runsIntoLetter || hasSecondPoint)
        {
            int whole = length + LengthOf(Word(), rest);
            throw Fault(file, at, whole, $"{Phrase.Quote(text.Substring(at, whole))} is not a number.");
        }
        Add(TokenKind.Number, length);
    }

    private void AddText()
    {
        int length = LengthOf(Quoted(), text.AsSpan(at));
        if (length == 0)
            throw Fault(file, at, 1, "This text has no closing quote on its line.");
        Add(TokenKind.Text, length);
    }

    /// <summary>Right after a value, a single quote transposes it.</summary>
    private bool FollowsOperand() =>
        !followsSpace && at > 0 && (char.IsAsciiLetterOrDigit(text[at - 1]) || text[at - 1] is ')' or ']' or '}' or '_');

    private void SkipTo(int offset)
    {
        at = offset;
        followsSpace = true;
    }

    private int EndOfLine(int offset)
    {
        int end = text.IndexOf('\n', offset);
        return end < 0 ? text.Length : end;
    }

    /// <summary>A block comment's marks stand alone on their lines, and blocks may nest.</summary>
    private void SkipComment()
    {
        int start = at == 0 ? 0 : text.LastIndexOf('\n', at - 1) + 1;
        int depth = 0;
        while (true)
        {
            int end = EndOfLine(start);
            ReadOnlySpan<char> line = text.AsSpan(start, end - start).Trim();
            if (line is "%{" or "#{")
                depth++;
            else if (line is "%}" or "#}" && depth > 0)
                depth--;

            if (depth == 0)
            {
                SkipTo(end);
                return;
            }
            if (end == text.Length)
                throw Fault(file, at, 2, "This block comment is never closed.", "End it with %} on a line of its own.");
            start = end + 1;
        }
    }
}
