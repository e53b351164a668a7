using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace HydroDsl.Runtime.Contract;

/// <summary>The data file beside a generated model: <see cref="CaseData"/> as versioned JSON.</summary>
internal static class CaseFile
{
    public const int Format = 1;

    /// <summary>The writer leaves out what is null, so the reader may not require it.</summary>
    private static readonly JsonTypeInfo<StoredCase> Reading = WithOptionalNullables();

    public static void Write(CaseData data, Stream stream) =>
        JsonSerializer.Serialize(stream, new StoredCase(Format, data), CaseJson.Default.StoredCase);

    /// <exception cref="InvalidDataException">The file is damaged or of a later format.</exception>
    public static CaseData Read(string path)
    {
        InvalidDataException OtherFormat(int format) =>
            new($"{path} has format {format}, and this runtime reads format {Format}. Use the runtime that was emitted with it.");
        try
        {
            CaseData data = VersionedJson.Read(path, Reading, Format, OtherFormat).Case;
            CaseDataCheck.Run(data);
            return data;
        }
        catch (JsonException e)
        {
            throw new InvalidDataException($"{path} is damaged ({e.Message}). Write it again with 'hydro emit'.", e);
        }
    }

    /// <summary>
    /// Reads a file and runs a model on it. Only the model's code knows which parts, data and curves it needs, so that a file is another
    /// model's, or has been edited out of shape, shows only when something is looked for in it.
    /// </summary>
    /// <exception cref="InvalidDataException">The file is damaged or of a later format, or does not fit the model.</exception>
    public static T Use<T>(string path, Func<CaseData, T> run)
    {
        CaseData data = Read(path);
        try
        {
            return run(data);
        }
        catch (Exception e) when (ShowsMisfit(e))
        {
            string message =
                $"{path} does not fit this model ({e.Message}). Write both it and Model.cs again with 'hydro emit'. "
                + "If neither has been changed since, this is a bug: please report it with the case.";
            throw new InvalidDataException(message, e);
        }
    }

    private static bool ShowsMisfit(Exception e) =>
        e
            is KeyNotFoundException
                or IndexOutOfRangeException
                or ArgumentException
                or InvalidOperationException
                or NullReferenceException
                or OverflowException;

    private static JsonTypeInfo<StoredCase> WithOptionalNullables()
    {
        IJsonTypeInfoResolver resolver = CaseJson.Default.WithAddedModifier(MakeNullablesOptional);
        var options = new JsonSerializerOptions(CaseJson.Default.Options) { TypeInfoResolver = resolver };
        return (JsonTypeInfo<StoredCase>)options.GetTypeInfo(typeof(StoredCase));
    }

    private static void MakeNullablesOptional(JsonTypeInfo type)
    {
        foreach (JsonPropertyInfo property in type.Properties)
        {
            if (property.AssociatedParameter is { IsNullable: true })
                property.IsRequired = false;
        }
    }
}

internal sealed record StoredCase(int Format, CaseData Case) : StoredFormat(Format);

/// <summary>Generated writing code would keep the whole text in one array, so only the metadata is generated.</summary>
[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
    IgnoreReadOnlyProperties = true,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true,
    UseStringEnumConverter = true
)]
[JsonSerializable(typeof(StoredCase))]
internal sealed partial class CaseJson : JsonSerializerContext;
