using System.Globalization;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Sources;

namespace HydroDsl.Cli.Importers;

/// <summary>Some columns of a line. It knows its place, so that every fault can name it.</summary>
/// <param name="IsPacked">Whether the layout lets it touch its neighbours.</param>
internal readonly record struct Field(Line Line, int Column, int Width, bool IsPacked = false)
{
    private const double Largest = 1e12;

    public string Text => Column > Line.Text.Length ? "" : Line.Text.Substring(Column - 1, Math.Min(Width, Line.Text.Length - Column + 1)).Trim();

    public string Word => Text.ToUpperInvariant();

    public bool IsBlank => Text.Length == 0;

    private string Place => Width == 1 ? $"column {Column}" : $"columns {Column} to {Column + Width - 1}";

    public double Number(string what, double least = -Largest, double most = Largest)
    {
        if (!IsPacked && (Joins(Column - 1) || Joins(Column + Width - 1)))
            throw Fault($"The {what} runs outside {Place}.", "Line it up with the X marks in the header.");
        if (!double.TryParse(Word.Replace('D', 'E'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value) || !double.IsFinite(value))
            throw Fault($"Expected the {what} in {Place}, but found {(IsBlank ? "nothing" : Phrase.Quote(Text))}.", "Write a number there, with a point for decimals.");
        return value >= least && value <= most ? value
            : throw Fault($"The {what} must be {(most == Largest && value < least ? $"at least {Phrase.Number(least)}" : $"from {Phrase.Number(least)} to {Phrase.Number(most)}")}, not {Text}.");
    }

    public int Whole(string what, int least = 0, int most = 9999) =>
        Number(what, least, most) is var value && value == Math.Floor(value) ? (int)value : throw Fault($"The {what} must be a whole number, not {Text}.");

    /// <summary>For a field that the format lets be blank.</summary>
    public double NumberOrZero(string what, double least = 0, double most = Largest) => IsBlank ? 0 : Number(what, least, most);

    public int WholeOrZero(string what, int most = 9999) => IsBlank ? 0 : Whole(what, 0, most);

    public string Choice(string what, params string[] words) =>
        words.Contains(Word) ? Word : throw Fault($"Expected the {what} ({Phrase.List(words)}) in {Place}, but found {(IsBlank ? "nothing" : Phrase.Quote(Text))}.");

    /// <summary>What the code in this field stands for.</summary>
    public T Find<T>(string what, IReadOnlyDictionary<int, T> known) =>
        known.TryGetValue(Whole($"{what}'s code"), out T? found) ? found : throw Fault($"The deck has no {what} {Text}.");

    /// <summary>Files a value under the code in this field, which must be new.</summary>
    public void Declare<T>(string what, IDictionary<int, T> known, T value)
    {
        if (!known.TryAdd(Whole($"{what}'s code", 1), value))
            throw Fault($"This file has the {what} {Text} twice.", "Keep one of the two.");
    }

    public ImportException Fault(string message, string remedy = "")
    {
        int start = Math.Min(Column - 1, Line.Text.Length);
        return new(Code.BadCell, Line.File.Path, new TextSpan(Line.File, Line.File.OffsetOf(Line.Number, start + 1), Math.Min(Width, Line.Text.Length - start)), message, remedy);
    }

    /// <summary>Whether a number goes on from this column into the next.</summary>
    private bool Joins(int column) =>
        column >= 1 && column < Line.Text.Length && Line.Text[column - 1] is (>= '0' and <= '9') or '.' or '-' && Line.Text[column] is (>= '0' and <= '9') or '.';
}
