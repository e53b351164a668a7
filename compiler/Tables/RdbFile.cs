using System.Text.RegularExpressions;
using HydroDsl.Compiler.Tables.Cells;

namespace HydroDsl.Compiler.Tables;

/// <summary>
/// The RDB files of the U.S. Geological Survey. Below its header, a table has a row of widths and types such as "5s 15s 20d 14n".
/// A file of several sites has comments, a header and such a row for each, and their columns differ.
/// </summary>
internal static partial class RdbFile
{
    private const int MaxCells = Limits.TableBytes / 4;

    /// <summary>
    /// Whether the row below a header gives widths and types, for all columns but a few that may have been added since. In a table of
    /// durations such as "5s" and "1d", the next row would look the same.
    /// </summary>
    public static bool BeginsAt(Grid grid, int header)
    {
        if (header < 0 || header + 1 >= grid.Rows.Count)
            return false;
        int formats = CountFormats(grid, header + 1);
        return formats >= 2 && 2 * formats > grid.Rows[header].Extent && CountFormats(grid, header + 2) == 0;
    }

    /// <summary>One table with the columns of all sites, whose first row is its header. Null if it would be too large.</summary>
    public static Grid? Join(Grid grid, int header)
    {
        List<string> names = [];
        List<(TableRow Row, Site Site)> rows = [];
        Site site = new([], grid.Rows[header]);
        for (int r = header; r < grid.Rows.Count; r++)
        {
            if (grid.Rows[r].Extent == 0 || grid[grid.Rows[r], 0] is ['#', ..])
                continue;
            if (BeginsAt(grid, r))
            {
                site = new Site(PlaceColumns(grid, grid.Rows[r], names), grid.Rows[r + 1]);
                r++;
            }
            else
            {
                rows.Add((grid.Rows[r], site));
            }
            if ((rows.Count + 1L) * names.Count > MaxCells)
                return null;
        }

        var joined = new Grid();
        foreach (string name in names)
            joined.AddCell(name);
        joined.EndRow(grid.Rows[header].Line);
        foreach (var (row, owner) in rows)
            AddRow(joined, names.Count, grid, row, owner);
        return joined;
    }

    private static int CountFormats(Grid grid, int r)
    {
        if (r >= grid.Rows.Count)
            return 0;
        TableRow row = grid.Rows[r];
        return Enumerable.Range(0, row.Extent).Count(column => Format().IsMatch(grid[row, column]));
    }

    /// <summary>For each column of the joined table, which of a site's it is. A name that is new adds a column.</summary>
    private static Dictionary<int, int> PlaceColumns(Grid grid, TableRow header, List<string> names)
    {
        Dictionary<int, int> columns = [];
        for (int column = 0; column < header.Extent; column++)
        {
            string name = grid[header, column].ToString();
            int known = names.IndexOf(name);
            if (known >= 0 && !columns.ContainsKey(known))
            {
                columns[known] = column;
            }
            else
            {
                columns[names.Count] = column;
                names.Add(name);
            }
        }
        return columns;
    }

    private static void AddRow(Grid joined, int width, Grid grid, TableRow row, Site site)
    {
        for (int place = 0; place < width; place++)
        {
            ReadOnlySpan<char> text = site.Columns.TryGetValue(place, out int column) ? grid[row, column] : [];

            // Where a gauge gave no reading, a column of numbers has a code such as Ice, Eqp or ***.
            bool isCode = !text.IsEmpty && grid[site.Formats, column] is [.., 'n' or 'N'] && !text.ContainsAnyInRange('0', '9');
            if (isCode)
                joined.Flaws[(row.Line, place)] = CellFlaw.Code(text.ToString());
            joined.AddCell(isCode ? [] : text);
        }

        // Cells beyond the site's header are kept, so that the row is refused as too long.
        for (int column = site.Columns.Count; column < row.Extent; column++)
            joined.AddCell(grid[row, column]);
        joined.EndRow(row.Line);
    }

    [GeneratedRegex(@"^\d+[sdn]$", RegexOptions.IgnoreCase)]
    private static partial Regex Format();

    /// <param name="Columns">For each column of the joined table that the site has, the site's own.</param>
    /// <param name="Formats">Its row of widths and types.</param>
    private sealed record Site(Dictionary<int, int> Columns, TableRow Formats);
}
