using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Text;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>Reads a case's files, binds their top-level names and applies <c>--set</c>.</summary>
internal sealed class CaseLoader(Workspace workspace, IReadOnlyDictionary<string, string> settings)
{
    private readonly HashSet<string> loaded = [];

    /// <summary>The files that are being loaded, each imported by the one before.</summary>
    private readonly List<(string Identity, string Path)> chain = [];

    public List<string> Params { get; } = [];

    public List<ParsedFile> Files { get; } = [];

    /// <summary>Returns false if the main file cannot be read or parsed at all.</summary>
    public bool Load(string path)
    {
        var (text, problem) = TextDecoder.Read(workspace.Files, path, Limits.SourceBytes);
        if (problem is not null)
            workspace.Diagnostics.Add(problem, path);
        if (text is null || !Load(workspace.Syntax.Read(path, text)))
            return false;
        workspace.Currency.Settle(Files);
        return true;
    }

    private bool Load(ParsedFile parsed)
    {
        SourceFile file = parsed.File;
        string identity = workspace.Files.Identify(file.Path);
        chain.Add((identity, file.Path));
        loaded.Add(identity);
        workspace.Sources.Add(file);
        Files.Add(parsed);
        foreach (Diagnostic fault in parsed.Faults.Where(fault => fault.Span is not null))
            workspace.Diagnostics.Add(fault.Problem, fault.Span!.Value);
        Statement[]? statements = workspace.MendsBraces ? parsed.Mended : parsed.Statements;

        // Names first, since an import's path may use a param.
        foreach (Binding binding in statements?.OfType<Binding>() ?? [])
            Bind(binding);
        foreach (Statement statement in statements ?? [])
            Add(statement);
        chain.RemoveAt(chain.Count - 1);
        return statements is not null;
    }

    private void Bind(Binding binding)
    {
        if (binding.IsParam)
            Params.Add(binding.Name.Text);
        if (binding.IsParam && settings.TryGetValue(binding.Name.Text, out string? typed))
            BlockWalker.Bind(binding, workspace.Globals, () => Override(binding, typed));
        else
            BlockWalker.Bind(binding, workspace.Globals);
    }

    /// <summary>An import that fails may have declared anything, so no name is then reported as unknown.</summary>
    private void Add(Statement statement)
    {
        switch (statement)
        {
            case Binding:
                break;
            case Import import:
                bool isLoaded = Load(import);
                if (!isLoaded)
                    workspace.Catalog.DoubtEverything();
                break;
            case BrokenStatement when statement.Span.Text == "import":
                workspace.Catalog.DoubtEverything();
                break;
            default:
                workspace.Catalog.Add(statement);
                break;
        }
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

        string path = import.Span.File.Resolve(relative.Text);
        string identity = workspace.Files.Identify(path);
        int cycleStart = chain.FindIndex(file => file.Identity == identity);
        if (cycleStart >= 0)
            site.Report(Problems.ImportCycle([.. chain.Skip(cycleStart).Select(file => file.Path), chain[cycleStart].Path]));
        if (loaded.Contains(identity))
            return true;
        if (loaded.Count == Limits.Files)
            throw site.Abort(Problems.Limit("The case imports too many files", Limits.Files, "Join them."));
        var (text, problem) = TextDecoder.Read(workspace.Files, path, Limits.SourceBytes);
        if (problem is not null)
            site.Report(problem);
        return text is not null && Load(workspace.Syntax.Read(path, text));
    }

    /// <summary>A param's value from <c>--set</c>. Text is taken as typed. Anything else is an expression of its default's sort.</summary>
    private Value Override(Binding param, string typed)
    {
        Value original = BlockWalker.ValueOf(param, workspace.Globals);
        if (original is ErrorValue)
            return original;
        if (original is TextValue)
            return new TextValue(typed);

        Expression expression = SyntaxReader.ReadExpression(new SourceFile($"--set {param.Name.Text}", typed), workspace.Diagnostics);
        Value value = Evaluator.Evaluate(expression, workspace.Globals);
        return CheckLikeDefault(param, original, value, new Site(expression.Span, workspace.Globals));
    }

    private static Value CheckLikeDefault(Binding param, Value original, Value value, Site site)
    {
        string subject = $"The param '{param.Name.Text}'";
        string remedy = $"Give it as its default is given: {Phrase.Quote(param.Value.Span.Text)}.";
        Value wanted = Representative(original);
        Value given = Representative(value);
        if (given is ErrorValue)
            return given;
        if (wanted is Data { Measure: var measure } && given is Data data)
        {
            if (!measure.IsBareZero && !data.Measure.Fits(measure.Unit))
                return site.Report(Problems.WrongDimension(subject, measure.ToString(), data.Measure.ToString(), remedy));
            return IsBareZero(value) ? data.With(measure) : value;
        }

        // Only an empty list stands for itself, and it fits any other.
        bool areDates = wanted is MomentValue && given is MomentValue;
        bool isAlike = wanted.GetType() == given.GetType() || areDates || wanted is ListValue || given is ListValue;
        return isAlike ? value : site.Reject(value, subject, original.Sort, remedy);
    }

    private static bool IsBareZero(Value value) => value is Data { Measure.IsBareZero: true };

    /// <summary>The value that shows a list's or a range's dimension.</summary>
    private static Value Representative(Value value) =>
        value switch
        {
            ListValue { Items: [var first, ..] items } => Representative(Array.Find(items, item => !IsBareZero(item)) ?? first),
            RangeValue range => Representative(range.To ?? range.From),
            _ => value,
        };
}
