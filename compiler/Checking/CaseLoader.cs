using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Text;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>Reads a case's files, binds their top-level names and applies <c>--set</c>.</summary>
internal sealed class CaseLoader(Workspace workspace, IReadOnlyDictionary<string, string> settings)
{
    private readonly HashSet<string> loaded = [];
    private readonly List<(string Identity, string Path)> chain = [];

    public List<string> Params { get; } = [];

    public List<ParsedFile> Files { get; } = [];

    /// <summary>Returns false if the main file cannot be read or parsed at all.</summary>
    public bool Load(string path)
    {
        var (text, problem) = TextDecoder.Read(workspace.Files, path, Limits.SourceBytes);
        if (problem is not null)
            workspace.Diagnostics.Add(problem, path);
        return text is not null && Load(workspace.Syntax.Read(path, text));
    }

    private bool Load(ParsedFile parsed)
    {
        SourceFile file = parsed.File;
        chain.Add((workspace.Files.Identify(file.Path), file.Path));
        loaded.Add(chain[^1].Identity);
        workspace.Sources.Add(file);
        Files.Add(parsed);
        foreach (Diagnostic fault in parsed.Faults.Where(fault => fault.Span is not null))
            workspace.Diagnostics.Add(fault.Problem, fault.Span!.Value);
        Statement[]? statements = workspace.MendsBraces ? parsed.Mended : parsed.Statements;

        // Names first, since an import's path may use a param.
        foreach (Binding binding in statements?.OfType<Binding>() ?? [])
        {
            if (binding.IsParam)
                Params.Add(binding.Name.Text);
            BlockWalker.Bind(binding, workspace.Globals, binding.IsParam && settings.TryGetValue(binding.Name.Text, out string? typed) ? () => Override(binding, typed) : null);
        }
        foreach (Statement statement in statements ?? [])
        {
            if ((statement is Import import && !Load(import)) || (statement is BrokenStatement && statement.Span.Text == "import"))
                workspace.Catalog.DoubtEverything();
            else if (statement is not (Binding or Import))
                workspace.Catalog.Add(statement);
        }
        chain.RemoveAt(chain.Count - 1);
        return statements is not null;
    }

    private bool Load(Import import)
    {
        var site = new Site(import.Path.Span, workspace.Globals);
        Value value = Evaluator.Evaluate(import.Path, workspace.Globals);
        if (value is not TextValue relative)
        {
            site.Reject(value, "'import'", "a path in quotes");
            return false;
        }

        string path = import.Span.File.Resolve(relative.Text), identity = workspace.Files.Identify(path);
        if (chain.FindIndex(file => file.Identity == identity) is >= 0 and int start)
            site.Report(Problems.ImportCycle([.. chain.Skip(start).Select(file => file.Path), chain[start].Path]));
        if (loaded.Contains(identity))
            return true;
        if (loaded.Count == Limits.Files)
            throw site.Abort(Problems.Limit("The case imports too many files", Limits.Files, "Join them."));
        var (text, problem) = TextDecoder.Read(workspace.Files, path, Limits.SourceBytes);
        if (problem is not null)
            site.Report(problem);
        return text is not null && Load(workspace.Syntax.Read(path, text));
    }

    private Value Override(Binding param, string typed)
    {
        Value original = BlockWalker.ValueOf(param, workspace.Globals);
        if (original is TextValue or ErrorValue)
            return original is TextValue ? new TextValue(typed) : original;

        Expression expression = SyntaxReader.ReadExpression(new SourceFile($"--set {param.Name.Text}", typed), workspace.Diagnostics);
        Value value = Evaluator.Evaluate(expression, workspace.Globals);
        var site = new Site(expression.Span, workspace.Globals);
        string subject = $"The param '{param.Name.Text}'", remedy = $"Give it as its default is given: {Phrase.Quote(param.Value.Span.Text)}.";
        return (First(original), First(value)) switch
        {
            (_, ErrorValue error) => error,
            (Data wanted, Data given) => wanted.Measure.IsBareZero || given.Measure.Fits(wanted.Measure.Unit)
                ? (value is Data { Measure.IsBareZero: true } ? given.With(wanted.Measure) : value)
                : site.Report(Problems.WrongDimension(subject, wanted.Measure.ToString(), given.Measure.ToString(), remedy)),
            var (wanted, given) when wanted.GetType() == given.GetType() || wanted is ListValue || given is ListValue => value,
            _ => site.Reject(value, subject, original.Sort, remedy),
        };
    }

    /// <summary>The value that shows a list's or a range's dimension.</summary>
    private static Value First(Value value) => value switch
    {
        ListValue { Items: [_, ..] items } => First(Array.Find(items, item => item is not Data { Measure.IsBareZero: true }) ?? items[0]),
        RangeValue range => First(range.To ?? range.From),
        _ => value,
    };
}
