using System.Text.Json;
using System.Text.Json.Serialization;
using HydroDsl.Runtime.Contract;
using static HydroDsl.Runtime.Contract.StoredValues;

namespace HydroDsl.Runtime.Policies;

/// <summary>A policy on disk: <see cref="PolicyData"/> as versioned JSON.</summary>
internal static class PolicyFile
{
    public const int Format = 1;
    public const string Name = "policy.json";

    /// <summary>For an interrupted run, whose policy must not replace a finished one.</summary>
    public const string PartialName = "policy.partial.json";

    public static void Write(PolicyData policy, Stream to) =>
        JsonSerializer.Serialize(to, new StoredPolicy(Format, policy), PolicyJson.Default.StoredPolicy);

    /// <summary>Reads what <see cref="Write"/> has just written.</summary>
    public static PolicyData Read(Stream from) => JsonSerializer.Deserialize(from, PolicyJson.Default.StoredPolicy)!.Policy;

    /// <exception cref="InvalidDataException">The file is damaged or of a later format.</exception>
    public static PolicyData Read(string path)
    {
        InvalidDataException OtherFormat(int format) =>
            new($"{path} has policy format {format}, and this release reads format {Format}. Use a later release.");
        try
        {
            PolicyData policy = VersionedJson.Read(path, PolicyJson.Default.StoredPolicy, Format, OtherFormat).Policy;
            StoredValues.Check(policy, _ => { });
            PolicyCheck.Run(policy);
            return policy;
        }
        catch (JsonException e)
        {
            string detail = e.LineNumber is { } line ? $" in line {line + 1}" : $": {e.Message}";
            throw new InvalidDataException($"{path} is not a policy file, or is damaged{detail}. Restore it, or run its study again.", e);
        }
    }
}

internal sealed record StoredPolicy(int Format, PolicyData Policy) : StoredFormat(Format);

/// <summary>Generated writing code would keep the whole text in one array, so only the metadata is generated.</summary>
[JsonSourceGenerationOptions(
    GenerationMode = JsonSourceGenerationMode.Metadata,
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(StoredPolicy))]
internal sealed partial class PolicyJson : JsonSerializerContext;
