using HydroDsl.Runtime.Solvers.Sparse;

namespace HydroDsl.Tests.Solvers;

/// <summary>The factors' answers, multiplied back by a dense copy of the matrix.</summary>
public sealed class SparseLuTests
{
    [Theory]
    [InlineData(3)]
    [InlineData(64)]
    [InlineData(150)]
    public void Ftran_and_btran_hold_after_each_of_many_updates(int size)
    {
        var random = new Random(size);
        double[] Draw(int dominantRow) => DrawColumn(random, size, dominantRow);
        double[][] matrix = [.. Enumerable.Range(0, size).Select(j => Draw((j + 1) % size))];
        var factors = new SparseLu(size);
        Assert.True(factors.Factor(Sparse(matrix), size));

        for (int round = 0; round < 400; round++)
        {
            double[] b = Draw(random.Next(size));
            double[] c = Draw(random.Next(size));
            for (int k = 0; k < size; k++)
            {
                factors.AddAtRow(k, b[k]);
                factors.AddAtColumn(k, c[k]);
            }
            Entry[] y = [.. factors.SolveTransposed()];
            Entry[] x = [.. factors.Solve()];
            for (int k = 0; k < size; k++)
            {
                Assert.Equal(b[k], x.Sum(entry => matrix[entry.Index][k] * entry.Value), 1e-8);
                Assert.Equal(c[k], y.Sum(entry => matrix[k][entry.Index] * entry.Value), 1e-8);
            }

            Entry pivot = x.MaxBy(entry => Math.Abs(entry.Value));
            Assert.True(factors.TryReplace(pivot.Index, pivot.Value));
            matrix[pivot.Index] = b;
            if (factors.IsStale)
                Assert.True(factors.Factor(Sparse(matrix), size));
        }
    }

    [Fact]
    public void A_dependent_column_is_left_out_and_its_row_is_named()
    {
        double[][] columns =
        [
            [1, 2, 0],
            [2, 4, 0],
            [0, 0, 5],
        ];
        var factors = new SparseLu(3);

        Assert.False(factors.Factor(Sparse(columns), 3));
        Assert.True(factors.Holds(0) != factors.Holds(1) && factors.Holds(2));
        Assert.InRange(Assert.Single(factors.RowsWithoutPivot.ToArray()), 0, 1);
    }

    /// <summary>A column with one large entry, and about two small ones.</summary>
    private static double[] DrawColumn(Random random, int size, int dominantRow)
    {
        var column = new double[size];
        for (int i = 0; i < size; i++)
        {
            if (i == dominantRow)
                column[i] = 4 + random.NextDouble();
            else if (random.Next(size) < 2)
                column[i] = random.NextDouble() - 0.5;
        }
        return column;
    }

    private static SparseVectors Sparse(double[][] columns)
    {
        var vectors = new SparseVectors();
        foreach (double[] column in columns)
        {
            vectors.Reserve(column.Length);
            foreach (var (row, value) in column.Index().Where(entry => entry.Item != 0))
                vectors.Add(row, value);
            vectors.Close();
        }
        return vectors;
    }
}
