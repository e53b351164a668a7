using HydroDsl.Compiler.Evaluation.Clocks;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>Turns a horizon's attributes into its stages, steps and discount factors. A null result has been reported.</summary>
internal sealed class HorizonBuilder(Entity horizon)
{
    private const double HoursPerYear = 365.25 * 24;

    /// <summary>The largest discount factor over a whole cycle.</summary>
    private const double MaxCycleDiscount = 0.9999;

    public Timeline? BuildTimeline()
    {
        Value? step = horizon.Get("step");
        Value? start = horizon.Get("start");
        Value? stages = horizon.Get("stages");
        bool lacksStages = stages is null && step is Quantity;
        if (lacksStages && !horizon.MayHave("stages"))
            horizon.Site.Report(Problems.MissingAttribute("horizon", "stages", "stages = 12"));
        bool isStartFaulty = start is ErrorValue || (start is null && horizon.MayHave("start"));
        if (step is null or ErrorValue || isStartFaulty || stages is ErrorValue || lacksStages)
            return null;

        Site site = horizon.SiteOf("step");
        int count = (int?)horizon.Number("stages") ?? ((ListValue)step).Items.Length;
        if (count is 0 or > Limits.Stages)
            return Refuse<Timeline>(site, Problems.OutOfRange("The number of stages", $"from 1 to {Limits.Stages:N0}", $"{count:N0}"));

        if (!TryReadClock(start as MomentValue, out Clock? clock))
            return null;
        if (PerStage(step, count, site) is not { } spans || Edges(spans, clock, site) is not { } edges)
            return null;
        string[] blocks = [.. horizon.Body.Children.Select(block => block.Name)];
        return new Timeline(clock, edges, blocks) { Resolution = HoursOf(horizon.Get("resolution")) };
    }

    /// <summary>Adds what may be a series, and so needs the timeline: the blocks' shares and the discount factors.</summary>
    public Horizon? Complete(Timeline timeline)
    {
        double[][]? steps = horizon.Has("resolution") ? ChronologicalSteps(timeline) : LoadBlocks(timeline);
        double[]? discounts = Discounts(timeline);
        bool isCyclic = horizon.Get("cyclic") is TruthValue { IsTrue: true };
        if (isCyclic && discounts is not null)
            CheckCycleIsDiscounted(discounts);
        return steps is null || discounts is null ? null : new Horizon(timeline, steps, discounts, isCyclic);
    }

    private static double[] HoursOf(Value? spans)
    {
        if (spans is null)
            return [];
        return [.. Lists.ItemsOrSelf(spans).OfType<Quantity>().Select(span => ModelUnits.Hours.Express(span.Number))];
    }

    private static Quantity[]? PerStage(Value spans, int count, Site site)
    {
        if (spans is Quantity one)
            return [.. Enumerable.Repeat(one, count)];
        if (spans is not ListValue list)
            return null;
        if (list.Items.Length == count)
            return [.. list.Items.Cast<Quantity>()];
        Problem wrongLength = Problems.ListPerStage(list.Items.Length, count);
        return Refuse<Quantity[]>(site, wrongLength with { Remedy = $"Give {Phrase.Count(count, "value")}." });
    }

    /// <summary>The stages' starts and the horizon's end, in hours.</summary>
    private static double[]? Edges(Quantity[] spans, Clock? clock, Site site)
    {
        var stages = new StageEnds(clock);
        var edges = new double[spans.Length + 1];
        foreach (var (t, span) in spans.Index())
        {
            if (stages.Add(span) is { } problem)
                return Refuse<double[]>(site, problem);
            edges[t + 1] = stages.Last;
        }
        return edges;
    }

    /// <summary>Compounds a rate per year or per month over some hours.</summary>
    private static double DiscountFactor(Quantity rate, double hours)
    {
        double periodHours = rate.Measure.Dimension == ModelUnits.PerYear.Dimension ? HoursPerYear : HoursPerYear / 12;
        return Math.Pow(1 + rate.Number, -hours / periodHours);
    }

    private static Problem TooManySteps(string remedy) => Problems.Limit("The horizon has too many steps", Limits.Steps, remedy);

    private static T? Refuse<T>(Site site, Problem problem)
        where T : class
    {
        site.Report(problem);
        return null;
    }

    /// <summary>False after an error. A horizon without a start has no clock.</summary>
    private bool TryReadClock(MomentValue? start, out Clock? clock)
    {
        clock = null;
        if (horizon.Get("timezone") is ErrorValue || horizon.Body.Misspelt.Contains("timezone"))
            return false;
        string? zone = horizon.Option("timezone");
        if (start is null)
        {
            if (zone is not null)
                horizon.SiteOf("timezone").Report(Problems.NeedsStart("A time zone"));
            return zone is null;
        }

        (clock, Problem? problem) = LocalTimes.Starting(start, zone is null ? null : TimeZones.Find(zone));
        if (problem is not null)
            horizon.SiteOf("start").Report(problem);
        return problem is null;
    }

