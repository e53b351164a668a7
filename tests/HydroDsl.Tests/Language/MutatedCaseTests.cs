using System.Text;
using HydroDsl.Compiler;
using HydroDsl.Compiler.Emission;
using HydroDsl.Compiler.Formatting;
using HydroDsl.Compiler.Sources;

namespace HydroDsl.Tests.Language;

public sealed class MutatedCaseTests
{
    private static readonly string[] Others =
    [
        .. "let param import for in if else and or not as after penalty true false horizon csv date by_time sum min interpolate".Split(' '),
        .. "{ } ( ) [ ] \" \"\" {{ /* */ // .. . , ; : = == <= >= -> + - * / ^ % $ \\ # ' _".Split(' '),
        .. "0 1 -1 0.5 1e-320 1e308 1e15 2147483648 99999 0001-01-01 9999-12-31 2027-02-29 [] [[]] \"{\" \"\"".Split(' '),
        " MW",
        " h",
        " s",
        " month",
        " year",
        " m^9",
        " Mm3",
        " %",
        " 1 .. ",
        "\n",
        "\r",
        "\t",
        "\u2028",
        "\uFEFF",
        "🌊",
        "é",
        "\u0301",
    ];

    private readonly Cases cases = new();
    private readonly string[] samples;

    public MutatedCaseTests()
    {
        string examples = Path.Combine(Repository.Root, "examples");
        string snapshots = Path.Combine(Repository.Root, "tests", "HydroDsl.Tests", "Snapshots", "Cases");
        foreach (string file in Directory.GetFiles(examples, "*.csv"))
            cases.Files[Path.GetFileName(file)] = File.ReadAllBytes(file);
        foreach (string file in Directory.GetFiles(Path.Combine(snapshots, "files")))
            cases.Files[$"files/{Path.GetFileName(file)}"] = File.ReadAllBytes(file);
        IEnumerable<string> paths = Directory.GetFiles(examples, "*.hydro").Concat(Directory.GetFiles(snapshots, "*.hydro"));
        samples = [.. paths.Order(StringComparer.Ordinal).Select(File.ReadAllText)];
    }

    [Fact]
    public void A_case_with_changed_words_gives_a_model_or_clear_errors() => Mutants.Try(200, (random, note) =>
        {
            string text = Mutants.Of(samples[random.Next(samples.Length)], random, Others);
            note(text);
            Compile(Encoding.UTF8.GetBytes(text));

            // The formatter throws if its layout would change what the case says.
            if (Formatter.Format(new SourceFile(Cases.Main, text)).Text is { } formatted)
                Assert.Equal(formatted, Formatter.Format(new SourceFile(Cases.Main, formatted)).Text);
        });

    [Fact]
    public void A_case_with_changed_bytes_gives_a_model_or_clear_errors() => Mutants.Try(50, (random, note) =>
        {
            Encoding encoding = random.GetItems([Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.UTF32], 1)[0];
            byte[] mark = random.Next(2) == 0 ? encoding.GetPreamble() : [];
            byte[] bytes = Mutants.Of([.. mark, .. encoding.GetBytes(samples[random.Next(samples.Length)])], random);
            note(encoding.GetString(bytes));
            Compile(bytes);
        });

    private void Compile(byte[] bytes)
    {
        cases.Files[Cases.Main] = bytes;
        var compilation = Compilation.Check(cases, Cases.Main, cases.Settings);
        Mutants.AssertClear(compilation);
        if (compilation.Studies is [var study, ..])
            ModelEmitter.Emit(compilation.Lower(study));
    }
}
