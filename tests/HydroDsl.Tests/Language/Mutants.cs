using System.Text.RegularExpressions;
using HydroDsl.Compiler;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Sources;

namespace HydroDsl.Tests.Language;

/// <summary>Damages sound input at random. <c>HYDRO_TEST_MUTANTS=100</c> tries a hundred times as many.</summary>
internal static partial class Mutants
{
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private static int Scale => int.TryParse(Environment.GetEnvironmentVariable("HYDRO_TEST_MUTANTS"), out int scale) ? scale : 1;

    /// <summary>Asserts that no trial throws or hangs. Each has its own seed, and notes its input for the message of a failure.</summary>
    public static void Try(int count, Action<Random, Action<string>> trial)
    {
        Dictionary<string, string> failures = [];
        for (int seed = 0; seed < count * Scale; seed++)
        {
            string input = "";
            var random = new Random(seed);
            Task<Exception?> running = LargeStack.Start<Exception?>(() => Record.Exception(() => trial(random, text => input = text)));
            Assert.True(running.Wait(Patience), $"Seed {seed} hangs on:\n{input}");
            if (running.Result is { } failure)
                failures.TryAdd(Place().Match(failure.StackTrace ?? "").Value, $"Seed {seed}: {failure}\n{input}");
        }
        Assert.True(failures.Count == 0, string.Join("\n\n", failures.Values));
    }

    /// <summary>Asserts that every message says what to do, lies within its file, and does not speak of the program's insides.</summary>
    public static void AssertClear(Compilation compilation)
    {
        foreach (Diagnostic diagnostic in compilation.Diagnostics)
        {
            string printed = DiagnosticPrinter.Print(diagnostic);
            Assert.True(diagnostic.Problem.Remedy.Length > 0 && !Insides().IsMatch(diagnostic.Problem.Message), printed);
            Assert.False(diagnostic.Span is { } span && (span.Start < 0 || span.Length < 0 || span.End > span.File.Text.Length), printed);
        }
    }

    /// <summary>A text with up to three of its words, marks or lines changed, dropped, repeated or replaced by one of the others.</summary>
    public static string Of(string text, Random random, string[] others)
    {
        for (int changes = 1 + random.Next(3); changes > 0; changes--)
        {
            bool byLine = random.Next(5) == 0;
            List<string> pieces = [.. (byLine ? Lines() : Words()).Matches(text).Select(match => match.Value)];
            if (pieces.Count == 0)
                break;
            int at = random.Next(pieces.Count);
            string[] alike = [.. pieces.Where(piece => char.GetUnicodeCategory(piece[0]) == char.GetUnicodeCategory(pieces[at][0]))];
            pieces[at] = random.Next(8) switch
            {
                0 => "",
                1 => pieces[at] + pieces[at],
                2 => pieces[at][..random.Next(pieces[at].Length)],
                3 => pieces[at] + others[random.Next(others.Length)],
                4 or 5 => others[random.Next(others.Length)],
                _ => alike[random.Next(alike.Length)],
            };
            text = string.Concat(random.Next(30) == 0 ? pieces.Take(at) : pieces);
        }
        return text;
    }

    /// <summary>A file with a few bytes changed or dropped, or cut short.</summary>
    public static byte[] Of(byte[] file, Random random)
    {
        List<byte> bytes = [.. file];
        for (int changes = 1 + random.Next(4); changes > 0 && bytes.Count > 0; changes--)
        {
            int at = random.Next(bytes.Count);
            int kind = random.Next(20);
            if (kind == 0)
                bytes.RemoveRange(at, bytes.Count - at);
            else if (kind == 1)
                bytes.RemoveAt(at);
            else
                bytes[at] = kind switch
                {
                    < 6 => 0,
                    < 10 => 255,
                    < 14 => (byte)random.Next(8),
                    _ => (byte)random.Next(256),
                };
        }
        return [.. bytes];
    }

    [GeneratedRegex(@"\p{L}[\p{L}_]*|[0-9]+| +|.|\n")]
    private static partial Regex Words();

    [GeneratedRegex(@".*\n|.+")]
    private static partial Regex Lines();

    [GeneratedRegex(@"at HydroDsl\..*")]
    private static partial Regex Place();

    [GeneratedRegex(@"Exception|Object reference|Index was|Parameter '|has a bug")]
    private static partial Regex Insides();
}
