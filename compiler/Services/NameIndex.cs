using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;

namespace HydroDsl.Compiler.Services;

internal enum Role
{
    Param,
    Let,
    Curve,
    LoopVariable,
    CurveArgument,
    Entity,

    /// <summary>A name within one declaration, such as a node's.</summary>
    Local,
    Kind,
    Variant,
    Attribute,
    Variable,
    Option,
    Function,

    /// <summary>A column, or an attribute of something whose kind only evaluation can tell.</summary>
    Member,
    Unknown,
    Keyword,
    Unit,
}

/// <summary>What a name stands for. Two names mean the same if they have the same object.</summary>
internal sealed class Symbol(Role role, string name, KindSpec? kind = null, Statement? declaration = null)
{
    public Role Role => role;

    public string Name => name;

    /// <summary>The kind that it is, is of, or belongs to.</summary>
    public KindSpec? Kind => kind;

    public Statement? Declaration => declaration;

    /// <summary>Whether the case declares it, rather than the language.</summary>
    public bool IsUsers => role <= Role.Local;
}

/// <summary>One place at which a name is written.</summary>
/// <param name="Value">What to evaluate to show it: the name with any index or owner, or the value that it is set to.</param>
internal sealed record Occurrence(TextSpan Span, Symbol Symbol, bool IsDeclaration = false, Expression? Value = null);

/// <summary>Every name in a case's files, with what it stands for.</summary>
/// <param name="Paths">The expressions that name files.</param>
/// <param name="Broken">The statements whose names could not be resolved, for a syntax error.</param>
internal sealed record NameIndex(List<Occurrence> Occurrences, List<Expression> Paths, List<BrokenStatement> Broken)
{
    public List<Occurrence> In(SourceFile file) => [.. Occurrences.Where(o => o.Span.File == file).OrderBy(o => o.Span.Start)];

    /// <summary>The name that an offset is in, or just after.</summary>
    public Occurrence? At(SourceFile file, int offset) => Occurrences.Find(o => o.Span.File == file && o.Span.Start <= offset && offset <= o.Span.End);

    public List<Occurrence> Of(Symbol symbol) => Occurrences.FindAll(o => o.Symbol == symbol);
}
