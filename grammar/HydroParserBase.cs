using Antlr4.Runtime;

namespace HydroDsl.Grammar;

internal abstract class HydroParserBase(ITokenStream input, TextWriter output, TextWriter errorOutput) : Parser(input, output, errorOutput)
{
    /// <summary>A stack overflow cannot be caught, so nesting is limited. A bracket costs about ten rules.</summary>
    private const int DeepestRule = 2500;

    private int depth;

    public override void EnterRule(ParserRuleContext localctx, int state, int ruleIndex)
    {
        if (++depth > DeepestRule)
            throw new NestingException(CurrentToken);
        base.EnterRule(localctx, state, ruleIndex);
    }

    public override void ExitRule()
    {
        depth--;
        base.ExitRule();
    }

    protected void RejectLastToken()
    {
        TokenStream.Seek(TokenStream.Index - 1);
        throw new InputMismatchException(this);
    }
}

internal sealed class NestingException(IToken token) : Exception("The text is nested too deeply.")
{
    public IToken Token => token;
}
