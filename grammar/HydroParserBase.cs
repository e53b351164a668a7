using Antlr4.Runtime;

namespace HydroDsl.Grammar;

/// <summary>What the generated parser needs beyond the grammar: a limit on nesting, and a way to fail a rule.</summary>
internal abstract class HydroParserBase(ITokenStream input, TextWriter output, TextWriter errorOutput) : Parser(input, output, errorOutput)
{
    /// <summary>A stack overflow cannot be caught, so nesting is limited. A bracket costs about ten rules.</summary>
    private const int MaxRuleDepth = 2500;

    private int depth;

    public override void EnterRule(ParserRuleContext localctx, int state, int ruleIndex)
    {
        depth++;
        if (depth > MaxRuleDepth)
            throw new NestingException(CurrentToken);
        base.EnterRule(localctx, state, ruleIndex);
    }

    public override void ExitRule()
    {
        depth--;
        base.ExitRule();
    }

    /// <summary>Fails the current rule at the token that it has just matched.</summary>
    protected void RejectLastToken()
    {
        TokenStream.Seek(TokenStream.Index - 1);
        throw new InputMismatchException(this);
    }
}

/// <summary>Ends a parse that would otherwise overflow the stack.</summary>
internal sealed class NestingException(IToken token) : Exception("The text is nested too deeply.")
{
    public IToken Token => token;
}
