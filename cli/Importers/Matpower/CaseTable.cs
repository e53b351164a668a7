using System.Buffers;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Sources;

namespace HydroDsl.Cli.Importers.Matpower;

/// <summary>One of a case's matrices, read by MATPOWER's names for its columns. It remembers which columns were read.</summary>
internal sealed class CaseTable
{
    private static readonly SearchValues<char> CellEnds = SearchValues.Create(" \t\n,;]");

    private readonly SourceFile file;
    private readonly Matrix matrix;
    private readonly HashSet<int> read = [];

    public CaseTable(SourceFile file, string name, Matrix matrix, string[] columns)
    {
        this.file = file;
        this.matrix = matrix;
        Name = name;
        Columns = columns;
        Rows = [.. Enumerable.Range(1, matrix.Columns == 0 ? 0 : matrix.Rows).Select(number => new Row(this, number))];

        // With a number missing, the rest of a row would stand in the wrong columns. Only rows of costs say how long they are.
        if (columns == CaseFormat.Cost || Rows.Length == 0)
            return;
        int usual = Rows.CountBy(row => row.Length).MaxBy(count => count.Value).Key;
        if (Array.Find(Rows, row => row.Length != usual) is { } odd)
            throw odd.Fault(0, $"This row of {name} has {Phrase.Count(odd.Length, "number")}, where others have {usual}.");
    }

    public string Name { get; }

    public string[] Columns { get; }

    public Row[] Rows { get; }

    /// <summary>Those that hold something other than zeros.</summary>
    public IEnumerable<string> UnreadColumns => Enumerable.Range(0, matrix.Columns).Where(HasUnreadValues).Select(LabelOf);

    private bool HasUnreadValues(int column) => !read.Contains(column) && Rows.Any(row => matrix[row.Number - 1, column].Value != 0);

    private string LabelOf(int column) => column < Columns.Length ? Columns[column] : $"column {column + 1}";

    /// <param name="number">From 1, as MATPOWER counts.</param>
    internal sealed class Row(CaseTable table, int number)
    {
        public int Number => number;

        public int Length => Enumerable.Range(0, table.matrix.Columns).Count(column => !CellAt(column).IsMissing);

        public double this[string column] => this[IndexOf(column)];

        /// <summary>The number in a column, counted from 0. It must be finite.</summary>
        public double this[int column]
        {
            get
            {
                double value = Limit(column);
                return double.IsFinite(value) ? value : throw Fault(column, $"{table.LabelOf(column)} must be finite.");
            }
        }

        public bool Has(string column) => IndexOf(column) < table.matrix.Columns;

        /// <summary>A number that may be infinite. Beyond what a case can hold, it is.</summary>
        public double Limit(string column) => Limit(IndexOf(column));

        public int Integer(string column, int min, int max)
        {
            double value = this[column];
            if (double.IsInteger(value) && value >= min && value <= max)
                return (int)value;
            throw Fault(column, $"{column} must be a whole number from {min} to {max:N0}, not {Phrase.Number(value)}.");
        }

        public ImportException Fault(string column, string message) => Fault(IndexOf(column), message);

        public ImportException Fault(int column, string message)
        {
            int offset = CellAt(column < table.matrix.Columns ? column : 0).Offset;
            int length = table.file.Text.AsSpan(offset).IndexOfAny(CellEnds);
            return MatlabLexer.Fault(table.file, offset, Math.Max(0, length), message, "Check it against the MATPOWER case format.");
        }

        private int IndexOf(string column) => Array.IndexOf(table.Columns, column);

        private Cell CellAt(int column) => table.matrix[number - 1, column];

        private double Limit(int column)
        {
            if (column >= table.matrix.Columns || CellAt(column).IsMissing)
                throw Fault(0, $"This row of {table.Name} has {Phrase.Count(Length, "number")}, and number {column + 1} is needed.");
            table.read.Add(column);
            double value = CellAt(column).Value;
            if (double.IsNaN(value))
                throw Fault(column, $"{table.LabelOf(column)} is not a number.");
            return Math.Abs(value) < Limits.Magnitude ? value : value * double.PositiveInfinity;
        }
    }
}
