using HydroDsl.Compiler.Syntax;

namespace HydroDsl.Compiler.Services;

/// <summary>Walks over the blocks of statements.</summary>
internal static class Blocks
{
    public static Statement[] Within(Statement statement) =>
        statement switch
        {
            Declaration declaration => declaration.Body ?? [],
            Loop loop => loop.Body,
            Choice choice => [.. choice.Then, .. choice.Else],
            _ => [],
        };

    /// <summary>A block's statements, with those of its loops and conditions in their place.</summary>
    public static IEnumerable<Statement> Flat(IEnumerable<Statement> block) =>
        block.SelectMany(statement => statement is Loop or Choice ? Flat(Within(statement)) : [statement]);

    /// <summary>The declarations of a block, at every depth.</summary>
    public static IEnumerable<Declaration> Declarations(Statement[] block)
    {
        foreach (Declaration declaration in Flat(block).OfType<Declaration>())
        {
            yield return declaration;
            foreach (Declaration inner in Declarations(declaration.Body ?? []))
                yield return inner;
        }
    }
}
