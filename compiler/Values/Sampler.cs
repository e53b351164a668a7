using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Values;

/// <summary>Averages data over the horizon's stages or steps.</summary>
/// <param name="systemLoad">Orders each stage's hours for its load blocks. It is asked for only if hourly data meets blocks.</param>
internal sealed class Sampler(Horizon horizon, Func<Data> systemLoad)
{
    private readonly Dictionary<int, List<BlockHours>> assignments = [];
    private Data? load;

    /// <summary>Whether sampling this data per step depends on the system load.</summary>
    public bool NeedsLoad(Data data) => horizon.Timeline.Blocks.Length > 1 && data is Series { Level: Level.Hour };

    /// <summary>The data's values in a unit, from a first stage to a last one, as compactly as they allow.</summary>
    public Profile Sample(Data data, Unit unit, bool perStep, int first, int last)
    {
        if (horizon.Merge(data) is not Series series)
            return Profile.Constant(unit.Express(data.Lowest));

        List<double> values = [];
        bool isFlatWithinStages = true;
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
                isFlatWithinStages &= values[k] == values[start];
            }
        }

        int stages = last - first + 1;
        if (values.TrueForAll(value => value == values[0]))
            return Profile.Constant(values[0]);
        if (values.Count == stages)
            return new Profile(Grain.Stage, first, [.. values]);

        int firstStep = horizon.FirstStep[first];
        if (!isFlatWithinStages)
            return new Profile(Grain.Step, firstStep, [.. values]);
        IEnumerable<double> byStage = Enumerable.Range(first, stages).Select(t => values[horizon.FirstStep[t] - firstStep]);
        return new Profile(Grain.Stage, first, [.. byStage]);
    }

    public static double StageMean(Data data, int stage) =>
        data is Series series ? Mean(series, 0, series.Timeline.Edges[stage], series.Timeline.Edges[stage + 1]) : data.Lowest;

    /// <summary>The mean of data that is not by block, between two hours.</summary>
    public static double MeanBetween(Data data, double from, double to) => data is Series series ? Mean(series, 0, from, to) : data.Lowest;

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

        double sum = 0;
        double hours = 0;
        for (; slice < slices.Count && slices.Edges[slice] < to - Timeline.Tolerance; slice++)
        {
            double overlap = Math.Min(to, slices.Edges[slice + 1]) - Math.Max(from, slices.Edges[slice]);
            sum += overlap * series.At(slice, block);
            hours += overlap;
        }
        return sum / hours;
    }

    private void AddSteps(Series series, int stage, List<double> values)
    {
        if (NeedsLoad(series))
        {
            AddBlocksOfHourlyData(series, stage, values);
            return;
        }
        double[] stepHours = horizon.StepHours[stage];
        double start = horizon.Timeline.Edges[stage];
        double end = horizon.Timeline.Edges[stage + 1];
        for (int step = 0; step < stepHours.Length; step++)
        {
            if (horizon.HasBlocks)
                values.Add(Mean(series, step, start, end));
            else
                values.Add(Mean(series, 0, horizon.StepStart(stage, step), horizon.StepStart(stage, step + 1)));
        }
    }

    private void AddBlocksOfHourlyData(Series series, int stage, List<double> values)
    {
        int blocks = horizon.StepHours[stage].Length;
        var sums = new double[blocks];
        var hours = new double[blocks];
        foreach (BlockHours part in Assignment(stage))
        {
            sums[part.Block] += part.Hours * series.At(part.Slice, part.Block);
            hours[part.Block] += part.Hours;
        }
        values.AddRange(sums.Select((sum, block) => sum / hours[block]));
    }

    /// <summary>
    /// Cuts the stage's load duration curve into blocks: fills them in their order with its hours, highest system load first.
    /// An hour may be shared by two blocks.
    /// </summary>
    private List<BlockHours> Assignment(int stage)
    {
        if (assignments.TryGetValue(stage, out List<BlockHours>? assignment))
            return assignment;

        load ??= systemLoad();
        Slices slices = horizon.Timeline.SlicesOf(Level.Hour);
        int first = SliceAt(slices, horizon.Timeline.Edges[stage]);
        int last = SliceAt(slices, horizon.Timeline.Edges[stage + 1] - 2 * Timeline.Tolerance);
        double LoadIn(int slice) => load is Series series ? series.At(slices.Within(series.Level, slice), 0) : 0;

        double[] room = [.. horizon.StepHours[stage]];
        assignment = [];
        int block = 0;
        foreach (int slice in Enumerable.Range(first, last - first + 1).OrderByDescending(LoadIn))
        {
            double hoursLeft = slices.Edges[slice + 1] - slices.Edges[slice];
            while (block < room.Length - 1 && room[block] <= hoursLeft)
            {
                assignment.Add(new BlockHours(slice, block, room[block]));
                hoursLeft -= room[block];
                block++;
            }
            assignment.Add(new BlockHours(slice, block, hoursLeft));
            room[block] -= hoursLeft;
        }
        assignments[stage] = assignment;
        return assignment;
    }

    /// <summary>The part of an hourly slice that goes to one load block.</summary>
    private readonly record struct BlockHours(int Slice, int Block, double Hours);
}
