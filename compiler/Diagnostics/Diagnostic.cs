namespace HydroDsl.Compiler.Diagnostics;

/// <summary>What is wrong, what was expected, and what to do about it.</summary>
internal sealed record Problem(Code Code, string Message, string Remedy)
{
    private const int FirstWarningCode = 6000;

    /// <summary>A statement that the declaration at fault lacks, as an example for an editor to insert.</summary>
    public string? Addition { get; init; }

    public bool IsError => (int)Code < FirstWarningCode;

    /// <summary>
    /// Whether the fault lies in one row's data rather than in the text, so that each iteration of a loop may have its own.
    /// </summary>
    public bool IsPerTurn =>
        Code
            is Code.BadCell
                or Code.BadIndex
                or Code.CrossedBounds
                or Code.OutOfRange
                or Code.NotFinite
                or Code.Unreadable
                or Code.NotText
                or Code.BadTable
                or Code.BadCascade
                or Code.BadSum
                or Code.Missing
                or Code.AmbiguousDecimals
                or Code.AmbiguousTable
                or Code.BadTimes
                or Code.LegacyEncoding
                or Code.TotalRow
                or Code.NoRows
                or Code.DoubtfulCell
                or Code.DoubtfulTimes;
}

/// <summary>A problem at its place in the case.</summary>
/// <param name="Span">The text at fault; null for a fault of a whole file, whose path is then <paramref name="Path"/>.</param>
internal sealed record Diagnostic(Problem Problem, string Path, TextSpan? Span, IReadOnlyList<string> Notes);

/// <summary>Ends a compilation that has hit a limit. The diagnostic is already in the bag.</summary>
internal sealed class CompilationAbortedException : Exception;
