using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Compiler.Sampling;

/// <summary>Collects what a model relaxes, drops, rounds or averages. Notices that say the same of several entities become one.</summary>
internal sealed class NoticeList(Func<TextSpan, Source> locate)
{
    private const int MaxListedLines = 12;

    private readonly List<Entry> entries = [];

    /// <param name="text">With <see cref="NoticeText.Names"/> where the names go.</param>
    public void Add(string name, TextSpan at, string text) => entries.Add(new Entry(name, at, text));

    /// <summary>Null if there are none.</summary>
    public Notice[]? ToArray() => entries.Count == 0 ? null : [.. entries.GroupBy(entry => entry.Text, Merge)];

    private static string SeeAlso(Source[] places)
    {
        IEnumerable<Source> inFirstFile = places.Where(place => place.File == places[0].File);
        int[] otherLines = [.. inFirstFile.Select(place => place.Line).Distinct().Skip(1)];
        if (otherLines.Length == 0)
            return "";
        string noun = otherLines.Length > 1 ? "lines" : "line";
        string more = otherLines.Length > MaxListedLines ? ", …" : "";
        return $" See also {noun} {string.Join(", ", otherLines.Take(MaxListedLines))}{more}.";
    }

    private Notice Merge(string text, IEnumerable<Entry> alike)
    {
        Source[] places = [.. alike.Select(entry => entry.At).Distinct().Select(locate)];
        string names = NameList.Of(alike.Select(entry => entry.Name));
        return new Notice(text.Replace(NoticeText.Names, names, StringComparison.Ordinal) + SeeAlso(places), places[0]);
    }

    private readonly record struct Entry(string Name, TextSpan At, string Text);
}
