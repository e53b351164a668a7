using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;

namespace HydroDsl.Compiler.Services;

/// <summary>
/// What sort of thing a word stands for. Those up to <see cref="Local"/> are declared by the case, the others by the language.
/// </summary>
internal enum SymbolRole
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
internal sealed class Symbol(SymbolRole role, string name, KindSpec? kind = null, Statement? declaration = null)
{
    public SymbolRole Role => role;

    public string Name => name;

    /// <summary>The kind that it is, is of, or belongs to.</summary>
    public KindSpec? Kind => kind;

    public Statement? Declaration => declaration;

    /// <summary>Whether the case declares it, rather than the language.</summary>
    public bool IsDeclaredByCase => role <= SymbolRole.Local;

    public static Symbol Of(Binding binding) => new(RoleOf(binding), binding.Name.Text, declaration: binding);

    public static SymbolRole RoleOf(Binding binding)
    {
        if (binding.Signature is not null)
            return SymbolRole.Curve;
        return binding.IsParam ? SymbolRole.Param : SymbolRole.Let;
    }
}
