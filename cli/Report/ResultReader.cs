using System.Globalization;
using nietras.SeparatedValues;

namespace HydroDsl.Cli.Report;

/// <summary>Walks the rows of a CSV table that this run has just written, without holding the table in memory.</summary>
internal sealed class ResultReader : IDisposable
{
    private readonly SepReader reader;

    public ResultReader(string path)
    {
        // Columns go by position, so the header is read as a row: Sep would refuse one that repeats a name.
        var options = new SepReaderOptions(Sep.New(','))
        {
            HasHeader = false,
            Unescape = true,
            DisableColCountCheck = true,
            DisableFastFloat = true,
        };
        reader = options.FromFile(path);
        bool hasHeader = reader.MoveNext();
        Headers = new string[hasHeader ? reader.Current.ColCount : 0];
        for (int column = 0; column < Headers.Length; column++)
            Headers[column] = this[column].ToString();
    }

    public string[] Headers { get; }

    /// <summary>A cell of the current row, without its quotes.</summary>
    public ReadOnlySpan<char> this[int column] => reader.Current[column].Span;

    /// <summary>Moves to the next row, and returns whether there is one.</summary>
    public bool Next() => reader.MoveNext();

    /// <summary>NaN for an empty cell.</summary>
    public double Number(int column)
    {
        ReadOnlySpan<char> cell = this[column];
        return cell.IsEmpty ? double.NaN : double.Parse(cell, NumberStyles.Float, CultureInfo.InvariantCulture);
    }

    /// <summary>Reads the remaining rows as numbers. A column that is not asked for is NaN.</summary>
    public List<double[]> ReadNumbers(Func<int, bool> isWanted)
    {
        List<double[]> rows = [];
        while (Next())
        {
            var row = new double[Headers.Length];
            for (int column = 0; column < row.Length; column++)
                row[column] = isWanted(column) ? Number(column) : double.NaN;
            rows.Add(row);
        }
        return rows;
    }

    public void Dispose() => reader.Dispose();
}
