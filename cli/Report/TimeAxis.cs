using System.Globalization;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Records;

namespace HydroDsl.Cli.Report;

/// <summary>
/// The time that the results cover. A slot is one block or step of one stage, counted on through the reported cycles. A chart groups
/// slots into intervals, and gives them by their edges: the first slot of each, and then the end of the last.
/// </summary>
internal sealed class TimeAxis
{
    /// <summary>Where each slot begins along the axis, and where the last ends.</summary>
    private readonly double[] positions;

    public TimeAxis(CaseData data)
    {
        HasBlocks = data.Blocks.Length > 0;
        FirstSlot = new int[data.Stages.Length * data.Study.Cycles + 1];
        List<double> hours = [];
        for (int t = 0; t < Stages; t++)
        {
            hours.AddRange(data.Stages[t % data.Stages.Length].StepHours);
            FirstSlot[t + 1] = hours.Count;
        }
        Hours = [.. hours];

        positions = new double[Slots + 1];
        for (int slot = 0; slot < Slots; slot++)
            positions[slot + 1] = positions[slot] + Hours[slot];

        // Without dates, an axis with one point to a stage counts stages, unless they are hours anyway.
        bool hasOnePointPerStage = HasBlocks || Slots == Stages;
        if (StepTimes.Of(data) is { } times)
        {
            Title = $"time [{data.Zone?.Name ?? "date"}]";
            Origin = times.Clock.Start.ToString(
                data.StartTime is null ? "yyyy-MM-dd" : "yyyy-MM-ddTHH:mm:ss'Z'",
                CultureInfo.InvariantCulture
            );
            PlaceOnLocalClock(times);
        }
        else if (hasOnePointPerStage && Hours[0] != 1)
        {
            Title = "time [stages]";
            for (int t = 0; t <= Stages; t++)
                positions[FirstSlot[t]] = t;
        }
        else
        {
            Title = "time [h]";
        }
    }

    public bool HasBlocks { get; }

    /// <summary>By stage, and for the end.</summary>
    public int[] FirstSlot { get; }

    /// <summary>The duration of each slot.</summary>
    public double[] Hours { get; }

    public int Slots => Hours.Length;

    public int Stages => FirstSlot.Length - 1;

    public string Title { get; }

    /// <summary>The local time at position 0, written as if it were UTC so that no browser converts it; null without dates.</summary>
    public string? Origin { get; }

    private int SlotsInFirstStage => FirstSlot[1];

    /// <summary>The edges of at most so many intervals. Load blocks have no order, so a stage of them is never split.</summary>
    public int[] Edges(int maxIntervals, bool wholeStages = false)
    {
        bool byStage = wholeStages || HasBlocks;
        int count = byStage ? Stages : Slots;
        int stride = (count - 1) / maxIntervals + 1;
        int intervals = (count - 1) / stride + 1;
        var edges = new int[intervals + 1];
        for (int k = 0; k < edges.Length; k++)
        {
            int index = Math.Min(count, k * stride);
            edges[k] = byStage ? FirstSlot[index] : index;
        }
        return edges;
    }

    public double[] Positions(int[] edges)
    {
        var found = new double[edges.Length];
        for (int k = 0; k < edges.Length; k++)
            found[k] = positions[edges[k]];
        return found;
    }

    /// <summary>The mean over each interval, weighted by duration.</summary>
    /// <param name="block">The only load block to count; null for all.</param>
    public double[] Means(float[] values, int[] edges, int? block = null)
    {
        var means = new double[edges.Length - 1];
        int offset = block ?? 0;
        int stride = block is null ? 1 : SlotsInFirstStage;
        for (int k = 0; k < means.Length; k++)
        {
            double weightedSum = 0;
            double hours = 0;
            for (int slot = edges[k] + offset; slot < edges[k + 1]; slot += stride)
            {
                weightedSum += values[slot] * Hours[slot];
                hours += Hours[slot];
            }
            means[k] = weightedSum / hours;
        }
        return means;
    }

    public bool VariesWithinStages(float[] values)
    {
        for (int t = 0; t < Stages; t++)
        {
            for (int slot = FirstSlot[t] + 1; slot < FirstSlot[t + 1]; slot++)
            {
                if (!values[slot].Equals(values[slot - 1]))
                    return true;
            }
        }
        return false;
    }

    /// <summary>Whether there are fewer intervals than the stages or steps that they are made of.</summary>
    public bool IsThinned(int[] edges)
    {
        bool byStage = HasBlocks || edges[1] == SlotsInFirstStage;
        return edges.Length - 1 < (byStage ? Stages : Slots);
    }

    /// <summary>A sentence to append to a caption; empty if each interval is one slot.</summary>
    public string DescribeAveraging(int[] edges)
    {
        int slotsPerPoint = edges[1];
        if (slotsPerPoint == 1)
            return "";
        if (slotsPerPoint == SlotsInFirstStage)
            return " Each point is the mean of a stage.";
        return $" Each point is the mean of {slotsPerPoint} steps.";
    }

    /// <summary>Hours on the local clock since the start. The two passes through a repeated hour share its width.</summary>
    private static double LocalPosition(Clock clock, double hour)
    {
        long utc = clock.UtcAt(hour);
        long ahead = clock.OffsetAt(hour);
        if (clock.Zone?.Between(utc - TimeSpan.TicksPerDay, utc + TimeSpan.TicksPerDay) is { Changes: [var change] } near)
        {
            long before = near.OffsetSeconds * TimeSpan.TicksPerSecond;
            long repeated = before - change.OffsetSeconds * TimeSpan.TicksPerSecond;
            long sinceChange = utc - change.At.Ticks;
            if (Math.Abs(sinceChange) < repeated)
                ahead = before - (sinceChange + repeated) / 2;
        }
        return hour + new TimeSpan(ahead - clock.StartOffset).TotalHours;
    }

    private void PlaceOnLocalClock(StepTimes times)
    {
        for (int t = 0; t < Stages; t++)
        {
            double hour = times.HourOf(t);
            for (int slot = FirstSlot[t]; slot < FirstSlot[t + 1]; slot++)
            {
                positions[slot] = LocalPosition(times.Clock, hour);
                hour += Hours[slot];
            }
        }
        positions[^1] = LocalPosition(times.Clock, times.HourOf(Stages));
    }
}
