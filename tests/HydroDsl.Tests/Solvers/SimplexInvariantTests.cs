using System.Diagnostics;
using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Solvers.Dense;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Solvers.Simplex;
using HydroDsl.Runtime.Solvers.Sparse;

namespace HydroDsl.Tests.Solvers;

/// <summary>The simplex's assertions are on in every test of this assembly, although it is a Release build.</summary>
public sealed class SimplexInvariantTests
{
    [ModuleInitializer]
    internal static void CheckInvariantsInAllTests() => AppContext.SetSwitch(Invariants.SwitchName, true);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_corrupted_basis_trips_an_assertion(bool sparse)
    {
        var example = new WorkedExample();
        using CurveSimplex simplex = sparse ? new SparseSimplex(16) : new DenseSimplex();
        var basis = new CurveBasis(example.Compact);
        simplex.Load(example.Compact, example.Future, basis, 0);
        Assert.Equal(LpStatus.Optimal, simplex.Solve([30], 0));
        simplex.Save(basis);

        int basic = Array.FindIndex(basis.Breakpoints, place => place < 0);
        basis.Breakpoints[basic] = ~basis.Breakpoints[basic];

        var failure = Assert.Throws<UnreachableException>(() => simplex.Load(example.Compact, example.Future, basis, 0));
        Assert.Contains("one nonbasic variable for each column", failure.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_tableau_that_disagrees_with_the_matrix_trips_a_costly_assertion(bool sparse)
    {
        var example = new WorkedExample();
        using CurveSimplex simplex = sparse
            ? new SparseSimplex(16) { ChecksEveryStep = true }
            : new DenseSimplex { ChecksEveryStep = true };
        simplex.Load(example.Compact, example.Future, new CurveBasis(example.Compact), 0);

        foreach (ref double entry in example.Compact.Values[0].AsSpan())
            entry *= 2;

        var failure = Assert.Throws<UnreachableException>(() => simplex.Solve([30], 0));
        Assert.Contains("must agree with the matrix", failure.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void An_update_of_the_factors_with_a_zero_pivot_trips_an_assertion()
    {
        var matrix = new SparseVectors();
        matrix.Add(0, 2);
        matrix.Close();
        var factors = new SparseLu(1);
        Assert.True(factors.Factor(matrix, 1));

        Assert.Throws<UnreachableException>(() => factors.TryReplace(0, pivot: 0));
    }
}
