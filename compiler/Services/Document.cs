using HydroDsl.Compiler.Syntax;

namespace HydroDsl.Compiler.Services;

/// <summary>One file, seen as part of the case whose main file is <paramref name="Root"/>.</summary>
internal sealed record Document(Snapshot Snapshot, string Root, ParsedFile Parsed)
{
    public SourceFile File => Parsed.File;

    public CaseView View => Snapshot.View(Root);

    public IReadOnlyList<Occurrence> Occurrences => View.Index.In(File);
}

internal sealed record TextEdit(TextSpan Span, string Text);

/// <summary>A request cannot be met. The message tells the user why.</summary>
internal sealed class RefusalException(string message) : Exception(message);
