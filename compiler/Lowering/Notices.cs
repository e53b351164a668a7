using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using static HydroDsl.Compiler.Diagnostics.NoticeText;

namespace HydroDsl.Compiler.Lowering;

/// <summary>Collects what a model relaxes, drops, rounds or averages. Those that say the same of several entities become one.</summary>
internal sealed class Notices(Func<TextSpan, Source> locate)
{
    private const int MostListedLines = 12;

    private readonly List<(string Text, string Name, TextSpan At)> notices = [];

    public void Add(string name, TextSpan at, string text) => notices.Add((text, name, at));

    public Notice[]? ToArray()
    {
        Notice[] merged = [.. notices.GroupBy(notice => notice.Text, Merge)];
        return merged.Length == 0 ? null : merged;
    }

    private Notice Merge(string text, IEnumerable<(string Text, string Name, TextSpan At)> alike)
    {
        Source[] places = [.. alike.Select(notice => notice.At).Distinct().Select(locate)];
        string names = NameList.Of(alike.Select(notice => notice.Name));
        int[] otherLines = [.. places.Where(place => place.File == places[0].File).Select(place => place.Line).Distinct().Skip(1)];
        string more = otherLines.Length > MostListedLines ? ", …" : "";
        string also = otherLines.Length == 0
            ? ""
            : $" See also line{(otherLines.Length > 1 ? "s" : "")} {string.Join(", ", otherLines.Take(MostListedLines))}{more}.";
        return new Notice(text.Replace(Names, names, StringComparison.Ordinal) + also, places[0]);
    }
}
