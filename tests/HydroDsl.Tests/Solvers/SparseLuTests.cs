using HydroDsl.Runtime.Solvers.Sparse;

namespace HydroDsl.Tests.Solvers;

/// <summary>The factors' answers, multiplied back by a dense copy of the matrix.</summary>
public sealed class SparseLuTests
{
    [Theory]
    [InlineData(3)]
    [InlineData(64)]
    [InlineData(150)]
    public void Both_solves_hold_after_each_of_many_replacements(int size)
    {
        var random = new Random(size);
        double[] Draw(int sure) => [.. Enumerable.Range(0, size).Select(i => i == sure ? 4 + random.NextDouble() : random.Next(size) < 2 ? random.NextDouble() - 0.5 : 0)];
        double[][] matrix = [.. Enumerable.Range(0, size).Select(j => Draw((j + 1) % size))];
        var factors = new SparseLu(size);
        Assert.True(factors.Factor(Sparse(matrix), size));

        for (int round = 0; round < 400; round++)
        {
            double[] b = Draw(random.Next(size)), c = Draw(random.Next(size));
            for (int k = 0; k < size; k++)
            {
                factors.AddAtRow(k, b[k]);
                factors.AddAtColumn(k, c[k]);
            }
            Entry[] y = [.. factors.SolveTransposed()], x = [.. factors.Solve()];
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
        var factors = new SparseLu(3);

        Assert.False(factors.Factor(Sparse([[1, 2, 0], [2, 4, 0], [0, 0, 5]]), 3));
        Assert.True(factors.Holds(0) != factors.Holds(1) && factors.Holds(2));
        Assert.InRange(Assert.Single(factors.RowsWithoutPivot.ToArray()), 0, 1);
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
