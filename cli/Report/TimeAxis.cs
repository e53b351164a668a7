using HydroDsl.Runtime.Contract;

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
        if (data.Start is not null)
        {
            Title = "time [date]";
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
}
