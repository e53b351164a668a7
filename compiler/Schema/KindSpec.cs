using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Schema;

/// <summary>Whether a declaration has a name after its kind.</summary>
internal enum Naming
{
    None,
    Optional,
    Required,
}

/// <summary>What a kind's declaration holds besides attributes and nested declarations.</summary>
internal enum Content
{
    /// <summary>Nothing else.</summary>
    Attributes,

    /// <summary><c>A -> B</c>.</summary>
    Routes,

    /// <summary><c>Upper.inflow = …</c>.</summary>
    Overrides,

    /// <summary>A relation after the colon, and no block.</summary>
    Relation,

    /// <summary>An expression after the colon, and no block.</summary>
    Expression,
}

/// <summary>A kind of declaration, such as <c>thermal</c> or <c>study</c>. It is one section of the reference.</summary>
/// <param name="Example">A whole declaration, as a case would write it.</param>
/// <param name="Help">What it stands for, for the reference and for hovers.</param>
internal sealed record KindSpec(string Name, string Example = "", string Help = "")
{
    /// <summary>For a kind that the runtime knows by name.</summary>
    public KindSpec(PartKind kind)
        : this(kind.Name) { }

    public Naming Naming { get; init; } = Naming.Required;

    public Content Content { get; init; }

    /// <summary>The variants that take the content; empty for all.</summary>
    public string[] ContentVariants { get; init; } = [];

    /// <summary>The kinds whose blocks it goes in; empty for the top level.</summary>
    public string[] Parents { get; init; } = [];

    /// <summary>The variants of its parent that take it; empty for all.</summary>
    public string[] ParentVariants { get; init; } = [];

    /// <summary>The words of which one must follow the colon, as in <c>study plan: sddp</c>; empty if it takes none.</summary>
    public (string Name, string Help)[] Variants { get; init; } = [];

    public AttributeSpec[] Attributes { get; init; } = [];

    public VariableSpec[] Variables { get; init; } = [];

    /// <summary>Whether an entity's name, in an expression, stands for its <c>value</c>. The case gives that its unit.</summary>
    public bool StandsForValue { get; init; }

    public bool HasNoBlock => Content is Content.Relation or Content.Expression;

    /// <summary>Whether it is the scenarios, or a part of them.</summary>
    public bool DefinesScenarios => Content == Content.Overrides || Parents.Contains("state");

    public AttributeSpec? Attribute(string name) => Array.Find(Attributes, attribute => attribute.Name == name);

    public VariableSpec? Variable(string name) => Array.Find(Variables, variable => variable.Name == name);

    public bool Has(string name) => Attribute(name) is not null || Variable(name) is not null;
}
