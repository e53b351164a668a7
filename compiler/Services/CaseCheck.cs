using HydroDsl.Compiler.Syntax;

namespace HydroDsl.Compiler.Services;

/// <summary>What <c>hydro check</c> and <c>hydro explain</c> would say of a case. A failure of the compiler becomes one diagnostic.</summary>
internal sealed class CaseCheck
{
    private readonly Lazy<Task<(string Study, Decision[] Decisions)[]>>? decisions;

    public CaseCheck(IFileSystem files, string root, SyntaxCache syntax, CancellationToken cancel)
    {
        try
        {
            var compilation = Compilation.Check(files, root, new Dictionary<string, string>(), syntax, cancel);
            (Diagnostics, Studies) = (compilation.Diagnostics, compilation.Studies);
            if (!compilation.HasErrors)
                decisions = new(() => LargeStack.Start(() => compilation.Studies.Select(study => (study, compilation.Lower(study).Decisions)).ToArray()));
        }
        catch (Exception e) when (e is not OperationCanceledException)
        {
            Diagnostics = [new(new Problem(Code.Internal, $"hydro has a bug ({e.GetType().Name}: {e.Message}).", "Please report it with the case."), root, null, [])];
        }
    }

    public IReadOnlyList<Diagnostic> Diagnostics { get; }

    public IReadOnlyList<string> Studies { get; } = [];

    /// <summary>Each study's choices; null if the case has errors. Fitting may be slow, so it goes on for the next caller if this one gives up.</summary>
    public (string Study, Decision[] Decisions)[]? Decisions(CancellationToken cancel) => decisions?.Value.WaitAsync(cancel).GetAwaiter().GetResult();
}
