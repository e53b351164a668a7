namespace HydroDsl.Compiler.Syntax;

/// <summary>Keeps the latest parse of each file, for further horizons and further edits. Threads may share it.</summary>
internal sealed class SyntaxCache
{
    private readonly Lock gate = new();

    private readonly Dictionary<string, Parses> parsesByPath = [];

    public ParsedFile Read(string path, string text)
    {
        lock (gate)
        {
            Parses? known = parsesByPath.GetValueOrDefault(path);
            if (known is not null && known.Latest.File.Text == text)
                return known.Latest;

            var file = new SourceFile(path, text);
            ParsedFile? basis = known?.LatestWithStatements;
            ParsedFile? reparsed = basis is null ? null : Reparser.Reparse(basis, file);
            ParsedFile parsed = reparsed ?? SyntaxReader.ReadFile(file);
            parsesByPath[path] = new Parses(parsed, parsed.Statements is null ? basis : parsed);
            return parsed;
        }
    }

    /// <param name="LatestWithStatements">The parse from which an edit can be reparsed.</param>
    private sealed record Parses(ParsedFile Latest, ParsedFile? LatestWithStatements);
}
