using System.Text.RegularExpressions;
using HydroDsl.Compiler.Ir;

namespace HydroDsl.Tests.Editor;

/// <summary>The examples, and seeded ways to spoil them.</summary>
internal static class Samples
{
    private static readonly string Folder = Path.Combine(Repository.Root, "examples");

    private static readonly string[] Keys =
    [
        "{",
        "}",
        "(",
        ")",
        "[",
        "]",
        "\"",
        "\n",
        "\r\n",
        ";",
        ",",
        ".",
        "..",
        " ",
        "/*",
        "*/",
        "//",
        "=",
        "-",
        "^",
        "1",
        "x",
        " else ",
        " for ",
        " as ",
        "🌊",
        "é",
    ];

    /// <summary>
    /// The text of an example, and all the files that it may read. A param of months is cut to one, since each text is checked thousands of
    /// times.
    /// </summary>
    public static (string Text, Cases Files) Load(string example)
    {
        var files = new Cases();
        foreach (string file in Directory.GetFiles(Folder, "*", SearchOption.AllDirectories))
            files.Files[Path.GetRelativePath(Folder, file)] = File.ReadAllBytes(file);
        string text = File.ReadAllText(Path.Combine(Folder, example));
        return (Regex.Replace(text, @"(?<=^param months = )\d+", "1", RegexOptions.Multiline), files);
    }

    /// <summary>Runs a test on one large stack, as the server does, so that each compilation need not start a thread.</summary>
    public static void OnOneThread(Action test) =>
        HydroDsl.Compiler.Sources.LargeStack.Run(() =>
        {
            test();
            return true;
        });

    /// <summary>A text with a few characters typed, erased or pasted, and where that was.</summary>
    public static (string Text, int Offset) Edit(string text, Random random)
    {
        int at = random.Next(text.Length + 1);
        int from = random.Next(text.Length + 1);
        int erased = Math.Min(text.Length - at, random.Next(3) == 0 ? random.Next(12) : 0);
        string typed = random.Next(4) switch
        {
            0 => "",
            1 => text.Substring(from, Math.Min(text.Length - from, random.Next(20))),
            _ => Keys[random.Next(Keys.Length)],
        };
        return (text[..at] + typed + text[(at + erased)..], at + typed.Length);
    }

    /// <summary>The IR of a sound case's last study, without the lines that it cites.</summary>
    public static string Ir(Cases files, string text)
    {
        var compilation = files.Check(text);
        Assert.False(compilation.HasErrors, Cases.Messages(compilation));
        return Regex.Replace(IrPrinter.Print(compilation.Lower(compilation.Studies[^1])), @"\.hydro\(\d+\)|line \d+", "");
    }
}
