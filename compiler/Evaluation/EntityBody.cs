using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>The statements of an entity's block, after its loops and conditions have run.</summary>
internal sealed class EntityBody
{
    public OrderedDictionary<string, Deferred> Data { get; } = [];

    public List<(VariableSpec Variable, Setting Setting, Scope Scope)> Bounds { get; } = [];

    public List<Entity> Children { get; } = [];

    /// <summary>A cascade's routes, or an outcome's overrides.</summary>
    public List<(Statement Statement, Scope Scope)> Content { get; } = [];

    /// <summary>Whether an error kept some statement from being read.</summary>
    public bool IsIncomplete { get; set; }

    /// <summary>The attributes that faulty settings were probably meant for.</summary>
    public List<string> Misspelt { get; } = [];
}
