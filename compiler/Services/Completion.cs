using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;

namespace HydroDsl.Compiler.Services;

/// <summary>Something that may be typed at a cursor, in place of its word.</summary>
/// <param name="Text">What to insert, if it is not the label.</param>
/// <param name="Snippet">The same with places to fill in, as in <c>${1:Name}</c>.</param>
internal sealed record Completion(
    string Label,
    SymbolRole Role,
    string? Detail = null,
    string? Help = null,
    string? Text = null,
    string? Snippet = null
)
{
    /// <summary>A value that is shorter than this is shown beside its name.</summary>
    private const int DetailLengthLimit = 60;

    public static Completion Keyword(string word) => new(word, SymbolRole.Keyword);

    public static Completion Of(AttributeSpec attribute) =>
        new(attribute.Name, SymbolRole.Attribute, SchemaText.Takes(attribute), SchemaText.Describe(attribute));

    public static Completion Of(VariableSpec variable) =>
        new(variable.Name, SymbolRole.Variable, variable.Unit.Text, SchemaText.Describe(variable));

    public static Completion Of(Symbol symbol)
    {
        string? shortValue = symbol.Declaration is Binding { Value.Span: { Length: < DetailLengthLimit } value } ? value.Text : null;
        return new Completion(symbol.Name, symbol.Role, symbol.Kind?.Name ?? shortValue);
    }
}
