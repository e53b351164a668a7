using System.Globalization;

namespace HydroDsl.Cli.Report;

/// <summary>Walks a result table without holding it. No cell of one has a line break.</summary>
internal sealed class CsvRows : IDisposable
{
    private readonly StreamReader reader;
    private readonly List<int> ends = [];
    private string line = "";

    public CsvRows(string path)
    {
        reader = new StreamReader(path);
        Next();
        Headers = new string[ends.Count];
        for (int k = 0; k < Headers.Length; k++)
            Headers[k] = Text(k);
    }

    public string[] Headers { get; }

    /// <summary>The cell as written, with any quotes.</summary>
    public ReadOnlySpan<char> this[int column] => line.AsSpan((column == 0 ? 0 : ends[column - 1] + 1)..ends[column]);

    public bool Next()
    {
        if (reader.ReadLine() is not { } next)
            return false;
        line = next;
        ends.Clear();
        bool quoted = false;
        for (int i = 0; i < next.Length; i++)
        {
            quoted ^= next[i] == '"';
            if (next[i] == ',' && !quoted)
                ends.Add(i);
        }
        ends.Add(next.Length);
        return true;
    }

    public string Text(int column) => this[column] is ['"', .. var inner, '"'] ? inner.ToString().Replace("\"\"", "\"", StringComparison.Ordinal) : this[column].ToString();

    /// <summary>NaN for an empty cell.</summary>
    public double Number(int column) => this[column].IsEmpty ? double.NaN : double.Parse(this[column], NumberStyles.Float, CultureInfo.InvariantCulture);

    public void Dispose() => reader.Dispose();
}
