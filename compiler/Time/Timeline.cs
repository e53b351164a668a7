using HydroDsl.Runtime.Contract;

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

    /// <summary>The slice of a coarser level, or of this very level, in which a slice lies.</summary>
    public int Within(Level level, int slice) => (int)level < Coarser.Length ? Coarser[(int)level][slice] : slice;

    public double Middle(int slice) => (Edges[slice] + Edges[slice + 1]) / 2;
}

/// <summary>When the stages are. It is all that a series needs to know of the horizon.</summary>
/// <param name="clock">Null if the horizon has no start.</param>
/// <param name="edges">The stages' starts and the horizon's end, in hours from the start.</param>
internal sealed class Timeline(Clock? clock, double[] edges, string[] blocks)
{
    /// <summary>Times closer than this, in hours, are the same time.</summary>
    public const double Tolerance = 1e-7;

    private readonly Slices stages = new(edges, []);
    private Slices? months;
    private Slices? hours;
    private double[]?[]? unevenSteps;

    public Clock? Clock => clock;

    /// <summary>The first day, on the local clock.</summary>
    public DateOnly? Start => clock is null ? null : DateOnly.FromDateTime(clock.Start);

    public int Stages => stages.Count;

    public double[] Edges => edges;

    public string[] Blocks => blocks;

    /// <summary>The hours of a chronological step: one length for all stages, or one for each. Empty without a resolution.</summary>
    public double[] Resolution { get; init; } = [];

    /// <summary>How many values an hourly series needs.</summary>
    public double HourCount => Math.Ceiling(edges[^1] - Tolerance);

    public double Hours(int stage) => edges[stage + 1] - edges[stage];

    /// <summary>The time on the local clock, when some hours have passed since the start.</summary>
    public DateTime TimeAt(double hour) => clock!.TimeAt(hour);

    /// <inheritdoc cref="Clock.HourOf"/>
    public double HourOf(DateTime time) => clock!.HourOf(time);

    /// <summary>
    /// The starts of a stage's steps and its end, if they follow a clock that changes within it and so differ in length. Null for any
    /// other stage.
    /// </summary>
    public double[]? UnevenSteps(int stage)
    {
        if (clock?.Zone is null || Resolution.Length == 0)
            return null;
        unevenSteps ??= [.. Enumerable.Range(0, Stages).Select(StepsOnLocalClock)];
        return unevenSteps[stage];
    }

    public Slices SlicesOf(Level level) =>
        level switch
        {
            Level.Stage => stages,
            Level.Month => months ??= Cut(stages, MonthStarts()),
            _ => hours ??= Cut(SlicesOf(Level.Month), HourAndStepStarts()),
        };

    /// <summary>Divides slices further, at times in rising order. A cut that falls on an edge adds nothing.</summary>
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
            while (slice < coarse.Count && coarse.Edges[slice + 1] <= cut + Tolerance)
            {
                Close(coarse.Edges[slice + 1], slice);
                slice++;
            }
            if (slice == coarse.Count)
                break;
            if (cut > edges[^1] + Tolerance)
                Close(cut, slice);
        }

        IEnumerable<int[]> ancestors = coarse.Coarser.Select(level => parents.Select(parent => level[parent]).ToArray());
        return new Slices([.. edges], [.. ancestors, [.. parents]]);
    }

    private IEnumerable<double> HourAndStepStarts()
    {
        IEnumerable<double> hourStarts = Enumerable.Range(1, (int)HourCount).Select(hour => (double)hour);
        if (Resolution.Length == 0)
            return hourStarts;
        if (clock?.Zone is null && Array.TrueForAll(Resolution, double.IsInteger) && Array.TrueForAll(edges, double.IsInteger))
            return hourStarts;

        // A resolution that is too fine, or does not suit the stages, is refused later.
        IEnumerable<double> stepStarts = Enumerable.Range(0, Stages).SelectMany(StepStartsIn).Take(Limits.Steps);
        return hourStarts.Concat(stepStarts).Order();
    }

    private IEnumerable<double> StepStartsIn(int stage)
    {
        if (UnevenSteps(stage) is { } uneven)
            return uneven[1..^1];
        double stepHours = Resolution[stage % Resolution.Length];
        IEnumerable<double> starts = Enumerable.Range(1, Limits.Steps).Select(step => edges[stage] + step * stepHours);
        return starts.TakeWhile(hour => hour < edges[stage + 1] - Tolerance);
    }

    /// <summary>Steps of an hour or less keep their length if they can. Longer ones keep their times of day.</summary>
    private double[]? StepsOnLocalClock(int stage)
    {
        double stepHours = Resolution[stage % Resolution.Length];
        bool Divides(double length) => Math.Abs(Math.IEEERemainder(length, stepHours)) <= Tolerance;

        DateTime start = clock!.CalendarTimeAt(edges[stage]);
        double hoursOnClock = (clock.CalendarTimeAt(edges[stage + 1]) - start).TotalHours;
        bool clockChanges = clock.Zone!.Between(clock.UtcAt(edges[stage]) - 1, clock.UtcAt(edges[stage + 1])).Changes.Length > 0;
        if (!clockChanges || (stepHours <= 1 && Divides(Hours(stage))))
            return null;
        double count = Math.Round(hoursOnClock / stepHours);
        if (!Divides(hoursOnClock) || count is < 1 or > Limits.Steps)
            return null;

        // A step that lies wholly in a skipped hour is left out.
        double StartOf(int step) => HourOf(start.AddSeconds(Math.Round(step * stepHours * TimeSpan.SecondsPerHour)));
        IEnumerable<double> starts = Enumerable.Range(1, (int)count - 1).Select(StartOf);
        IEnumerable<double> within = starts.Where(hour => hour > edges[stage] + Tolerance && hour < edges[stage + 1] - Tolerance);
        double[] stepEdges = [edges[stage], .. within.Distinct().Order(), edges[stage + 1]];
        bool areEven = stepEdges.Index().All(edge => Math.Abs(edge.Item - edges[stage] - edge.Index * stepHours) <= Tolerance);
        return areEven ? null : stepEdges;
    }

    private IEnumerable<double> MonthStarts()
    {
        if (Start is not { } first)
            yield break;
        DateOnly month = first.AddDays(1 - first.Day);
        while (month.Year < DateOnly.MaxValue.Year)
        {
            month = month.AddMonths(1);
            yield return HourOf(month.ToDateTime(TimeOnly.MinValue));
        }
    }
}
