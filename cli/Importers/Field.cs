using System.Globalization;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Sources;

namespace HydroDsl.Cli.Importers;

/// <summary>
/// Some columns of a line. It knows its place, so that every fault can name it. Its properties only look at the columns; its methods
/// also mark them as used.
/// </summary>
/// <param name="IsPacked">Whether the layout lets it touch its neighbours.</param>
internal readonly record struct Field(Line Line, int Column, int Width, bool IsPacked = false)
{
    /// <summary>The most that four columns can hold, which is the widest that a code gets.</summary>
    public const int MaxCode = 9999;

    /// <summary>The limit of a number that has no other.</summary>
    private const double Largest = 1e12;

    public string Text => Column > Line.Text.Length ? "" : Line.Text.Substring(Column - 1, WidthInLine).Trim();

    public string Word => Text.ToUpperInvariant();

    public bool IsBlank => Text.Length == 0;

    /// <summary>Whether it holds anything but zero, which is what Fortran reads from a blank.</summary>
    public bool HasValue => !IsBlank && Parse(Text) is not 0;

    public bool IsUsed => Line.IsUsed(Column, Width);

    private int WidthInLine => Math.Clamp(Line.Text.Length - Column + 1, 0, Width);

    private string Place => Width <= 1 ? $"column {Column}" : $"columns {Column} to {Column + Width - 1}";

    private string Found => IsBlank ? "nothing" : Phrase.Quote(Text);

    /// <summary>A number as Fortran writes it, where an exponent may start with D; null for anything else.</summary>
    public static double? Parse(string text)
    {
        string plain = text.Replace('D', 'E').Replace('d', 'E');
        bool isNumber = double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        return isNumber && double.IsFinite(value) ? value : null;
    }

    public string Take()
    {
        Line.Use(Column, Width);
        return Text;
    }

    public string TakeWord() => Take().ToUpperInvariant();

    /// <summary>Lists its value, if it has one, as left out.</summary>
    public void Omit(string what) => Leave(what, mayChangeResults: true);

    /// <summary>Lists its value, if it has one, as one that changes no result.</summary>
    public void PassOver(string what) => Leave(what, mayChangeResults: false);

    public double Number(string what, double min = -Largest, double max = Largest)
    {
        if (!IsPacked && (Joins(Column - 1) || Joins(Column + Width - 1)))
            throw Fault($"The {what} runs outside {Place}.", "Line it up with the X marks in the header.");
        string text = Take();
        if (Parse(text) is not { } value)
            throw Fault($"Expected the {what} in {Place}, but found {Found}.", "Write a number there, with a point for decimals.");
        if (value >= min && value <= max)
            return value;
        bool isOpenAbove = max >= Largest && value < min;
        string range = isOpenAbove ? $"at least {Phrase.Number(min)}" : $"from {Phrase.Number(min)} to {Phrase.Number(max)}";
        throw Fault($"The {what} must be {range}, not {Text}.");
    }

    public int Integer(string what, int min = 0, int max = MaxCode)
    {
        double value = Number(what, min, max);
        return double.IsInteger(value) ? (int)value : throw Fault($"The {what} must be a whole number, not {Text}.");
    }

    public int Year() => Integer("year", min: 1800);

    /// <summary>From 1 for January.</summary>
    public int Month() => Integer("month", 1, 12);

    /// <summary>For a field that the format lets be blank.</summary>
    public double NumberOrZero(string what, double min = 0, double max = Largest) => IsBlank ? 0 : Number(what, min, max);

    public int IntegerOrZero(string what, int max = MaxCode) => IsBlank ? 0 : Integer(what, 0, max);

    /// <summary>For a field that should have a value. A blank is zero, as in Fortran, and is listed, since it may be a slip.</summary>
    public double NumberOrListedZero(string what, double min = -Largest, double max = Largest)
    {
        if (IsBlank)
            Line.Note($"a blank {what} is zero, as Fortran reads it");
        return NumberOrZero(what, min, max);
    }

    public string Choice(string what, params string[] words)
    {
        string word = TakeWord();
        return words.Contains(word) ? word : throw Fault($"Expected the {what} ({Phrase.List(words)}) in {Place}, but found {Found}.");
    }

    /// <summary>What the code in this field stands for.</summary>
    public T Find<T>(string what, IReadOnlyDictionary<int, T> known)
    {
        int code = Integer($"{what}'s code");
        return known.TryGetValue(code, out T? found) ? found : throw Fault($"The deck has no {what} {Text}.");
    }

    /// <summary>Files a value under the code in this field, which must be new.</summary>
    public void Declare<T>(string what, IDictionary<int, T> known, T value)
    {
        int code = Integer($"{what}'s code", 1);
        bool isNew = known.TryAdd(code, value);
        if (!isNew)
            throw Fault($"This file has the {what} {Text} twice.", "Keep one of the two.");
    }

    public ImportException Fault(string message, string remedy = "")
    {
        int column = Math.Min(Column, Line.Text.Length + 1);
        var span = new TextSpan(Line.File, Line.File.OffsetOf(Line.Number, column), WidthInLine);
        return new ImportException(Code.BadCell, Line.File.Path, span, message, remedy);
    }

    private void Leave(string what, bool mayChangeResults)
    {
        if (HasValue)
            Line.Note(what, mayChangeResults);
        Take();
    }

    /// <summary>Whether a number goes on from this column into the next.</summary>
    private bool Joins(int column)
    {
        if (column < 1 || column >= Line.Text.Length)
            return false;
        bool endsInNumber = Line.Text[column - 1] is (>= '0' and <= '9') or '.' or '-';
        bool nextGoesOn = Line.Text[column] is (>= '0' and <= '9') or '.';
        return endsInNumber && nextGoesOn;
    }
}
