using System.Text.RegularExpressions;
using HydroDsl.Compiler.Schema;

namespace HydroDsl.Tests.Docs;

internal static class Manual
{
    /// <summary>A page's fenced blocks in one language.</summary>
    public static string[] Blocks(string page, string language) =>
        [.. Regex.Matches(File.ReadAllText(page), $@"^ *```{language}\n(.*?)^ *```", RegexOptions.Multiline | RegexOptions.Singleline).Select(match => match.Groups[1].Value)];

    /// <summary>Some text within the declarations that a kind needs around it.</summary>
    public static string InItsPlace(KindSpec kind, string text)
    {
        if (kind.Parents is [] || Kinds.Find(kind.Parents[0]) is not { } parent)
            return text;
        string variant = parent.Variants is [var first, ..] ? $": {kind.ParentVariants.FirstOrDefault() ?? first.Name}" : "";
        return InItsPlace(parent, $"{parent.Name}{(parent.Naming == Naming.Required ? " Around" : "")}{variant} {{\n{text}\n}}");
    }
}
