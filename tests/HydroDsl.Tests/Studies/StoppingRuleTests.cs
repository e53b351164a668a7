using HydroDsl.Runtime;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Studies.Ddp;
using HydroDsl.Runtime.Studies.Decomposition;
using HydroDsl.Runtime.Studies.Sddp;

namespace HydroDsl.Tests.Studies;

/// <summary>The rules that end training, on logs that are written by hand.</summary>
public sealed class StoppingRuleTests
{
    private const double NoGap = double.PositiveInfinity;

    private static readonly StudySettings Unlimited = new("s", StudyMethod.Sddp);

    [Theory]
    [InlineData(new double[] { 100, 100 }, false)] // A window of two needs three bounds.
    [InlineData(new double[] { 100, 100, 100 }, true)]
    [InlineData(new double[] { 0, 99.5, 99.9, 100 }, true)]
    [InlineData(new double[] { 0, 98.5, 99.9, 100 }, false)]
    [InlineData(new double[] { -100.5, -100, -100 }, true)]
    [InlineData(new double[] { -102, -100, -100 }, false)]
    [InlineData(new double[] { 0, 0, 0 }, true)]
    public void The_bound_stalls_when_it_rose_by_at_most_the_tolerance_in_the_window(double[] bounds, bool isMet)
    {
        Iteration[] log = Array.ConvertAll(bounds, bound => new Iteration(bound, Cost: 1));

        Assert.Equal(isMet, new BoundStalling(Tolerance: 0.01, Window: 2).IsMet(log));
    }

    [Theory]
    [InlineData(10, 7, true)]
    [InlineData(10, 8, false)]
    [InlineData(40, 39, false)]
    [InlineData(41, 40, true)]
    public void An_infeasible_path_in_the_window_puts_off_a_stall_for_twenty_windows(int iterations, int infeasible, bool isMet)
    {
        Iteration[] log = Flat(iterations);
        log[infeasible] = log[infeasible] with { Cost = double.NaN };

        Assert.Equal(isMet, new BoundStalling(Tolerance: 0.01, Window: 2).IsMet(log));
    }

    [Fact]
    public void The_limits_are_met_when_they_are_reached_but_time_does_not_stop_the_first_iteration()
    {
        StudySettings study = Unlimited with { Iterations = 5, TimeLimitSeconds = 60 };

        Assert.Null(TrainingLimits.Check(study, iterations: 4, seconds: 59));
        Assert.Null(TrainingLimits.Check(study, iterations: 0, seconds: 99));
        Assert.Equal(RunStatus.TimeLimit, TrainingLimits.Check(study, iterations: 1, seconds: 60));
        Assert.Equal(RunStatus.IterationLimit, TrainingLimits.Check(study, iterations: 5, seconds: 99));
        Assert.Equal(RunStatus.IterationLimit, TrainingLimits.Check(study with { Iterations = 0 }, iterations: 0, seconds: 0));
        Assert.Null(TrainingLimits.Check(Unlimited, int.MaxValue, 1e9));
    }

    [Theory]
    [InlineData(110, 15, 25.0 / 125)]
    [InlineData(98, 5, 5.0 / 103)] // A mean below the bound is luck, so the half-width still counts.
    [InlineData(100, 0, 0)]
    [InlineData(90, 5, NoGap)]
    [InlineData(double.PositiveInfinity, double.NaN, NoGap)]
    public void The_gap_from_a_bound_of_100_reaches_to_the_top_of_the_interval(double mean, double halfWidth, double gap) =>
        Assert.Equal(gap, GapTest.RelativeGap(100, Estimate(mean, halfWidth)), 12);

    [Fact]
    public void Gap_tests_take_a_fifth_of_the_LPs_and_keep_their_schedule_through_a_checkpoint()
    {
        var test = new GapTest();
        Assert.True(test.IsDue(0));
        Assert.Equal(NoGap, test.Gap);

        test.Record(100, Estimate(110, 15), solvesBefore: 50, solvesAfter: 150);
        using var stream = new MemoryStream();
        test.Save(new BinaryWriter(stream));
        stream.Position = 0;
        var restored = new GapTest();
        restored.Restore(new BinaryReader(stream));

        Assert.Equal(0.2, restored.Gap, 12);
        Assert.False(restored.IsDue(549));
        Assert.True(restored.IsDue(550));
    }

