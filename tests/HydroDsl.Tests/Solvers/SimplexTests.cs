using CsCheck;
using HydroDsl.Runtime.Solvers;
using HydroDsl.Runtime.Solvers.Dense;
using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Solvers.Simplex;
using HydroDsl.Runtime.Solvers.Sparse;

namespace HydroDsl.Tests.Solvers;

/// <summary>The built-in simplexes against HiGHS, which gets each LP with all its cuts, well scaled and from scratch.</summary>
public sealed class SimplexTests
{
    [Theory]
    [InlineData(false, 10, 0, 700)]
    [InlineData(false, 10, 4, 700)]
    [InlineData(false, 35, 2, 150)]
    [InlineData(true, 10, 0, 400)]
    [InlineData(true, 10, 4, 400)]
    [InlineData(true, 120, 2, 80)]
    public void Every_answer_agrees_with_highs_and_few_need_the_fallback(bool sparse, int maxRows, double decades, int stages)
    {
        using CurveSimplex simplex = sparse
            ? new SparseSimplex(1024) { ChecksEveryStep = true }
            : new DenseSimplex { ChecksEveryStep = true };
        var stream = new PCG((uint)maxRows, (ulong)stages);
        Dictionary<LpStatus, int> seen = [];
        int needlessFallbacks = 0;
        foreach (int seed in Gen.Int[0, int.MaxValue].Array[stages].Generate(stream, null, out _))
        {
            var stage = new RandomStage(seed, maxRows, decades);
            var reference = new RandomStage(seed, maxRows, decades: 0);
            CompactLp? compact = CompactFormOf(stage);
            var basis = compact is null ? null : new CurveBasis(compact);
            for (int outcome = 0; outcome < RandomStage.Outcomes; outcome++)
            {
                LpSolution exact = Highs.Solve(reference.WithAllCuts(outcome, RandomStage.Incoming));
                seen[exact.Status] = seen.GetValueOrDefault(exact.Status) + 1;
                if (compact is null)
                    continue;

                // Every other outcome goes through a saved basis, and the rest follow from the one before.
                if (outcome % 2 == 0)
                    simplex.Load(compact, stage.Future, basis!, outcome);
                LpStatus status = simplex.Solve(RandomStage.Incoming, outcome);
                if (status != LpStatus.Optimal)
                {
                    needlessFallbacks += exact.Status == LpStatus.Optimal ? 1 : 0;
                    continue;
                }
                bool agrees =
                    exact.Status == LpStatus.Optimal && Math.Abs(exact.Objective - simplex.Objective) <= Tolerance(exact.Objective);
                Assert.True(agrees, $"Seed {seed}, outcome {outcome}: {exact.Status} {exact.Objective}, not {simplex.Objective}.");
                CheckPoint(simplex, stage, outcome);
                if (outcome == 0)
                    CheckSlopes(simplex, reference);
                simplex.Save(basis!);
            }
        }

        int optimal = seen[LpStatus.Optimal];
        bool hasEveryVerdict = seen[LpStatus.Infeasible] > stages / 10 && seen[LpStatus.Unbounded] > 0 && optimal > 2 * stages;
        Assert.True(hasEveryVerdict, string.Join(", ", seen));
        Assert.True(needlessFallbacks <= optimal / 100, $"{needlessFallbacks} of {optimal} needed the fallback.");
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void The_worked_example_takes_the_steps_that_the_docs_show(bool sparse)
    {
        var example = new WorkedExample();
        using CurveSimplex simplex = sparse ? new SparseSimplex(16) : new DenseSimplex();
        simplex.Load(example.Compact, example.Future, new CurveBasis(example.Compact), 0);

        void AssertSolve(double water, long pivots, double cost, double[] expectedValues, double[] expectedDuals)
        {
            long pivotsBefore = simplex.Pivots;
            Assert.Equal(LpStatus.Optimal, simplex.Solve([water], 0));
            var values = new double[expectedValues.Length];
            var duals = new double[expectedDuals.Length];
            simplex.ReadSolution(values, duals, []);

            Assert.Equal(pivots, simplex.Pivots - pivotsBefore);
            Near.Equal(cost, simplex.Objective);
            Assert.All(expectedValues.Zip(values), pair => Near.Equal(pair.First, pair.Second));
            Assert.All(expectedDuals.Zip(duals), pair => Near.Equal(pair.First, pair.Second));
        }

        // The values are storage, hydro, coal, gas and deficit. The duals are those of the water and the load.
        AssertSolve(water: 70, pivots: 1, cost: 600, [0, 70, 30, 0, 0], [-20, 20]);
        AssertSolve(water: 5, pivots: 1, cost: 5800, [0, 5, 40, 50, 5], [-500, 500]);
    }

    [Fact]
    public void A_fallback_gets_the_verdict_of_highs()
    {
        using var solver = new StageSolver(CancellationToken.None);
        for (int seed = 0; seed < 300; seed++)
        {
            var stage = new RandomStage(seed, 8, 0);
            var problem = new Subproblem(stage.Lp, stage.Future, CompactFormOf(stage));
            LpSolution exact = Highs.Solve(stage.WithAllCuts(1, RandomStage.Incoming));
            solver.Load(problem, new WarmStart(problem), 1);
            LpStatus status = solver.Solve(RandomStage.Incoming, 1);

            Assert.Equal(exact.Status == LpStatus.Optimal, status == LpStatus.Optimal);
            if (status == LpStatus.Optimal)
                Near.Equal(exact.Objective, solver.Objective);
        }
        Assert.InRange(solver.Fallbacks, 10, 150);
    }

    [Fact]
    public void The_dense_simplex_allocates_nothing()
    {
        using var simplex = new DenseSimplex();
        long allocated = 0;
        for (int seed = 0; seed < 100; seed++)
        {
            var stage = new RandomStage(seed, 10, 0);
            CompactLp? compact = CompactFormOf(stage);
            if (compact is null)
                continue;
            simplex.Load(compact, stage.Future, new CurveBasis(compact), 0);
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (int outcome = 0; outcome < RandomStage.Outcomes; outcome++)
                simplex.Solve(RandomStage.Incoming, outcome);

            // The first calls compile code, which allocates.
            allocated += seed < 50 ? 0 : GC.GetAllocatedBytesForCurrentThread() - before;
        }
        Assert.Equal(0, allocated);
    }

    private static CompactLp? CompactFormOf(RandomStage stage) =>
        CompactLp.TryCreate(stage.Lp, stage.Future.Weight, stage.Future.LowerBound);

    private static double Tolerance(double objective) => 1e-6 * Math.Max(1, Math.Abs(objective));

    /// <summary>The expanded solution is feasible in the original LP, and costs what the solver says.</summary>
    private static void CheckPoint(CurveSimplex simplex, RandomStage stage, int outcome)
    {
        LinearProgram lp = stage.WithAllCuts(outcome, RandomStage.Incoming);
        var x = new double[lp.Columns];
        simplex.ReadSolution(x, new double[lp.Rows], []);
        x[^1] = simplex.FutureValue;

        Near.Equal(simplex.Objective, x.Select((value, j) => value * lp.Cost[j]).Sum());
        for (int i = 0; i < lp.Rows; i++)
        {
            int[] entries = [.. Enumerable.Range(lp.RowStart[i], lp.RowEnd(i) - lp.RowStart[i])];
            double slack = 1e-6 * (1 + entries.Sum(k => Math.Abs(lp.Value[k] * x[lp.Column[k]])));
            Assert.InRange(entries.Sum(k => lp.Value[k] * x[lp.Column[k]]), lp.RowLower[i] - slack, lp.RowUpper[i] + slack);
        }
        for (int j = 0; j < stage.Lp.Columns; j++)
            Assert.InRange(x[j], lp.Lower[j] - 1e-9 * Math.Abs(x[j]), lp.Upper[j] + 1e-9 * Math.Abs(x[j]));
    }

    /// <summary>The slopes make a cut that stays below the optimum at other incoming states.</summary>
    private static void CheckSlopes(CurveSimplex simplex, RandomStage reference)
    {
        var slopes = new double[2];
        simplex.AddSlopes(slopes, 1);
        Cut cut = Cut.Through(simplex.Objective, slopes, RandomStage.Incoming);
        double[] above = [3.2, -1.1];
        double[] below = [2.8, -0.9];
        foreach (double[] other in new[] { above, below })
        {
            LpSolution moved = Highs.Solve(reference.WithAllCuts(0, other));
            if (moved.Status == LpStatus.Optimal)
                Assert.True(cut.At(other) <= moved.Objective + Tolerance(moved.Objective));
        }
    }
}
