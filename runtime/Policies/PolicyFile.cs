using System.Text.Json;
using System.Text.Json.Serialization;
using HydroDsl.Runtime.Data;

namespace HydroDsl.Runtime.Policies;

/// <summary>A policy on disk: <see cref="PolicyData"/> as versioned JSON.</summary>
internal static class PolicyFile
{
    public const int Format = 1;
    public const string Name = "policy.json";

    /// <summary>For an interrupted run, whose policy must not replace a finished one.</summary>
    public const string PartialName = "policy.partial.json";

    public static void Write(PolicyData policy, Stream to) => JsonSerializer.Serialize(to, new StoredPolicy(Format, policy), PolicyJson.Default.StoredPolicy);

    /// <summary>Reads what <see cref="Write"/> has just written.</summary>
    public static PolicyData Read(Stream from) => JsonSerializer.Deserialize(from, PolicyJson.Default.StoredPolicy)!.Policy;

    /// <exception cref="InvalidDataException">The file is damaged or of a later format.</exception>
    public static PolicyData Read(string path)
    {
        try
        {
            ReadOnlySpan<byte> json = File.ReadAllBytes(path);
            json = json.StartsWith("\uFEFF"u8) ? json[3..] : json;
            int format = JsonSerializer.Deserialize(json, PolicyJson.Default.StoredFormat)?.Format ?? throw new JsonException("it is empty");
            if (format != Format)
                throw new InvalidDataException($"{path} has policy format {format}, and this release reads format {Format}. Use a later release.");
            PolicyData policy = JsonSerializer.Deserialize(json, PolicyJson.Default.StoredPolicy)!.Policy;
            return IsSound(policy) ? policy : throw new JsonException("its cuts, states and probabilities do not fit together");
        }
        catch (JsonException e)
        {
            throw new InvalidDataException($"{path} is not a policy file, or is damaged{(e.LineNumber is { } line ? $" in line {line + 1}" : $": {e.Message}")}. Restore it, or run its study again.", e);
        }
    }

    private static bool IsSound(PolicyData policy) =>
        policy.Stages.Length > 0 && policy.CycleHours is null or > 0
        && Array.TrueForAll(policy.States, state => state is not null) && policy.States.DistinctBy(state => (state.Part, state.Name)).Count() == policy.States.Length
        && Array.TrueForAll(policy.Stages, stage => stage?.Typical.Length == policy.States.Length
            && Array.TrueForAll(stage.Nodes, node => node?.Probability >= 0 && node.Cuts.Concat(node.FeasibilityCuts).All(cut => cut?.Length == policy.States.Length + 1))
            && Math.Abs(stage.Nodes.Sum(node => node.Probability) - 1) < 1e-6);
}

internal sealed record StoredFormat(int Format);

internal sealed record StoredPolicy(int Format, PolicyData Policy);

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower, RespectNullableAnnotations = true, RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(StoredFormat))]
[JsonSerializable(typeof(StoredPolicy))]
internal sealed partial class PolicyJson : JsonSerializerContext;
