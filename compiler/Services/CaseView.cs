using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Evaluation.Functions;
using HydroDsl.Compiler.Syntax;

namespace HydroDsl.Compiler.Services;

/// <summary>
/// A case that is loaded but not checked. Values are computed when they are asked for, so help need not wait for the check.
/// </summary>
internal sealed class CaseView
{
    private readonly Lock gate = new();
    private readonly IFileSystem system;
    private readonly string root;
    private readonly SyntaxCache syntax;
    private readonly OrderedDictionary<string, ParsedFile> files = [];
    private readonly Lazy<NameIndex> index;

    /// <summary>Null after an evaluation that was cut short, until the next one loads the case again.</summary>
    private Workspace? workspace;

    public CaseView(IFileSystem system, string root, SyntaxCache syntax)
    {
        this.system = system;
        this.root = root;
        this.syntax = syntax;

        var (loaded, loader) = Load();
        workspace = loaded;
        Currency = loaded.Currency;
        foreach (ParsedFile file in loader.Files)
            files[system.Identify(file.File.Path)] = file;
        index = new(() => new NameResolver(Files).Resolve());
    }

    /// <summary>The currency of the first horizon.</summary>
    public CaseCurrency Currency { get; }

    public IReadOnlyList<string> Paths => files.Keys;

    public IReadOnlyList<ParsedFile> Files => files.Values;

    /// <summary>The top-level statements of all its files.</summary>
    public IEnumerable<Statement> Statements => Files.SelectMany(file => file.Mended);

    public NameIndex Index => index.Value;

    public ParsedFile? Find(string path) => files.GetValueOrDefault(path);

    /// <summary>Computes something from the global scope, for the first horizon; null if that hits a limit.</summary>
    public T? Evaluate<T>(Func<Scope, T?> compute, CancellationToken cancel)
        where T : class
    {
        lock (gate)
        {
            Workspace current = workspace ?? Load().Workspace;
            current.Cancel = cancel;

            // An evaluation that is cut short leaves values half computed, so the workspace is put back only after a whole one.
            workspace = null;
            try
            {
                T? result = compute(current.Globals);
                workspace = current;
                return result;
            }
            catch (CompilationAbortedException)
            {
                return null;
            }
        }
    }

    private (Workspace Workspace, CaseLoader Loader) Load()
    {
        var loaded = new Workspace(system, DiagnosticBag.Muted, 0)
        {
            Syntax = syntax,
            Functions = Builtins.All,
            MendsBraces = true,
        };
        var loader = new CaseLoader(loaded, new Dictionary<string, string>());
        try
        {
            loader.Load(root);
        }
        catch (CompilationAbortedException)
        {
            // The check reports the limit, and the files so far are still of use.
        }
        return (loaded, loader);
    }
}
