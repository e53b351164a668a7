using System.Globalization;
using Antlr4.Runtime;

namespace HydroDsl.Grammar;

/// <summary>The parts of lexing that depend on context: units, and the ends of holes in text.</summary>
internal abstract class HydroLexerBase(ICharStream input, TextWriter output, TextWriter errorOutput) : Lexer(input, output, errorOutput)
{
    /// <summary>The grammar declares the reserved words in a row, from <c>let</c> to <c>false</c>.</summary>
    private static readonly HashSet<string> Reserved =
    [
        .. Enumerable.Range(HydroLexer.LET, HydroLexer.FALSE - HydroLexer.LET + 1).Select(WordOf),
    ];

    private int previousType;

    private ICharStream Characters => (ICharStream)InputStream;

    public static bool IsReserved(string word) => Reserved.Contains(word);

    public override IToken NextToken()
    {
        bool mayBeUnit = previousType is HydroLexer.NUMBER or HydroLexer.CLOSE_BRACKET or HydroLexer.AS;
        IToken? unit = mayBeUnit ? ReadUnit() : null;
        IToken token = unit ?? base.NextToken();
        if (token.Type == HydroLexer.CLOSE_BRACE && ModeStack.Count > 0)
        {
            ((CommonToken)token).Type = HydroLexer.HOLE_CLOSE;
            PopMode();
        }
        else if (token.Type == HydroLexer.NEWLINE)
        {
            // Text ends with its line, so one missing quote spoils one statement.
            ModeStack.Clear();
            Mode(DEFAULT_MODE);
        }
        previousType = token.Type;
        return token;
    }

    private static string WordOf(int type) => HydroLexer.DefaultVocabulary.GetLiteralName(type).Trim('\'');

    private static bool IsSpace(int c) => c == '\t' || (c > 0 && char.GetUnicodeCategory((char)c) == UnicodeCategory.SpaceSeparator);

    private static bool StartsUnit(int c) => c is '$' or '€' or '£' or '%' || (c >= 0 && char.IsLetter((char)c));

    private static bool IsPartOfWord(int c) => c > 0 && (char.IsLetterOrDigit((char)c) || c == '_');

    /// <summary>The character this far ahead; negative beyond the end of the text.</summary>
    private int Peek(int offset) => InputStream.LA(offset + 1);

    /// <summary>Reads the unit that follows, after any spaces; null if none does.</summary>
    private CommonToken? ReadUnit()
    {
        int start = 0;
        while (IsSpace(Peek(start)))
            start++;
        if (!StartsUnit(Peek(start)) || IsReserved(WordAt(start)))
            return null;

        int origin = InputStream.Index;
        int end = EndOfUnit(start);
        for (int i = 0; i < end; i++)
            Interpreter.Consume(Characters);
        var source = Tuple.Create<ITokenSource, ICharStream>(this, Characters);
        return new CommonToken(source, HydroLexer.UNIT, DefaultTokenChannel, origin + start, origin + end - 1);
    }

    private string WordAt(int start)
    {
        int end = start;
        while (IsPartOfWord(Peek(end)))
            end++;
        int origin = InputStream.Index;
        return Characters.GetText(new Antlr4.Runtime.Misc.Interval(origin + start, origin + end - 1));
    }

    private int EndOfUnit(int start)
    {
        int end = start;
        int openParentheses = 0;
        while (!EndsUnit(Peek(end), Peek(end + 1), openParentheses))
        {
            if (Peek(end) == '(')
                openParentheses++;
            else if (Peek(end) == ')')
                openParentheses--;
            end++;
        }
        return end;
    }

    private static bool EndsUnit(int c, int next, int openParentheses) =>
        c switch
        {
            < 0 or ',' or ';' or '[' or ']' or '{' or '}' or '"' => true,
            ')' => openParentheses == 0,
            '.' => next == '.', // A range.
            '/' => next is '/' or '*', // A comment.
            _ => char.IsWhiteSpace((char)c),
        };
}
