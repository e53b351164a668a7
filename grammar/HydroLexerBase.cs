using System.Globalization;
using Antlr4.Runtime;

namespace HydroDsl.Grammar;

/// <summary>The parts of lexing that depend on context: units, and the ends of holes in text.</summary>
internal abstract class HydroLexerBase(ICharStream input, TextWriter output, TextWriter errorOutput) : Lexer(input, output, errorOutput)
{
    private static readonly HashSet<string> Reserved =
    [
        .. Enumerable.Range(HydroLexer.LET, HydroLexer.FALSE - HydroLexer.LET + 1).Select(type => HydroLexer.DefaultVocabulary.GetLiteralName(type).Trim('\'')),
    ];

    private int previous;

    public static bool IsReserved(string word) => Reserved.Contains(word);

    public override IToken NextToken()
    {
        IToken token = (previous is HydroLexer.NUMBER or HydroLexer.CLOSE_BRACKET or HydroLexer.AS ? ReadUnit() : null) ?? base.NextToken();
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
        previous = token.Type;
        return token;
    }

    private static bool IsSpace(int c) => c == '\t' || (c > 0 && char.GetUnicodeCategory((char)c) == UnicodeCategory.SpaceSeparator);

    private int Peek(int offset) => InputStream.LA(offset + 1);

    private CommonToken? ReadUnit()
    {
        int start = 0;
        while (IsSpace(Peek(start)))
            start++;
        if (Peek(start) is not ('$' or '%') && (Peek(start) < 0 || !char.IsLetter((char)Peek(start))))
            return null;

        int wordEnd = start;
        while (Peek(wordEnd) is > 0 and int c && (char.IsLetterOrDigit((char)c) || c == '_'))
            wordEnd++;
        int origin = InputStream.Index;
        if (IsReserved(((ICharStream)InputStream).GetText(new Antlr4.Runtime.Misc.Interval(origin + start, origin + wordEnd - 1))))
            return null;

        int end = start;
        for (int depth = 0; !EndsUnit(Peek(end), Peek(end + 1), depth); end++)
            depth += Peek(end) == '(' ? 1 : Peek(end) == ')' ? -1 : 0;
        for (int i = 0; i < end; i++)
            Interpreter.Consume((ICharStream)InputStream);
        return new CommonToken(Tuple.Create<ITokenSource, ICharStream>(this, (ICharStream)InputStream), HydroLexer.UNIT, DefaultTokenChannel, origin + start, origin + end - 1);
    }

    private static bool EndsUnit(int c, int next, int depth) =>
        c is < 0 or ',' or ';' or '[' or ']' or '{' or '}' or '"' || char.IsWhiteSpace((char)c)
        || (c == ')' && depth == 0) || (c == '.' && next == '.') || (c == '/' && next is '/' or '*');
}
