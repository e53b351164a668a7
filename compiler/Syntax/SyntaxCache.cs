namespace HydroDsl.Compiler.Syntax;

/// <summary>Keeps the latest parse of each file, for further horizons and further edits. Threads may share it.</summary>
internal sealed class SyntaxCache
{
    private readonly Lock gate = new();

    /// <summary>By path: the latest parse, and the latest that had statements, from which an edit can be reparsed.</summary>
    private readonly Dictionary<string, (ParsedFile Latest, ParsedFile? Whole)> files = [];

    public ParsedFile Read(string path, string text)
    {
        lock (gate)
        {
            if (files.TryGetValue(path, out var known) && known.Latest.File.Text == text)
                return known.Latest;
            var file = new SourceFile(path, text);
            ParsedFile parsed = (known.Whole is null ? null : Reparser.Reparse(known.Whole, file)) ?? SyntaxReader.ReadFile(file);
            files[path] = (parsed, parsed.Statements is null ? known.Whole : parsed);
            return parsed;
        }
    }
}