    /// <summary>For each stage, the hours of its steps.</summary>
    private double[][]? ChronologicalSteps(Timeline timeline)
    {
        Site site = horizon.SiteOf("resolution");
        if (timeline.Blocks.Length > 0)
        {
            const string Message = "A horizon has either load blocks or a resolution.";
            return Refuse<double[][]>(site, Problems.Conflict(Message, "Remove one of the two."));
        }
        if (PerStage(horizon.Get("resolution")!, timeline.Stages, site) is not { } spans)
            return null;

        var steps = new double[timeline.Stages][];
        double totalCount = 0;
        for (int t = 0; t < steps.Length; t++)
        {
            double stageHours = timeline.Hours(t);
            double stepHours = ModelUnits.Hours.Express(spans[t].Number);
            double count = Math.Round(stageHours / stepHours);
            totalCount += count;
            if (totalCount > Limits.Steps)
                return Refuse<double[][]>(site, TooManySteps("Use a coarser resolution, or load blocks."));
            if (timeline.UnevenSteps(t) is { } starts)
            {
                steps[t] = [.. starts.Zip(starts.Skip(1), (from, to) => ModelUnits.Plain.Express(to - from))];
                continue;
            }
            if (count < 1 || Math.Abs(count * stepHours - stageHours) > Timeline.Tolerance)
            {
                string expected = $"a divisor of stage {t + 1}'s {Phrase.Number(stageHours)} h";
                return Refuse<double[][]>(site, Problems.OutOfRange("'resolution'", expected, spans[t].ToString()));
            }
            steps[t] = [.. Enumerable.Repeat(stepHours, (int)count)];
        }
        return steps;
    }

    /// <summary>For each stage, the hours of its blocks. Without blocks, a stage is one step.</summary>
    private double[][]? LoadBlocks(Timeline timeline)
    {
        List<Entity> blocks = horizon.Body.Children;
        Data?[] shares = blocks.Count == 0 ? [new Quantity(1)] : [.. blocks.Select(block => block.Get("share") as Data)];
        if (shares.Contains(null) || horizon.Body.IsIncomplete)
            return null;
        if ((long)shares.Length * timeline.Stages > Limits.Steps)
            return Refuse<double[][]>(horizon.Site, TooManySteps("Use fewer blocks or stages."));

        var steps = new double[timeline.Stages][];
        for (int t = 0; t < steps.Length; t++)
        {
            double[] stageShares = Array.ConvertAll(shares, share => Sampler.StageMean(share!, t));
            double sum = stageShares.Sum();
            if (Math.Abs(sum - 1) > Probabilities.SumTolerance)
            {
                string subject = shares.Any(share => share is Series) ? $"The blocks' shares in stage {t + 1}" : "The blocks' shares";
                return Refuse<double[][]>(horizon.Site, Problems.BadSum(subject, sum, "Make them cover the whole stage."));
            }
            double stageHours = timeline.Hours(t);
            steps[t] = Array.ConvertAll(stageShares, share => ModelUnits.Plain.Express(share / sum * stageHours));
        }
        return steps;
    }

    private double[]? Discounts(Timeline timeline)
    {
        Value? rate = horizon.Get("discount");
        Value? factor = horizon.Get("discount_factor");
        if (rate is not null && factor is not null)
        {
            const string Message = "A horizon has either 'discount' or 'discount_factor'.";
            return Refuse<double[]>(horizon.SiteOf("discount_factor"), Problems.Conflict(Message, "Remove one of the two."));
        }
        if (rate is ErrorValue || factor is ErrorValue)
            return null;

        IEnumerable<int> stages = Enumerable.Range(0, timeline.Stages);
        if (rate is Quantity givenRate)
            return [.. stages.Select(t => DiscountFactor(givenRate, timeline.Hours(t)))];
        if (factor is Data givenFactor)
            return [.. stages.Select(t => Sampler.StageMean(givenFactor, t))];
        return [.. Enumerable.Repeat(1.0, timeline.Stages)];
    }

    private void CheckCycleIsDiscounted(double[] discounts)
    {
        double overCycle = discounts.Aggregate((product, factor) => product * factor);
        if (overCycle > MaxCycleDiscount && !horizon.MayHave("discount") && !horizon.MayHave("discount_factor"))
        {
            const string Message = "A cycle that repeats for ever has a finite cost only if it is discounted, by 0.01 % or more.";
            horizon.SiteOf("cyclic").Report(Problems.Conflict(Message, "Add 'discount' or 'discount_factor'."));
        }
    }
}
