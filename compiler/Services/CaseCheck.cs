using HydroDsl.Compiler.Syntax;

namespace HydroDsl.Compiler.Services;

/// <summary>What the compiler chose for one study.</summary>
internal sealed record StudyDecisions(string Study, Decision[] Decisions);

/// <summary>
/// What <c>hydro check</c> and <c>hydro explain</c> would say of a case. A failure of the compiler becomes one diagnostic.
/// </summary>
internal sealed class CaseCheck
{
    private readonly Lazy<Task<StudyDecisions[]>>? decisions;

    public CaseCheck(IFileSystem files, string root, SyntaxCache syntax, CancellationToken cancel)
    {
        try
        {
            var compilation = Compilation.Check(files, root, new Dictionary<string, string>(), syntax, cancel);
            Diagnostics = compilation.Diagnostics;
            Studies = compilation.Studies;
            if (!compilation.HasErrors)
                decisions = new(() => LargeStack.Start(() => DecisionsOf(compilation)));
        }
        catch (Exception e) when (e is not OperationCanceledException)
        {
            var bug = new Problem(Code.Internal, $"hydro has a bug ({e.GetType().Name}: {e.Message}).", "Please report it with the case.");
            Diagnostics = [new Diagnostic(bug, root, Span: null, Notes: [])];
        }
    }

    public IReadOnlyList<Diagnostic> Diagnostics { get; }

    public IReadOnlyList<string> Studies { get; } = [];

    /// <summary>
    /// Each study's choices; null if the case has errors. Fitting may be slow, so it goes on for the next caller if this one gives up.
    /// </summary>
    public StudyDecisions[]? Decisions(CancellationToken cancel) => decisions?.Value.WaitAsync(cancel).GetAwaiter().GetResult();

    private static StudyDecisions[] DecisionsOf(Compilation compilation) =>
        [.. compilation.Studies.Select(study => new StudyDecisions(study, compilation.Lower(study).Decisions))];
}
