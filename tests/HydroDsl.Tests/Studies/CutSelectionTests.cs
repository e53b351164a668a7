using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Sddp;

namespace HydroDsl.Tests.Studies;

/// <summary>Level 1 cut selection, on cuts worked by hand and against brute force over the trial states.</summary>
public sealed class CutSelectionTests
{
    private readonly FutureCost future = new(states: 1, weight: 1, lowerBound: 0);

    /// <summary>The larger dimension takes the vectorised dot product, with a remainder.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(3)]
    [InlineData(19)]
    public void Just_the_cuts_that_are_highest_at_some_trial_state_are_selected(int dimension)
    {
        var store = new FutureCost(dimension, 1, 0);
        var selection = new CutSelection(store, dimension, keepsAll: false);
        List<double[]> trialStates = [];
        foreach (var (cut, state) in RisingCuts(dimension, count: 150))
        {
            bool isKept = selection.Add(cut, state);
            if (isKept)
                trialStates.Add(state);

            Cut[] stored = [.. Enumerable.Range(0, store.Count).Select(id => store[id])];
            Cut HighestAt(double[] point) => stored.MaxBy(other => other.At(point))!;
            HashSet<Cut> dominating = [.. trialStates.Select(HighestAt)];
            Assert.Equal(stored.Where(dominating.Contains), store.ActiveCuts);

            // Nothing is lost at the latest state, even if its cut was dropped.
            Assert.Contains(HighestAt(state), dominating);
            Assert.True(HighestAt(state).At(state) >= cut.At(state));
        }
        Assert.InRange(store.SelectedCount, 1, store.Count - 1);
        Assert.InRange(store.Count, 10, 149);
    }

    /// <summary>In training, each path's thread compares its cut before the cuts of the earlier paths are added.</summary>
    [Fact]
    public void Comparing_a_batch_of_cuts_beforehand_selects_the_same_ones()
    {
        const int Dimension = 3;
        var oneByOne = new FutureCost(Dimension, 1, 0);
        var batched = new FutureCost(Dimension, 1, 0);
        var plain = new CutSelection(oneByOne, Dimension, keepsAll: false);
        var early = new CutSelection(batched, Dimension, keepsAll: false);
        foreach (var batch in RisingCuts(Dimension, count: 200).Chunk(8))
        {
            CutComparison[] comparisons = Array.ConvertAll(batch, _ => new CutComparison());
            foreach (var (k, (cut, state)) in batch.Index())
                early.Compare(cut, state, comparisons[k]);
            foreach (var (k, (cut, state)) in batch.Index())
                Assert.Equal(plain.Add(cut, state), early.Add(cut, state, comparisons[k]));
            Assert.Equal(oneByOne.ActiveCuts, batched.ActiveCuts);
        }
    }

    [Fact]
    public void A_dominated_cut_comes_back_at_a_state_where_it_is_the_highest()
    {
        var selection = new CutSelection(future, 1, keepsAll: false);
        var steep = new Cut(100, [-10]);
        var flat = new Cut(60, [-1]);

        // At 5 they give 50 and 55.
        selection.Add(steep, [5]);
        selection.Add(flat, [5]);
        Assert.Equal([flat], future.ActiveCuts);

        // At 0 the steep one gives 100, so a new cut of 90 there adds nothing.
        Assert.True(selection.Add(new Cut(90, [-8]), [0]));
        Assert.Equal([steep, flat], future.ActiveCuts);
        Assert.Equal(2, future.Count);
    }

    [Fact]
    public void Of_cuts_that_are_equal_but_for_rounding_the_oldest_stays()
    {
        var selection = new CutSelection(future, 1, keepsAll: false);
        var oldest = new Cut(100, [-10]);

        Assert.True(selection.Add(oldest, [5]));
        Assert.False(selection.Add(new Cut(100 + 1e-12, [-10]), [5]));
        Assert.Equal([oldest], future.ActiveCuts);
    }

    [Fact]
    public void A_loaded_cut_stays_selected_when_it_is_dominated()
    {
        var selection = new CutSelection(future, 1, keepsAll: false);
        selection.Pin(new Cut(10, [0]));
        selection.Add(new Cut(20, [0]), [5]);
        selection.Add(new Cut(30, [0]), [5]);

        Assert.Equal([10, 30], future.ActiveCuts.Select(cut => cut.Constant));
    }

    [Fact]
    public void The_first_stage_keeps_its_dominated_cuts()
    {
        var selection = new CutSelection(future, 1, keepsAll: true);
        selection.Add(new Cut(20, [0]), [5]);
        selection.Add(new Cut(30, [0]), [5]);

        Assert.Equal([20, 30], future.ActiveCuts.Select(cut => cut.Constant));
    }

    [Fact]
    public void A_feasibility_cut_is_kept_once_and_dominates_nothing()
    {
        var selection = new CutSelection(future, 1, keepsAll: false);
        var limit = new Cut(1000, [-1], IsFeasibility: true);
        var cost = new Cut(20, [0]);

        Assert.True(selection.Add(limit, [5]));
        Assert.False(selection.Add(limit with { Constant = 900 }, [5]));
        Assert.True(selection.Add(cost, [5]));
        Assert.Equal([limit, cost], future.ActiveCuts);
    }

    [Fact]
    public void The_typical_state_is_the_mean_of_the_trial_states_of_all_nodes()
    {
        var one = new CutSelection(future, 1, keepsAll: false);
        var other = new CutSelection(new FutureCost(1, 1, 0), 1, keepsAll: false);
        Assert.Null(CutSelection.MeanState([one, other]));

        one.Add(new Cut(20, [0]), [1]);
        one.Add(new Cut(30, [0]), [2]);
        other.Add(new Cut(20, [0]), [9]);
        Assert.Equal([4], CutSelection.MeanState([one, other])!);
    }

    /// <summary>Tangents of |x|² at random states. Each lies some way below it, and later ones less, as the cuts of training do.</summary>
    private static IEnumerable<(Cut Cut, double[] State)> RisingCuts(int dimension, int count)
    {
        var random = new Random(dimension);
        for (int k = 0; k < count; k++)
        {
            double[] state = [.. Enumerable.Range(0, dimension).Select(_ => random.NextDouble())];
            double shortfall = 5 * dimension * (1 - (double)k / count + 0.1 * random.NextDouble());
            double value = state.Sum(x => x * x) - shortfall;
            yield return (Cut.Through(value, Array.ConvertAll(state, x => 2 * x), state), state);
        }
    }
}
