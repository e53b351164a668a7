using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Evaluation.Functions;
using HydroDsl.Compiler.Syntax;

namespace HydroDsl.Compiler.Services;

/// <summary>A case that is loaded but not checked. Values are computed when they are asked for, so help need not wait for the check.</summary>
internal sealed class CaseView
{
    private readonly Lock gate = new();
    private readonly Func<CaseLoader> load;
    private readonly OrderedDictionary<string, ParsedFile> files = [];
    private readonly Lazy<NameIndex> index;
    private Workspace? workspace;

    public CaseView(IFileSystem system, string root, SyntaxCache syntax)
    {
        load = () =>
        {
            workspace = new Workspace(system, DiagnosticBag.Muted, 0) { Syntax = syntax, Functions = Builtins.All, MendsBraces = true };
            var loader = new CaseLoader(workspace, new Dictionary<string, string>());
            try
            {
                loader.Load(root);
            }
            catch (CompilationAbortedException)
            {
                // The check reports the limit, and the files so far are still of use.
            }
            return loader;
        };
        foreach (ParsedFile file in load().Files)
            files[system.Identify(file.File.Path)] = file;
        index = new(() => new NameResolver(Files).Resolve());
    }

    public IReadOnlyList<string> Paths => files.Keys;

    public IReadOnlyList<ParsedFile> Files => files.Values;

    public NameIndex Index => index.Value;

    public ParsedFile? Find(string path) => files.GetValueOrDefault(path);

    /// <summary>Computes something from the global scope, for the first horizon; null if that hits a limit.</summary>
    public T? Evaluate<T>(Func<Scope, T?> compute, CancellationToken cancel) where T : class
    {
        lock (gate)
        {
            if (workspace is null)
                load();
            Workspace current = workspace!;

            // An evaluation that is cut short leaves values half computed, so the workspace is put back only after a whole one.
            (workspace, current.Cancel) = (null, cancel);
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
}
