using System.Text;
using System.Text.RegularExpressions;

namespace HydroDsl.Tests.Import;

/// <summary>
/// A damaged file is refused with its place, or gives a case that the check accepts or refuses with a place of its own.
/// HYDRO_TEST_MUTANTS sets how many files are tried for each format.
/// </summary>
public sealed partial class MutationTests : IDisposable
{
    private static readonly int Mutants = int.TryParse(Environment.GetEnvironmentVariable("HYDRO_TEST_MUTANTS"), out int count)
        ? count
        : 60;
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Fact]
    public Task A_damaged_newave_deck_is_converted_or_refused() =>
        TryMutants(
            "newave",
            new SmallDeck().WithEverything().Files(),
            [" ", "\t", "\n", ";", "&", "(", ")", "-", ".", "9", "POS", "PRE", "\n9999\n", "re(1)", "se(", "/0", "*", "\"", "\n USINA 4\n"]
        );

    [Fact]
    public Task A_damaged_matpower_case_is_converted_or_refused()
    {
        string more = "\nmpc.dcline = [1 2 1 0 0 0 0 1 1 0 50 0 0 0 0 2 0.05];\nmpc.dclinecost = [2 0 0 2 3 0];\nmpc.gen(3, 8) = 1;";
        Dictionary<string, byte[]> files = new()
        {
            ["plain.m"] = Encoding.UTF8.GetBytes(MatpowerTests.Case + more),
            ["computed.m"] = Encoding.UTF8.GetBytes(MatpowerTests.Computed),
        };
        return TryMutants(
            "matpower",
            files,
            [
                "[",
                "]",
                "(",
                ")",
                "{",
                "'",
                "\"",
                "-",
                "~",
                "^",
                ":",
                ";",
                ",",
                ".",
                "=",
                "...",
                "\n%{\n",
                "\nif 1\n",
                "\nend\n",
                " end ",
                "Inf",
            ]
        );
    }

    [Fact]
    public Task A_damaged_pglib_case_is_converted_or_refused() =>
        TryMutants(
            "pglib-uc",
            new() { ["uc.json"] = Encoding.UTF8.GetBytes(PglibTests.Case) },
            ["[", "]", "{", "}", "\"", ",", "-", "0", "e9", "null", "\\ud800", "\\u0000", "\"x\": 1,"]
        );

    [GeneratedRegex(@"^\S+\(\d+,\d+\): error HY\d{4}: ", RegexOptions.Multiline)]
    private static partial Regex ErrorAtPlace();

    /// <summary>A file that is missing, empty, binary or lacks a whole part has no place to name.</summary>
    [GeneratedRegex(@"^.+: error HY(300[124]|4005): ")]
    private static partial Regex ErrorOfFile();

    private async Task TryMutants(string format, Dictionary<string, byte[]> files, string[] words)
    {
        string folder = Directory.CreateDirectory(sandbox.PathOf("in")).FullName;
        foreach (var (name, bytes) in files)
            await File.WriteAllBytesAsync(Path.Combine(folder, name), bytes);

        string[] names = [.. files.Keys];
        List<string> failures = [];
        int converted = 0;
        for (int seed = 0; seed < Mutants; seed++)
        {
            var random = new Random(seed);
            string name = names[random.Next(names.Length)];
            string path = Path.Combine(folder, name);
            var mutator = new Mutator(random, words);
            byte[] mutant = name is "HIDR.DAT" or "VAZOES.DAT" ? mutator.OfBinary(files[name]) : mutator.OfText(files[name]);
            await File.WriteAllBytesAsync(path, mutant);

            Task<(bool IsConverted, string? Failure)> trial = Task.Run(() => Try(format, format == "newave" ? folder : path));
            Assert.True(await Task.WhenAny(trial, Task.Delay(Patience)) == trial, $"Seed {seed}, {name}: it hangs.");
            var (isConverted, failure) = await trial;
            if (isConverted)
                converted++;
            if (failure is not null)
                failures.Add($"Seed {seed}, {name}: {failure}");
            await File.WriteAllBytesAsync(path, files[name]);
        }
        Assert.True(failures.Count == 0, $"{failures.Count} failures:\n{string.Join('\n', failures.Take(40))}");

        // Both outcomes must be common, or the test proves little.
        Assert.InRange(converted, Mutants / 10, Mutants * 9 / 10);
    }

    private (bool IsConverted, string? Failure) Try(string format, string source)
    {
        CommandResult import = sandbox.Hydro("import", format, source, "--out", sandbox.PathOf("case"), "--force");
        if (import.ExitCode != 0)
        {
            bool isClear = import.ExitCode == 1 && (ErrorAtPlace().IsMatch(import.Error) || ErrorOfFile().IsMatch(import.Error));
            return (false, isClear ? null : $"import: {import.Error}");
        }
        CommandResult check = sandbox.Hydro("check", sandbox.PathOf("case/case.hydro"));
        bool isSettled = check.ExitCode == 0 || (check.ExitCode == 1 && ErrorAtPlace().IsMatch(check.Error));
        return (true, isSettled ? null : $"check: {check.Error}");
    }
}
