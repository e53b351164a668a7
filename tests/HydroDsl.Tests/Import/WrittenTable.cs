using System.Globalization;

namespace HydroDsl.Tests.Import;

/// <summary>A table that an import wrote, read without the product's help. Columns go by their names without units.</summary>
internal sealed class WrittenTable
{
    private readonly Dictionary<string, int> columns;
    private readonly string[][] rows;

    public WrittenTable(string folder, string name)
    {
        string[][] lines = [.. File.ReadLines(Path.Combine(folder, name + ".csv")).Select(line => line.Split(','))];
        columns = lines[0].Index().ToDictionary(header => header.Item.Split(" [")[0], header => header.Index);
        rows = lines[1..];
    }

    public int Count => rows.Length;

    public string[] Texts(string column) => [.. rows.Select(row => row[columns[column]])];

    /// <summary>An empty cell is NaN.</summary>
    public double[] this[string column] => [.. Enumerable.Range(0, Count).Select(row => this[row, column])];

    public double this[int row, string column] =>
        rows[row][columns[column]] is [_, ..] text ? double.Parse(text, CultureInfo.InvariantCulture) : double.NaN;

    /// <summary>The cell in the row that starts with a name.</summary>
    public double this[string name, string column] => this[Array.FindIndex(rows, row => row[0] == name), column];
}
