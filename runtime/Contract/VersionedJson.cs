using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace HydroDsl.Runtime.Contract;

/// <summary>The top of a JSON file that carries the number of its format.</summary>
internal record StoredFormat([property: JsonPropertyOrder(-1)] int Format);

/// <summary>Reads such files as streams, since one may be larger than the 2 GB that an array holds.</summary>
internal static class VersionedJson
{
    /// <param name="otherFormat">Makes the error for a file that says it has another format.</param>
    /// <exception cref="JsonException">The file is damaged.</exception>
    public static T Read<T>(string path, JsonTypeInfo<T> type, int format, Func<int, Exception> otherFormat)
        where T : StoredFormat
    {
        T stored;
        try
        {
            stored = Deserialize(path, type);
        }
        catch (JsonException)
        {
            // Another format need not have the shape of this one.
            int found = Deserialize(path, FormatJson.Default.StoredFormat).Format;
            if (found != format)
                throw otherFormat(found);
            throw;
        }
        return stored.Format == format ? stored : throw otherFormat(stored.Format);
    }

    private static T Deserialize<T>(string path, JsonTypeInfo<T> type)
    {
        using FileStream file = File.OpenRead(path);
        return JsonSerializer.Deserialize(file, type) ?? throw new JsonException("it is empty");
    }
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(StoredFormat))]
internal sealed partial class FormatJson : JsonSerializerContext;
