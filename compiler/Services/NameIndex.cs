using HydroDsl.Compiler.Syntax;

namespace HydroDsl.Compiler.Services;

/// <summary>One place at which a name is written.</summary>
/// <param name="Value">What to evaluate to show it: the name with any index or owner, or the value that it is set to.</param>
internal sealed record Occurrence(TextSpan Span, Symbol Symbol, bool IsDeclaration = false, Expression? Value = null);

/// <summary>Every name in a case's files, with what it stands for.</summary>
/// <param name="Paths">The expressions that name files.</param>
/// <param name="Broken">The statements whose names could not be resolved, for a syntax error.</param>
internal sealed record NameIndex(List<Occurrence> Occurrences, List<Expression> Paths, List<BrokenStatement> Broken)
{
    public List<Occurrence> In(SourceFile file) => [.. Occurrences.Where(name => name.Span.File == file).OrderBy(name => name.Span.Start)];

    /// <summary>The name that an offset is in, or just after.</summary>
    public Occurrence? At(SourceFile file, int offset) =>
        Occurrences.Find(name => name.Span.File == file && name.Span.Start <= offset && offset <= name.Span.End);

    public List<Occurrence> Of(Symbol symbol) => Occurrences.FindAll(name => name.Symbol == symbol);
}
