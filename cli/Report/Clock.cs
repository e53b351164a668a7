using HydroDsl.Runtime.Contract;

namespace HydroDsl.Cli.Report;

/// <summary>The time that the results cover. A slot is one block or step of one stage, counted on through the reported cycles.</summary>
internal sealed class Clock
{
    /// <summary>Where each slot begins along the axis, and where the last ends.</summary>
    private readonly double[] places;

    public Clock(CaseData data)
    {
        HasBlocks = data.Blocks.Length > 0;
        FirstSlot = new int[data.Stages.Length * data.Study.Cycles + 1];
        List<double> hours = [];
        for (int t = 1; t < FirstSlot.Length; t++)
        {
            hours.AddRange(data.Stages[(t - 1) % data.Stages.Length].StepHours);
            FirstSlot[t] = hours.Count;
        }
        (Hours, places) = ([.. hours], new double[hours.Count + 1]);
        bool countsStages = data.Start is null && (HasBlocks || Hours.Length == Stages) && Hours[0] != 1;
        for (int slot = 0; slot < Hours.Length; slot++)
            places[slot + 1] = places[slot] + Hours[slot];
        for (int t = 0; countsStages && t <= Stages; t++)
            places[FirstSlot[t]] = t;
        Title = data.Start is not null ? "time [date]" : countsStages ? "time [stages]" : "time [h]";
    }

    public bool HasBlocks { get; }

    /// <summary>By stage, and for the end.</summary>
    public int[] FirstSlot { get; }

    public double[] Hours { get; }

    public int Stages => FirstSlot.Length - 1;

    public string Title { get; }

    /// <summary>The slots at which the points of a chart begin, and the end. Load blocks have no order, so a stage of them is one point.</summary>
    public int[] Cuts(int mostPoints, bool byStage = false)
    {
        byStage |= HasBlocks;
        int count = byStage ? Stages : Hours.Length, stride = (count - 1) / mostPoints + 1;
        var cuts = new int[(count - 1) / stride + 2];
        for (int k = 0; k < cuts.Length; k++)
            cuts[k] = byStage ? FirstSlot[Math.Min(count, k * stride)] : Math.Min(count, k * stride);
        return cuts;
    }

    public double[] Places(int[] cuts)
    {
        var found = new double[cuts.Length];
        for (int k = 0; k < cuts.Length; k++)
            found[k] = places[cuts[k]];
        return found;
    }

    /// <summary>The mean over time between the cuts.</summary>
    /// <param name="block">The only load block to count; -1 for all.</param>
    public double[] Means(float[] values, int[] cuts, int block = -1)
    {
        var means = new double[cuts.Length - 1];
        int stride = block < 0 ? 1 : FirstSlot[1];
        for (int k = 0; k < means.Length; k++)
        {
            double sum = 0, hours = 0;
            for (int slot = cuts[k] + Math.Max(0, block); slot < cuts[k + 1]; slot += stride)
                (sum, hours) = (sum + values[slot] * Hours[slot], hours + Hours[slot]);
            means[k] = sum / hours;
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
}
