using System.Text.RegularExpressions;
using HydroDsl.Compiler.Schema;

namespace HydroDsl.Tests.Docs;

internal static class Manual
{
    /// <summary>The pages of the manual, and those at the repository's root.</summary>
    public static string[] Pages =>
        [.. Directory.GetFiles(Path.Combine(Repository.Root, "docs"), "*.md"), .. Directory.GetFiles(Repository.Root, "*.md")];

    public static string PathOf(string page) => Path.Combine(Repository.Root, "docs", page);

    /// <summary>A page's fenced blocks in one language.</summary>
    public static string[] Blocks(string page, string language)
    {
        var fence = new Regex($@"^ *```{language}\n(.*?)^ *```", RegexOptions.Multiline | RegexOptions.Singleline);
        return [.. fence.Matches(File.ReadAllText(page)).Select(match => match.Groups[1].Value)];
    }

    /// <summary>Some text within the declarations that a kind needs around it.</summary>
    public static string InItsPlace(KindSpec kind, string text)
    {
        if (kind.Parents is [] || Kinds.Find(kind.Parents[0]) is not { } parent)
            return text;
        string variant = parent.Variants is [var first, ..] ? $": {kind.ParentVariants.FirstOrDefault() ?? first.Name}" : "";
        string name = parent.Naming == Naming.Required ? " Around" : "";
        return InItsPlace(parent, $"{parent.Name}{name}{variant} {{\n{text}\n}}");
    }
}
