namespace HydroDsl.Compiler.Time;

/// <summary>How finely a series divides time.</summary>
internal enum Level
{
    Stage,

    /// <summary>Stages, cut where a month begins.</summary>
    Month,

    /// <summary>Those, cut at every hour from the start, and at every chronological step.</summary>
    Hour,
}

/// <summary>Consecutive spans of time that cover the horizon.</summary>
/// <param name="Edges">In hours from the start; one more than there are slices.</param>
/// <param name="Coarser">For each coarser level, the slice of that level in which each of these lies.</param>
internal sealed record Slices(double[] Edges, int[][] Coarser)
{
    public int Count => Edges.Length - 1;

    public int Within(Level level, int slice) => (int)level < Coarser.Length ? Coarser[(int)level][slice] : slice;

    public double Middle(int slice) => (Edges[slice] + Edges[slice + 1]) / 2;
}

/// <summary>When the stages are. It is all that a series needs to know of the horizon.</summary>
/// <param name="edges">The stages' starts and the horizon's end, in hours from the start.</param>
internal sealed class Timeline(DateOnly? start, double[] edges, string[] blocks)
{
    /// <summary>Times closer than this, in hours, are the same time.</summary>
    public const double Tolerance = 1e-7;

    private readonly Slices stages = new(edges, []);
    private Slices? months, hours;

    public DateOnly? Start => start;

    public int Stages => stages.Count;

    public double[] Edges => edges;

    public string[] Blocks => blocks;

    /// <summary>The hours of a chronological step: one length for all stages, or one for each. Empty without a resolution.</summary>
    public double[] Resolution { get; init; } = [];

    /// <summary>How many values an hourly series needs.</summary>
    public double WholeHours => Math.Ceiling(edges[^1] - Tolerance);

    public double Hours(int stage) => edges[stage + 1] - edges[stage];

    public DateTime TimeAt(double hour) => start!.Value.ToDateTime(TimeOnly.MinValue).AddHours(hour);

    public Slices SlicesOf(Level level) => level switch
    {
        Level.Stage => stages,
        Level.Month => months ??= Cut(stages, MonthStarts()),
        _ => hours ??= Cut(SlicesOf(Level.Month), Array.TrueForAll(Resolution, double.IsInteger) && (Resolution.Length == 0 || Array.TrueForAll(edges, double.IsInteger)) ? HourStarts() : HourStarts().Concat(StepStarts()).Order()),
    };

    private static Slices Cut(Slices coarse, IEnumerable<double> cuts)
    {
        List<double> edges = [0];
        List<int> parents = [];
        void Close(double edge, int parent)
        {
            edges.Add(edge);
            parents.Add(parent);
        }

        int slice = 0;
        foreach (double cut in cuts.Append(double.PositiveInfinity))
        {
            for (; slice < coarse.Count && coarse.Edges[slice + 1] <= cut + Tolerance; slice++)
                Close(coarse.Edges[slice + 1], slice);
            if (slice == coarse.Count)
                break;
            if (cut > edges[^1] + Tolerance)
                Close(cut, slice);
        }
        return new Slices([.. edges], [.. coarse.Coarser.Select(level => parents.Select(parent => level[parent]).ToArray()), [.. parents]]);
    }

    private IEnumerable<double> HourStarts() => Enumerable.Range(1, (int)WholeHours).Select(hour => (double)hour);

    /// <summary>A resolution that is too fine, or does not suit the stages, is refused later.</summary>
    private IEnumerable<double> StepStarts() => Enumerable.Range(0, Resolution.Length == 0 ? 0 : Stages)
        .SelectMany(t => Enumerable.Range(1, Limits.Steps).Select(k => edges[t] + k * Resolution[t % Resolution.Length]).TakeWhile(hour => hour < edges[t + 1] - Tolerance))
        .Take(Limits.Steps);

    private IEnumerable<double> MonthStarts()
    {
        if (start is not { } first)
            yield break;
        for (DateOnly month = first.AddDays(1 - first.Day); month.Year < 9999;)
            yield return 24.0 * ((month = month.AddMonths(1)).DayNumber - first.DayNumber);
    }
}
