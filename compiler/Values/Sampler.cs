using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Values;

/// <summary>Averages data over the horizon's stages or steps.</summary>
/// <param name="systemLoad">Orders each stage's hours for its load blocks. It is asked for only if hourly data meets blocks.</param>
internal sealed class Sampler(Horizon horizon, Func<Data> systemLoad)
{
    private readonly Dictionary<int, List<(int Slice, int Block, double Hours)>> assignments = [];
    private Data? load;

    /// <summary>Whether sampling this data per step depends on the system load.</summary>
    public bool NeedsLoad(Data data) => horizon.Timeline.Blocks.Length > 1 && data is Series { Level: Level.Hour };

    /// <summary>The data's values in a unit, for the stages from <paramref name="first"/> to <paramref name="last"/>, as compactly as they allow.</summary>
    public Profile Sample(Data data, Unit unit, bool perStep, int first, int last)
    {
        if (horizon.Merge(data) is not Series series)
            return Profile.Constant(unit.Express(data.Lowest));

        List<double> values = [];
        bool flat = true;
        for (int t = first; t <= last; t++)
        {
            int start = values.Count;
            if (!perStep || series is { Level: Level.Stage, Blocks: 1 })
                values.Add(StageMean(series, t));
            else
                AddSteps(series, t, values);
            for (int k = start; k < values.Count; k++)
            {
                values[k] = unit.Express(values[k]);
                flat &= values[k] == values[start];
            }
        }
        if (values.TrueForAll(value => value == values[0]))
            return Profile.Constant(values[0]);
        if (values.Count == last - first + 1)
            return new Profile(Grain.Stage, first, [.. values]);
        return flat
            ? new Profile(Grain.Stage, first, [.. Enumerable.Range(first, last - first + 1).Select(t => values[horizon.FirstStep[t] - horizon.FirstStep[first]])])
            : new Profile(Grain.Step, horizon.FirstStep[first], [.. values]);
    }

    public static double StageMean(Data data, int stage) =>
        data is Series series ? Mean(series, 0, series.Timeline.Edges[stage], series.Timeline.Edges[stage + 1]) : data.Lowest;

    private static int SliceAt(Slices slices, double hour)
    {
        int found = Array.BinarySearch(slices.Edges, hour + Timeline.Tolerance);
        return Math.Min(found >= 0 ? found : ~found - 1, slices.Count - 1);
    }

    private static double Mean(Series series, int block, double from, double to)
    {
        Slices slices = series.Timeline.SlicesOf(series.Level);
        int slice = SliceAt(slices, from);
        if (slices.Edges[slice + 1] >= to - Timeline.Tolerance)
            return series.At(slice, block);
        double sum = 0, hours = 0;
        for (; slice < slices.Count && slices.Edges[slice] < to - Timeline.Tolerance; slice++)
        {
            double overlap = Math.Min(to, slices.Edges[slice + 1]) - Math.Max(from, slices.Edges[slice]);
            (sum, hours) = (sum + overlap * series.At(slice, block), hours + overlap);
        }
        return sum / hours;
    }

    private void AddSteps(Series series, int stage, List<double> values)
    {
        double[] steps = horizon.StepHours[stage];
        double from = horizon.Timeline.Edges[stage], to = horizon.Timeline.Edges[stage + 1];
        if (!NeedsLoad(series))
        {
            for (int k = 0; k < steps.Length; k++)
                values.Add(horizon.HasBlocks ? Mean(series, k, from, to) : Mean(series, 0, from + k * steps[k], from + (k + 1) * steps[k]));
            return;
        }
        double[] sums = new double[steps.Length], hours = new double[steps.Length];
        foreach (var (slice, block, length) in Assignment(stage))
            (sums[block], hours[block]) = (sums[block] + length * series.At(slice, block), hours[block] + length);
        values.AddRange(sums.Select((sum, block) => sum / hours[block]));
    }

    /// <summary>Fills the blocks in their order with the stage's hours, highest system load first. An hour may be shared by two blocks.</summary>
    private List<(int Slice, int Block, double Hours)> Assignment(int stage)
    {
        if (assignments.TryGetValue(stage, out var assignment))
            return assignment;
        load ??= systemLoad();
        Slices slices = horizon.Timeline.SlicesOf(Level.Hour);
        int first = SliceAt(slices, horizon.Timeline.Edges[stage]), last = SliceAt(slices, horizon.Timeline.Edges[stage + 1] - 2 * Timeline.Tolerance);
        double[] room = [.. horizon.StepHours[stage]];
        assignment = [];
        int block = 0;
        foreach (int slice in Enumerable.Range(first, last - first + 1).OrderByDescending(i => load is Series s ? s.At(slices.Within(s.Level, i), 0) : 0))
        {
            double left = slices.Edges[slice + 1] - slices.Edges[slice];
            for (; block < room.Length - 1 && room[block] <= left; block++)
            {
                assignment.Add((slice, block, room[block]));
                left -= room[block];
            }
            assignment.Add((slice, block, left));
            room[block] -= left;
        }
        return assignments[stage] = assignment;
    }
}
