using System.Runtime.ExceptionServices;
using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering;
using HydroDsl.Compiler.Schema;

namespace HydroDsl.Compiler;

/// <summary>A case after parsing and checking. Broken text is normal input: there is always a compilation, with diagnostics.</summary>
internal sealed class Compilation
{
    /// <summary>Room for the deepest nesting that the limits allow. It is only reserved until it is used.</summary>
    private const int StackBytes = 256 << 20;

    private CheckedCase? checkedCase;

    private Compilation()
    {
    }

    public IReadOnlyList<Diagnostic> Diagnostics { get; private set; } = [];

    public bool HasErrors => checkedCase is null;

    public IReadOnlyList<string> Params { get; private set; } = [];

    /// <summary>The identities of the files that the case reads.</summary>
    public IReadOnlyList<string> Inputs { get; private set; } = [];

    public IReadOnlyList<string> Studies => [.. checkedCase?.OfKind(Kinds.Study).Select(study => study.Name) ?? []];

    /// <param name="settings">The text given to <c>--set</c>, by param.</param>
    public static Compilation Check(IFileSystem files, string path, IReadOnlyDictionary<string, string> settings) => OnLargeStack(() =>
    {
        var compilation = new Compilation();
        var workspace = new Workspace(files, new DiagnosticBag());
        var loader = new CaseLoader(workspace, settings);
        try
        {
            if (loader.Load(path))
                compilation.checkedCase = Checker.Check(workspace);
        }
        catch (CompilationAbortedException)
        {
            // The diagnostics say why.
        }
        compilation.Diagnostics = workspace.Diagnostics.ToList();
        compilation.Params = loader.Params;
        compilation.Inputs = [.. workspace.Sources.Select(source => files.Identify(source.Path)), .. workspace.Tables.Keys];
        return compilation;
    });

    /// <summary>Lowers one of <see cref="Studies"/>.</summary>
    public Model Lower(string study) => OnLargeStack(() => Lowerer.Lower(checkedCase!, checkedCase!.OfKind(Kinds.Study).First(entity => entity.Name == study)));

    private static T OnLargeStack<T>(Func<T> work)
    {
        T result = default!;
        ExceptionDispatchInfo? failure = null;
        var thread = new Thread(
            () =>
            {
                try
                {
                    result = work();
                }
                catch (Exception e)
                {
                    failure = ExceptionDispatchInfo.Capture(e);
                }
            },
            StackBytes);
        thread.Start();
        thread.Join();
        failure?.Throw();
        return result;
    }
}
