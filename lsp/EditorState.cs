using System.Collections.Immutable;
using System.Text.Json.Nodes;

namespace HydroDsl.Lsp;

/// <summary>The files at one moment, and how the editor names them.</summary>
/// <param name="Open">By path: the editor's own spelling of each open file's URI, and its version.</param>
internal sealed record EditorState(Snapshot Files, ImmutableDictionary<string, (string Uri, int Version)> Open)
{
    private const string Scheme = "file:";

    public bool IsCase(string path) => Files.Cases.Contains(path) || CaseFinder.IsCase(path);

    /// <summary>A document that is not a file, such as an untitled one, gets a path that no file has.</summary>
    public string PathOf(string uri)
    {
        if (!uri.StartsWith(Scheme, StringComparison.OrdinalIgnoreCase))
            return Files.Identify(Uri.EscapeDataString(uri));

        // An empty host is dropped. Any other stays, as in //server/share.
        string path = Uri.UnescapeDataString(uri[Scheme.Length..]);
        if (path.StartsWith("///", StringComparison.Ordinal))
            path = path["//".Length..];
        if (OperatingSystem.IsWindows() && path is ['/', var drive, ':', ..])
            path = char.ToUpperInvariant(drive) + path[2..];
        return Files.Identify(path);
    }

    public string UriOf(string path)
    {
        path = Files.Identify(path);
        if (Open.TryGetValue(path, out var open))
            return open.Uri;
        string escaped = string.Join('/', path.Split(Path.DirectorySeparatorChar).Select(Uri.EscapeDataString));
        return escaped switch
        {
            ['/', '/', ..] => Scheme + escaped, // A network share has its host.
            ['/', ..] => $"{Scheme}//{escaped}",
            _ => $"{Scheme}///{escaped}", // A drive.
        };
    }

    public object Location(TextSpan span) => new { uri = UriOf(span.File.Path), range = Range.Of(span) };

    /// <summary>Null for a file that is not open.</summary>
    public int? VersionOf(string path) => Open.TryGetValue(Files.Identify(path), out var open) ? open.Version : null;

    /// <summary>With versions if the client takes them, so that it can refuse an edit to text that has changed since.</summary>
    public object Edit(IEnumerable<TextEdit> edits, Client client)
    {
        // Cases may spell one file's path differently. Identifying a path may touch the disk, so it is done once for each spelling.
        var bySpelling = edits.GroupBy(edit => edit.Span.File.Path);
        var byFile = bySpelling.GroupBy(spelling => Files.Identify(spelling.Key));
        Dictionary<string, object[]> byPath = byFile.ToDictionary(
            file => file.Key,
            file => file.SelectMany(spelling => spelling).Select(Protocol.Edit).ToArray()
        );
        if (!client.TakesVersionedEdits)
            return new { changes = byPath.ToDictionary(file => UriOf(file.Key), file => file.Value) };

        // The version of a closed file must be written as null, which the serializer would leave out.
        JsonObject Document(string path) => new() { ["uri"] = UriOf(path), ["version"] = VersionOf(path) };
        return new { documentChanges = byPath.Select(file => new { textDocument = Document(file.Key), edits = file.Value }).ToArray() };
    }
}
