using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>The names of one block, or of one turn of a loop.</summary>
internal sealed class Scope
{
    private readonly Scope? parent;
    private readonly string? variable;
    private readonly Value? variableValue;
    private readonly bool isTurn;
    private Dictionary<string, Deferred>? names;

    public Scope(Workspace workspace) => Workspace = workspace;

    private Scope(Scope parent, string? variable, Value? variableValue, bool isTurn)
    {
        this.parent = parent;
        this.variable = variable;
        this.variableValue = variableValue;
        this.isTurn = isTurn;
        Workspace = parent.Workspace;
    }

    public Workspace Workspace { get; }

    public bool IsGlobal => parent is null;

    /// <summary>Which turn of each enclosing loop this is; null outside loops.</summary>
    public string? Turn
    {
        get
        {
            string? outer = parent?.Turn;
            if (!isTurn)
                return outer;
            string own = $"{variable} = {Texts.Show(variableValue!)}";
            return outer is null ? own : $"{outer}, {own}";
        }
    }

    /// <summary>Tells this scope from the other turns of the loops around it, even those whose values look alike.</summary>
    public string Path => isTurn ? $"{parent!.Path}/{Position}" : parent?.Path ?? "";

    /// <summary>Of a turn, its place in its loop.</summary>
    private int Position { get; init; }

    /// <summary>Every name that can be seen from here, the innermost first.</summary>
    public IEnumerable<string> Names
    {
        get
        {
            for (Scope? scope = this; scope is not null; scope = scope.parent)
            {
                foreach (string name in scope.names?.Keys ?? Enumerable.Empty<string>())
                    yield return name;
                if (scope.variable is not null)
                    yield return scope.variable;
            }
        }
    }

    public Scope Inner() => new(this, variable: null, variableValue: null, isTurn: false);

    /// <summary>An inner scope with one more name, such as a curve's parameter.</summary>
    public Scope With(string name, Value value) => new(this, name, value, isTurn: false);

    /// <summary>An inner scope with a loop's variable, which messages from within it mention.</summary>
    public Scope ForTurn(string name, Value value, int position = 0) => new(this, name, value, isTurn: true) { Position = position };

    /// <summary>The declaration of a name in this very block.</summary>
    public Deferred? Own(string name) => names?.GetValueOrDefault(name);

    public void Declare(string name, Deferred value)
    {
        names ??= [];
        names[name] = value;
    }

    public Value? Find(string name, Site use)
    {
        for (Scope? scope = this; scope is not null; scope = scope.parent)
        {
            if (scope.Own(name) is { } deferred)
                return deferred.Force(use);
            if (scope.variable == name)
                return scope.variableValue;
        }
        return null;
    }
}
