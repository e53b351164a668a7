using System.Text.RegularExpressions;
using HydroDsl.Compiler.Sources;

namespace HydroDsl.Cli.Importers;

/// <summary>One record of a fixed-width file. Lines and columns count from 1.</summary>
internal sealed partial record Line(SourceFile File, int Number, string Text)
{
    public bool IsBlank => string.IsNullOrWhiteSpace(Text);

    /// <summary>Whether it is the row of nines that closes a list.</summary>
    public bool IsEnd => Nines().IsMatch(Text);

    /// <summary>The fields of a free-format record.</summary>
    public Field[] Words => [.. Word().Matches(Text).Select(word => new Field(this, word.Index + 1, word.Length))];

    public Field this[int column, int width] => Text.IndexOf('\t', 0, Math.Min(Text.TrimEnd().Length, column + width - 1)) is >= 0 and int tab
        ? throw new Field(this, tab + 1, 1).Fault("A tab leaves the columns of this record unknown.", "Replace it with spaces.")
        : new(this, column, width);

    [GeneratedRegex(@"^ {0,2}9{3,4}(\s|$)")]
    private static partial Regex Nines();

    [GeneratedRegex(@"\S+")]
    private static partial Regex Word();
}
