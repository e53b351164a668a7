using System.Text;
using System.Text.Json;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Sources;

namespace HydroDsl.Cli.Importers.Pglib;

/// <summary>A JSON value that knows its place in the file, and which of its members have been asked for.</summary>
internal sealed class JsonItem
{
    private readonly Source source;
    private readonly JsonTokenType type;
    private readonly long byteOffset;
    private readonly double? number;
    private readonly List<JsonItem> items = [];
    private readonly OrderedDictionary<string, JsonItem> members = [];
    private bool isRead;

    private JsonItem(Source source, ref Utf8JsonReader reader, string place)
    {
        this.source = source;
        type = reader.TokenType;
        byteOffset = reader.TokenStartIndex;
        Place = place;
        if (type == JsonTokenType.Number && reader.TryGetDouble(out double value))
            number = value;
        else if (type == JsonTokenType.String)
            Text = TextOf(ref reader);
        else if (type == JsonTokenType.StartArray)
            ReadItems(ref reader);
        else if (type == JsonTokenType.StartObject)
            ReadMembers(ref reader);
    }

    /// <summary>The way to it, such as thermal_generators.G1.startup[0].</summary>
    public string Place { get; }

    /// <summary>Null unless it is text.</summary>
    public string? Text { get; }

    public double Number
    {
        get
        {
            if (type != JsonTokenType.Number)
                throw Fault("is not a number");
            return number is { } value && Math.Abs(value) < Limits.Magnitude ? value : throw Fault("is too large");
        }
    }

    public double NotNegative => Number >= 0 ? Number : throw Fault("is negative");

    public bool Flag =>
        type switch
        {
            JsonTokenType.True or JsonTokenType.False => type == JsonTokenType.True,
            _ => Number is 0 or 1 ? Number == 1 : throw Fault("is neither 0 nor 1"),
        };

    public IReadOnlyList<JsonItem> Items => type == JsonTokenType.StartArray ? items : throw Fault("is not a list");

    /// <summary>All of its members, which then count as read.</summary>
    public IEnumerable<(string Name, JsonItem Value)> Members => Object.Keys.Select(name => (name, this[name]));

    /// <summary>The places of all the members below it that nothing has asked for.</summary>
    public IEnumerable<string> Unread =>
        items.SelectMany(item => item.Unread).Concat(members.Values.SelectMany(member => member.isRead ? member.Unread : [member.Place]));

    private OrderedDictionary<string, JsonItem> Object => type == JsonTokenType.StartObject ? members : throw Fault("is not an object");

    public JsonItem this[string name] => Find(name) ?? throw Fault($"has no '{name}'");

    public static JsonItem Parse(SourceFile file)
    {
        var source = new Source(file, Encoding.UTF8.GetBytes(file.Text));
        try
        {
            var reader = new Utf8JsonReader(source.Bytes);
            reader.Read();
            var root = new JsonItem(source, ref reader, "");

            // This fails if anything follows.
            reader.Read();
            return root;
        }
        catch (JsonException e)
        {
            int lineStart = file.OffsetOf((int)(e.LineNumber ?? 0) + 1, 1);
            long offset = Encoding.UTF8.GetByteCount(file.Text.AsSpan(0, lineStart)) + (e.BytePositionInLine ?? 0);
            const string Remedy = "Check that the file is a whole pglib-uc case.";
            throw new ImportException(Code.BadTable, file.Path, source.SpanAt(offset), "This is not valid JSON.", Remedy);
        }
    }

    public JsonItem? Find(string name)
    {
        JsonItem? member = Object.GetValueOrDefault(name);
        member?.isRead = true;
        return member;
    }

    /// <param name="fault">What follows its name in the message.</param>
    public ImportException Fault(string fault)
    {
        string subject = Place.Length > 0 ? Phrase.Quote(Place) : "The file";
        TextSpan at = source.SpanAt(byteOffset);
        return new ImportException(Code.BadCell, source.File.Path, at, $"{subject} {fault}.", "Check it against the pglib-uc format.");
    }

    private string TextOf(ref Utf8JsonReader reader)
    {
        try
        {
            return reader.GetString()!;
        }
        catch (InvalidOperationException)
        {
            throw Fault("has an escape that stands for no character");
        }
    }

    private void ReadItems(ref Utf8JsonReader reader)
    {
        while (reader.Read() && reader.TokenType != JsonTokenType.EndArray)
            items.Add(new JsonItem(source, ref reader, $"{Place}[{items.Count}]"));
    }

    private void ReadMembers(ref Utf8JsonReader reader)
    {
        while (reader.Read() && reader.TokenType != JsonTokenType.EndObject)
        {
            string name = TextOf(ref reader);
            reader.Read();
            var member = new JsonItem(source, ref reader, Place.Length > 0 ? $"{Place}.{name}" : name);
            if (!members.TryAdd(name, member))
                throw member.Fault("is given twice");
        }
    }

    private sealed record Source(SourceFile File, byte[] Bytes)
    {
        public TextSpan SpanAt(long byteOffset)
        {
            int offset = Encoding.UTF8.GetCharCount(Bytes, 0, (int)Math.Min(byteOffset, Bytes.Length));
            return new TextSpan(File, Math.Min(offset, File.Text.Length), 0);
        }
    }
}