    [Theory]
    [InlineData(100, false, 500)]
    [InlineData(2000, false, 2000)]
    [InlineData(2000, true, 2)]
    public void A_gap_test_has_a_sample_that_is_large_enough(int simulations, bool isDeterministic, int size) =>
        Assert.Equal(size, GapTest.SampleSize(Unlimited with { Simulations = simulations }, isDeterministic));

    [Fact]
    public void The_gap_comes_before_a_limit_and_a_limit_before_a_stall()
    {
        var rules = new StoppingRules(Unlimited with { Gap = 0.05, Iterations = 10, Stall = 0.01, StallIterations = 3 });

        Assert.Equal(RunStatus.GapReached, rules.Check(Flat(10), seconds: 0, gap: 0.05));
        Assert.Equal(RunStatus.IterationLimit, rules.Check(Flat(10), seconds: 0, gap: 0.06));
        Assert.Equal(RunStatus.BoundStalled, rules.Check(Flat(4), seconds: 0, gap: 0.06));
        Assert.Null(rules.Check(Flat(3), seconds: 0, gap: 0.06));
    }

    [Fact]
    public void Only_a_study_with_a_gap_and_no_limit_stops_by_itself_on_a_long_flat_bound()
    {
        static RunStatus? Check(StudySettings study, int iterations) => new StoppingRules(study).Check(Flat(iterations), 0, NoGap);
        StudySettings gapAlone = Unlimited with { Gap = 0.05 };

        Assert.Null(Check(gapAlone, 1000));
        Assert.Equal(RunStatus.BoundStalled, Check(gapAlone, 1001));
        Assert.Null(Check(gapAlone with { Iterations = 5000 }, 1001));
        Assert.Null(Check(gapAlone with { TimeLimitSeconds = 60 }, 1001));
        Assert.Null(Check(Unlimited, 1001));
    }

    [Fact]
    public void Nested_Benders_stops_at_its_gap_or_a_limit_or_without_new_cuts()
    {
        var rule = new GapRule(wantedGap: 0.01, meanColumns: 10, hasPureCvar: false);
        Iteration[] infeasible = [new(100, double.NaN)];

        Assert.Null(rule.Check([], solves: 0, limit: null, hasNewCuts: true));
        Assert.Null(rule.Check(infeasible, solves: 0, limit: null, hasNewCuts: true));
        Assert.Null(rule.Check(Sweeps(0.02), solves: 0, limit: null, hasNewCuts: true));
        Assert.Equal(RunStatus.BoundStalled, rule.Check(Sweeps(0.02), solves: 0, limit: null, hasNewCuts: false));
        Assert.Equal(RunStatus.TimeLimit, rule.Check(Sweeps(0.02), solves: 0, RunStatus.TimeLimit, hasNewCuts: false));
        Assert.Equal(RunStatus.Optimal, rule.Check(Sweeps(0.005), solves: 0, limit: null, hasNewCuts: true));
        Assert.Equal(RunStatus.Optimal, rule.Check(Sweeps(0.005), solves: 0, RunStatus.TimeLimit, hasNewCuts: true));
    }

    [Fact]
    public void Nested_Benders_goes_on_to_close_a_fine_gap_for_as_many_sweeps_again_or_while_that_is_cheap()
    {
        const long Many = 1_000_000;
        static RunStatus? Check(Iteration[] sweeps, long solves, bool hasPureCvar = false) =>
            new GapRule(wantedGap: 1e-6, meanColumns: 10, hasPureCvar).Check(sweeps, solves, limit: null, hasNewCuts: true);

        Assert.Null(Check(Sweeps(0.5, 1e-7, 1e-8), Many));
        Assert.Equal(RunStatus.Optimal, Check(Sweeps(0.5, 1e-7, 1e-8, 1e-9), Many));
        Assert.Null(Check(Sweeps(0.5, 1e-7, 1e-8, 1e-9), solves: 100));
        Assert.Equal(RunStatus.Optimal, Check(Sweeps(0.5, 0), solves: 100));
        Assert.Null(Check(Sweeps(0.5, 0), solves: 100, hasPureCvar: true));
    }

    private static Iteration[] Flat(int iterations) => [.. Enumerable.Repeat(new Iteration(100, 100), iterations)];

    private static Iteration[] Sweeps(params double[] gaps) => Array.ConvertAll(gaps, gap => new Iteration(100 * (1 - gap), 100));

    private static SimulationEstimate Estimate(double mean, double halfWidth) => new(500, mean, halfWidth / 1.96, halfWidth);
}
