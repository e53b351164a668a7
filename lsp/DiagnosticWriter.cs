using System.Globalization;
using System.Text.RegularExpressions;
using HydroDsl.Compiler.Diagnostics;

namespace HydroDsl.Lsp;

/// <summary>A diagnostic in the protocol's form.</summary>
internal static partial class DiagnosticWriter
{
    // The protocol's DiagnosticSeverity.
    private const int Error = 1;
    private const int Warning = 2;

    public static object Write(Diagnostic diagnostic, EditorState state, Client client)
    {
        string[] lines = [diagnostic.Problem.Message, .. diagnostic.Notes, diagnostic.Problem.Remedy];
        return new
        {
            range = diagnostic.Span is { } span ? Range.Of(span) : new Range(new(0, 0), new(0, 0)),
            severity = diagnostic.Problem.IsError ? Error : Warning,
            code = $"HY{(int)diagnostic.Problem.Code}",
            source = "hydro",
            message = string.Join('\n', lines.Where(line => line.Length > 0).Select(Phrase.Visible)),
            relatedInformation = client.TakesRelatedPlaces ? Related(diagnostic.Problem.Message, state) : null,
        };
    }

    /// <summary>The other place that a message names: a declaration, or the line of a table that is text.</summary>
    private static object[]? Related(string message, EditorState state)
    {
        if (Place().Match(message) is not { Success: true } place)
            return null;
        string path = state.Files.Identify(place.Groups["path"].Value);
        if (!state.Open.ContainsKey(path) && !state.Files.MayHaveRead(path))
            return null;
        bool isCell = !place.Groups["column"].Success;
        int Index(string group) => int.Parse(place.Groups[group].Value, CultureInfo.InvariantCulture) - 1;
        var at = new Position(Index("line"), isCell ? 0 : Index("column"));
        var location = new { uri = state.UriOf(path), range = new Range(at, at) };
        return [new { location, message = isCell ? "The cell is in this line." : "The other one is here." }];
    }

    [GeneratedRegex(@"^The cell at (?<path>.+?), line (?<line>[0-9]{1,9}),| at (?<path>.+?)\((?<line>[0-9]{1,9}),(?<column>[0-9]{1,9})\)")]
    private static partial Regex Place();
}
