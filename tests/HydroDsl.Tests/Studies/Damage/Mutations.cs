using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace HydroDsl.Tests.Studies.Damage;

/// <summary>Seeded changes to a file, such as a failing disk, a bad copy or an edit by hand makes.</summary>
internal static class Mutations
{
    private static readonly int[] Integers = [-1, 0, 1, 2, 7, 127, 128, 1000, 1 << 20, int.MaxValue - 1, int.MaxValue, int.MinValue];

    private static readonly double[] Doubles = [0, -1, 1e-300, 1e18, 1e300, double.NaN, double.PositiveInfinity, double.NegativeInfinity];

    private static readonly string[] JsonValues =
    [
        "null",
        "true",
        "false",
        "\"\"",
        "\"x\"",
        "\"../x\"",
        "\"9999-12-31\"",
        "\"0001-01-01\"",
        "[]",
        "[null]",
        "[[]]",
        "{}",
    ];

    private static readonly string[] JsonNumbers =
    [
        "0",
        "-1",
        "1",
        "2",
        "3",
        "0.5",
        "1000",
        "1e-300",
        "1e9",
        "1e14",
        "1e25",
        "-1e25",
        "1e300",
        "1e999",
        "2147483647",
        "-2147483648",
    ];

    public static byte[] OfBytes(byte[] original, Random random)
    {
        int at = random.Next(original.Length);
        int count = Math.Min(original.Length - at, random.Next(1, 9));
        byte[] Overwritten(byte[] part) => [.. original[..at], .. part.Take(original.Length - at), .. original.Skip(at + part.Length)];
        return random.Next(10) switch
        {
            0 => original[..at],
            1 => [.. original[..at], .. original[(at + count)..]],
            2 => [.. original[..(at + count)], .. original[at..]],
            3 => Overwritten(BitConverter.GetBytes(Pick(Integers, random))),
            4 => Overwritten(BitConverter.GetBytes(Pick(Doubles, random))),
            5 => Overwritten([0xff, 0xff, 0xff, 0xff, 0x07]), // The longest length that an array can claim.
            6 => Overwritten([(byte)random.Next(256)]),
            _ => Overwritten([(byte)(original[at] ^ (1 << random.Next(8)))]),
        };
    }

    /// <summary>Most changes leave the text well-formed, so that they reach what lies behind the parser.</summary>
    public static byte[] OfJson(byte[] original, Random random)
    {
        if (random.Next(10) == 0)
            return OfBytes(original, random);

        // Each field is as likely as any other, however many numbers a long list has.
        JsonNode root = JsonNode.Parse(original)!;
        JsonNode[][] fields = [.. Descendants(root).GroupBy(FieldOf).Select(nodes => nodes.ToArray())];
        JsonNode[] alike = Pick(fields, random);
        Change(Pick(alike, random), Pick(alike, random), random);
        return Encoding.UTF8.GetBytes(root.ToJsonString());
    }

    private static T Pick<T>(T[] choices, Random random) => choices[random.Next(choices.Length)];

    private static string FieldOf(JsonNode node) => string.Concat(node.GetPath().Where(c => !char.IsAsciiDigit(c)));

    private static IEnumerable<JsonNode> Descendants(JsonNode node)
    {
        IEnumerable<JsonNode?> children = node switch
        {
            JsonObject fields => fields.Select(field => field.Value),
            JsonArray items => items,
            _ => [],
        };
        return children.OfType<JsonNode>().SelectMany(child => Descendants(child).Prepend(child));
    }

    /// <param name="alike">Another value of the same field.</param>
    private static void Change(JsonNode node, JsonNode alike, Random random)
    {
        int choice = random.Next(8);
        if (choice == 0 && node.Parent is JsonObject fields)
            fields.Remove(node.GetPropertyName());
        else if (choice == 0)
            node.Parent!.AsArray().Remove(node);
        else if (choice == 1 && node.Parent is JsonArray items)
            items.Add(node.DeepClone());
        else if (choice == 2)
            Replace(node, alike.DeepClone());
        else if (choice > 3 && node.GetValueKind() == JsonValueKind.Number)
            Replace(node, JsonNode.Parse(Pick(JsonNumbers, random)));
        else
            Replace(node, JsonNode.Parse(Pick(JsonValues, random)));
    }

    private static void Replace(JsonNode node, JsonNode? other)
    {
        if (node.Parent is JsonObject fields)
            fields[node.GetPropertyName()] = other;
        else
            node.Parent!.AsArray()[node.GetElementIndex()] = other;
    }
}
