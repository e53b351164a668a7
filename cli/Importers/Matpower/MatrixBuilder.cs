namespace HydroDsl.Cli.Importers.Matpower;

/// <summary>The operations that make matrices. It counts their cells, so that no file can exhaust time or memory.</summary>
internal sealed class MatrixBuilder(TokenStream tokens)
{
    /// <summary>The largest public case, of 82,000 buses, has a tenth of this in its largest matrix.</summary>
    private const long MaxCells = 20_000_000;

    private const long MaxCellsInAll = 10 * MaxCells;

    private long cellsInAll;

    public Matrix Build(Token at, double rows, double columns, Func<int, int, Cell> cellAt)
    {
        if (!(rows >= 0 && columns >= 0 && Math.Max(1, rows) * Math.Max(1, columns) <= MaxCells))
            throw tokens.Fault(at, $"A matrix may have from 0 to {MaxCells:N0} numbers.");
        var cells = new Cell[(int)rows * (int)columns];
        Charge(at, cells.Length);
        for (int k = 0; k < cells.Length; k++)
            cells[k] = cellAt(k / (int)columns, k % (int)columns);
        return new Matrix((int)rows, (int)columns, cells);
    }

    public Matrix Map(Token at, Matrix matrix, Func<double, double> function)
    {
        Charge(at, matrix.Cells.Length);
        return matrix.Map(function);
    }

    /// <summary>Element by element. A single row or column is repeated to fit the other side.</summary>
    public Matrix Combine(Token at, Matrix left, Matrix right, Func<double, double, double> operation)
    {
        int CommonSize(int a, int b)
        {
            if (a != b && a != 1 && b != 1)
                throw tokens.Fault(at, "The two sides have different sizes.");
            return a == 1 ? b : a;
        }

        Cell CellAt(int row, int column)
        {
            Cell a = left[row % left.Rows, column % left.Columns];
            Cell b = right[row % right.Rows, column % right.Columns];
            int offset = left.IsScalar && !right.IsScalar ? b.Offset : a.Offset;
            return new Cell(operation(a.Value, b.Value), offset, a.IsMissing || b.IsMissing);
        }

        return Build(at, CommonSize(left.Rows, right.Rows), CommonSize(left.Columns, right.Columns), CellAt);
    }

    /// <summary>Joins the elements in square brackets. Short rows, which costs often have, are filled with missing cells.</summary>
    public Matrix Join(Token at, List<List<Matrix>> lines)
    {
        List<Cell[]> rows = [];
        foreach (List<Matrix> line in lines)
        {
            Matrix[] parts = [.. line.Where(part => part.Cells.Length > 0)];
            if (Array.Find(parts, part => part.Rows != parts[0].Rows) is not null)
                throw tokens.Fault(at, "The parts that stand side by side in this matrix have different heights.");
            Charge(at, parts.Sum(part => (long)part.Cells.Length));
            for (int row = 0; parts.Length > 0 && row < parts[0].Rows; row++)
                rows.Add([.. parts.SelectMany(part => new ArraySegment<Cell>(part.Cells, row * part.Columns, part.Columns))]);
        }
        int columns = rows.Select(row => row.Length).DefaultIfEmpty().Max();
        Cell CellAt(int row, int column) =>
            column < rows[row].Length ? rows[row][column] : new Cell(0, rows[row][0].Offset, IsMissing: true);
        return Build(at, rows.Count, columns, CellAt);
    }

    public Matrix Select(Token at, Matrix matrix, int[] rows, int[] columns)
    {
        if (rows.Any(row => row >= matrix.Rows) || columns.Any(column => column >= matrix.Columns))
            throw tokens.Fault(at, $"This index is beyond the matrix, which has {matrix.Rows} rows and {matrix.Columns} columns.");
        return Build(at, rows.Length, columns.Length, (row, column) => matrix[rows[row], columns[column]]);
    }

    /// <summary>A matrix with some cells replaced. It grows to hold them, and loses rows or columns that are set to [].</summary>
    public Matrix Replace(Token at, Matrix matrix, int[] rows, int[] columns, Matrix values)
    {
        if (values is { Rows: 0, Columns: 0 })
            return Remove(at, matrix, rows, columns);

        long count = (long)rows.Length * columns.Length;
        bool areVectors = Math.Min(rows.Length, columns.Length) <= 1 && Math.Min(values.Rows, values.Columns) <= 1;
        bool hasSameShape = values.Cells.Length == count && (values.Rows == rows.Length || areVectors);
        if (!values.IsScalar && !hasSameShape)
            throw tokens.Fault(at, $"This puts {values.Rows} by {values.Columns} values in {rows.Length} by {columns.Length} places.");

        int height = rows.Select(row => row + 1).Append(matrix.Rows).Max();
        int width = columns.Select(column => column + 1).Append(matrix.Columns).Max();
        Cell Old(int row, int column) => row < matrix.Rows && column < matrix.Columns ? matrix[row, column] : new Cell(0, at.Start);
        Matrix result = Build(at, height, width, Old);
        Charge(at, count);
        for (int k = 0; k < count; k++)
        {
            int row = rows[k / columns.Length];
            int column = columns[k % columns.Length];
            result.Cells[row * width + column] = values.Cells[values.IsScalar ? 0 : k];
        }
        return result;
    }

    /// <summary>The places, from 0, that a subscript names.</summary>
    public int[] Places(Token at, Matrix subscript)
    {
        Charge(at, subscript.Cells.Length);
        if (subscript.IsLogical)
            return [.. Enumerable.Range(0, subscript.Cells.Length).Where(k => subscript.Cells[k].Value != 0)];
        if (subscript.Cells.Any(cell => !double.IsInteger(cell.Value) || cell.Value is < 1 or > MaxCells))
            throw tokens.Fault(at, $"An index must be a whole number from 1 to {MaxCells:N0}.");
        return Array.ConvertAll(subscript.Cells, cell => (int)cell.Value - 1);
    }

    private Matrix Remove(Token at, Matrix matrix, int[] rows, int[] columns)
    {
        int[] allRows = [.. Enumerable.Range(0, matrix.Rows)];
        int[] allColumns = [.. Enumerable.Range(0, matrix.Columns)];

        // This refuses an index beyond the matrix.
        Select(at, matrix, rows, columns);
        if (columns.SequenceEqual(allColumns))
            return Select(at, matrix, [.. allRows.Except(rows)], allColumns);
        if (rows.SequenceEqual(allRows))
            return Select(at, matrix, allRows, [.. allColumns.Except(columns)]);
        throw tokens.Fault(at, "Only whole rows or columns can be removed.");
    }

    private void Charge(Token at, long cells)
    {
        cellsInAll += cells;
        if (cellsInAll > MaxCellsInAll)
            throw tokens.Fault(at, $"This file computes more than {MaxCellsInAll:N0} numbers.", "Save the case with MATPOWER's savecase.");
    }
}
