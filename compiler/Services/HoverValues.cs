using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Services;

/// <summary>The block of a hover that shows what a name comes to, in the first iterations of the loops around it.</summary>
internal sealed class HoverValues(Occurrence name)
{
    private const int MaxIterations = 3;

    private readonly List<(string Text, string? Iteration)> shown = [];
    private readonly HashSet<Entity> shownEntities = [];

    /// <summary>The names of the entities that were shown and have a production function.</summary>
    public List<string> Plants { get; } = [];

    /// <summary>The block as Markdown; empty if the name has no value to show.</summary>
    /// <param name="iterations">The scope of each iteration.</param>
    public string Show(IEnumerable<Scope> iterations)
    {
        Scope[] scopes = [.. iterations.Take(MaxIterations + 1)];
        foreach (Scope scope in scopes.Take(MaxIterations))
            Add(Evaluate(scope), scope);
        if (shown.Count == 0)
            return "";

        bool varies = shown.Exists(line => line.Text != shown[0].Text);
        List<string> lines = varies ? shown.ConvertAll(line => WithIteration(line.Text, line.Iteration)) : [shown[0].Text];
        if (scopes.Length > MaxIterations)
            lines.Add($"// in the first {MaxIterations} iterations");
        if (scopes[0].Workspace.Horizons.Label is { } horizon)
            lines.Add($"// for the horizon {horizon}");
        return SchemaText.Code(lines.SelectMany(line => line.Split('\n')));
    }

    private Value Evaluate(Scope scope)
    {
        Expression expression = name.Value!;

        // The words of an option and the names of nodes are not in scope: only the attribute that is being set can resolve them.
        bool isBeingSet = name.Symbol.Role == SymbolRole.Attribute && expression.Span.Start > name.Span.Start;
        if (isBeingSet && name.Symbol.Kind!.Attribute(name.Symbol.Name) is { Shape: Shape.Option or Shape.Local } attribute)
        {
            var setting = new Setting(expression.Span, expression, Signature: null, new Word("=", name.Span), expression, Penalty: null);
            return Coercion.ValueOf(attribute, setting, scope);
        }
        return Evaluator.Evaluate(expression, scope);
    }

    private void Add(Value value, Scope scope)
    {
        Symbol symbol = name.Symbol;
        if (value is EntityValue { Entity: var entity } && symbol.Role is not (SymbolRole.Attribute or SymbolRole.Kind))
        {
            Add(entity);
        }
        else if (value is not (ErrorValue or LinearValue))
        {
            string label = symbol.Role == SymbolRole.Variable ? "" : $"{symbol.Name} = ";
            bool needsNoIteration = symbol.Role == SymbolRole.LoopVariable || symbol.Declaration is Binding { IsParam: true };
            shown.Add((label + ValueText.Show(value), needsNoIteration ? null : scope.Turn));
        }
    }

    /// <summary>Only the first entity is shown in full.</summary>
    private void Add(Entity entity)
    {
        bool isNew = shownEntities.Add(entity);
        if (!isNew)
            return;

        // A study has the attribute too, but no variables.
        if (entity.Kind.Attribute("hpf") is not null && entity.Kind.Variables.Length > 0)
            Plants.Add(entity.Name);

        string body = shown.Count == 0 ? BodyOf(entity) : " … ";
        shown.Add(($"{entity.Kind.Name} {entity.Name} {{{body}}}", null));
    }

    private static string BodyOf(Entity entity)
    {
        List<string> lines = [];
        foreach (string attribute in entity.Body.Data.Keys)
        {
            Value value = entity.Get(attribute)!;
            if (value is not ErrorValue)
                lines.Add($"{attribute} = {ValueText.Show(value)}");
        }
        lines.AddRange(entity.Bounds.Select(StatementOf));
        return string.Concat(lines.Select(line => $"\n  {line}")) + "\n";
    }

    private static string StatementOf(Bound bound)
    {
        string limits = bound switch
        {
            { IsFixed: true, Lower: { } both } => $" = {ValueText.Show(both)}",
            { Lower: { } lower, Upper: { } upper } => $" in {ValueText.Show(lower)} .. {ValueText.Show(upper)}",
            { Lower: { } lower } => $" >= {ValueText.Show(lower)}",
            { Upper: { } upper } => $" <= {ValueText.Show(upper)}",
            _ => "",
        };
        string penalty = bound.Penalty is null ? "" : $" penalty {ValueText.Show(bound.Penalty)}";
        return bound.Variable.Name + limits + penalty;
    }

    /// <summary>An iteration may name a row of a table, whose path is shortened by the folder of the case.</summary>
    private string WithIteration(string text, string? iteration)
    {
        if (iteration is null)
            return text;
        string? folder = Path.GetDirectoryName(name.Span.File.Path);
        if (!string.IsNullOrEmpty(folder))
            iteration = iteration.Replace(folder + Path.DirectorySeparatorChar, "", StringComparison.Ordinal);
        return $"{text}  // {iteration}";
    }
}
