using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>Builds the horizon in two steps: the timeline, which series need, and then what may itself be a series.</summary>
internal sealed class HorizonBinder(Workspace workspace, int index)
{
    private const double HoursPerYear = 365.25 * 24;

    private Deferred? building;
    private Timeline? timeline;

    /// <summary>The horizon that the case is being evaluated for, once it has been found.</summary>
    public Entity? Current { get; private set; }

    /// <summary>How many horizons the case has.</summary>
    public int Count { get; private set; }

    public bool IsFirst => index == 0;

    /// <summary>The current horizon's name, if there are several.</summary>
    public string? Label => Count > 1 ? Current?.Name : null;

    /// <summary>The current horizon, as a value.</summary>
    public Value Find(Site use)
    {
        if (Current is null && workspace.Catalog.OfKind(Kinds.Horizon, use) is { } all)
        {
            if (all is [] && !workspace.Catalog.Doubts(Kinds.Horizon.Name))
                workspace.Diagnostics.Add(Problems.MissingDeclaration("horizon", Kinds.Horizon.Example), workspace.Sources[0].Path);
            bool named = all.Length < 2 || Array.TrueForAll(all, horizon => horizon.Syntax.Name is not null);
            if (!named)
                all[1].Site.Report(Problems.DuplicateName("horizon", all[0].Site.Span, inLoop: false) with { Remedy = "Keep one, or name each, as in horizon Year { … }." });
            (Current, Count) = (all.ElementAtOrDefault(index), named ? all.Length : 1);
            if (Count > Limits.Horizons)
                throw all[^1].Site.Abort(Problems.Limit("The case has too many horizons", Limits.Horizons, "Choose among them with a param."));
        }
        return Current is null ? ErrorValue.Instance : new EntityValue(Current);
    }

    /// <summary>Null after an error.</summary>
    public Timeline? Timeline(Site use)
    {
        building ??= new Deferred("the horizon", use, () =>
        {
            timeline = Find(use) is EntityValue horizon ? BuildTimeline(horizon.Entity) : null;
            return ErrorValue.Instance;
        });
        building.Force(use);
        return timeline;
    }

    /// <summary>Null after an error.</summary>
    public Horizon? Build(Site use)
    {
        if (Timeline(use) is not { } time)
            return null;
        double[][]? steps = Current!.Has("resolution") ? Resolve(Current, time) : Share(Current, time);
        double[]? discounts = Discounts(Current, time);
        bool cyclic = Current.Get("cyclic") is TruthValue { IsTrue: true };
        if (cyclic && discounts?.Aggregate((a, b) => a * b) > 0.9999 && !Current.MayHave("discount") && !Current.MayHave("discount_factor"))
            Current.SiteOf("cyclic").Report(Problems.Conflict("A cycle that repeats for ever has a finite cost only if it is discounted, by 0.01 % or more.", "Add 'discount' or 'discount_factor'."));
        return steps is null || discounts is null ? null : new Horizon(time, steps, discounts, cyclic);
    }

    private static Timeline? BuildTimeline(Entity horizon)
    {
        Value? step = horizon.Get("step"), start = horizon.Get("start"), stages = horizon.Get("stages");
        if (stages is null && step is Quantity && !horizon.MayHave("stages"))
            horizon.Site.Report(Problems.MissingAttribute("horizon", "stages", "stages = 12"));
        if (step is null or ErrorValue || start is ErrorValue || (start is null && horizon.MayHave("start")) || stages is ErrorValue || (stages is null && step is Quantity))
            return null;

        Site site = horizon.SiteOf("step");
        int count = (int?)horizon.Number("stages") ?? ((ListValue)step).Items.Length;
        if (count is 0 or > Limits.Stages)
            return Refuse<Timeline>(site, Problems.OutOfRange("The number of stages", $"from 1 to {Limits.Stages:N0}", $"{count:N0}"));
        return PerStage(step, count, site) is { } spans && Edges(spans, (start as DateValue)?.Date, site) is { } edges
            ? new Timeline((start as DateValue)?.Date, edges, [.. horizon.Body.Children.Select(block => block.Name)]) { Resolution = HoursOf(horizon.Get("resolution")) }
            : null;
    }

    private static double[] HoursOf(Value? spans) => [.. ((spans as ListValue)?.Items ?? [spans!]).OfType<Quantity>().Select(span => ModelUnits.Hours.Express(span.Number))];

    private static Quantity[]? PerStage(Value spans, int count, Site site) => spans switch
    {
        Quantity one => [.. Enumerable.Repeat(one, count)],
        ListValue list when list.Items.Length == count => [.. list.Items.Cast<Quantity>()],
        ListValue list => Refuse<Quantity[]>(site, Problems.ListPerStage(list.Items.Length, count) with { Remedy = $"Give {Phrase.Count(count, "value")}." }),
        _ => null,
    };

    /// <summary>Months are counted from where a run of them began, so that a start on the 31st comes back to the 31st.</summary>
    private static double[]? Edges(Quantity[] spans, DateOnly? start, Site site)
    {
        var edges = new double[spans.Length + 1];
        DateTime origin = (start ?? default).ToDateTime(TimeOnly.MinValue);
        double room = (new DateTime(9999, 1, 1) - origin).TotalHours, anchor = 0, months = 0;
        foreach (var (t, span) in spans.Index())
        {
            if (span.Measure.Dimension == ModelUnits.Hours.Dimension)
            {
                (anchor, months) = (edges[t + 1] = edges[t] + ModelUnits.Hours.Express(span.Number), 0);
            }
            else
            {
                months += span.Number * (span.Measure.Dimension == ModelUnits.Years.Dimension ? 12 : 1);
                if (start is null)
                    return Refuse<double[]>(site, Problems.NeedsStart("A step in months or years"));
                if (!double.IsInteger(months))
                    return Refuse<double[]>(site, Problems.OutOfRange("A calendar step", "a whole number of months", span.ToString()));
                edges[t + 1] = anchor + months * 731 > room ? double.PositiveInfinity : (origin.AddHours(anchor).AddMonths((int)months) - origin).TotalHours;
            }
            if (edges[t + 1] > room)
                return Refuse<double[]>(site, Problems.OutOfRange("The horizon's end", "before the year 9999", "later"));
            if (edges[t + 1] - edges[t] < 1 / 3600.0 - HydroDsl.Compiler.Time.Timeline.Tolerance)
                return Refuse<double[]>(site, Problems.OutOfRange("'step'", "at least 1 s", span.ToString()));
        }
        return edges;
    }

    private static double[][]? Resolve(Entity horizon, Timeline time)
    {
        Site site = horizon.SiteOf("resolution");
        if (time.Blocks.Length > 0)
            return Refuse<double[][]>(site, Problems.Conflict("A horizon has either load blocks or a resolution.", "Remove one of the two."));
        if (PerStage(horizon.Get("resolution")!, time.Stages, site) is not { } spans)
            return null;
        var steps = new double[time.Stages][];
        double total = 0;
        for (int t = 0; t < steps.Length; t++)
        {
            double hours = ModelUnits.Hours.Express(spans[t].Number), count = Math.Round(time.Hours(t) / hours);
            if ((total += count) > Limits.Steps)
                return Refuse<double[][]>(site, Problems.Limit("The horizon has too many steps", Limits.Steps, "Use a coarser resolution, or load blocks."));
            if (count < 1 || Math.Abs(count * hours - time.Hours(t)) > HydroDsl.Compiler.Time.Timeline.Tolerance)
                return Refuse<double[][]>(site, Problems.OutOfRange("'resolution'", $"a divisor of stage {t + 1}'s {Phrase.Number(time.Hours(t))} h", spans[t].ToString()));
            steps[t] = [.. Enumerable.Repeat(hours, (int)count)];
        }
        return steps;
    }

    private static double[][]? Share(Entity horizon, Timeline time)
    {
        Data?[] shares = horizon.Body.Children.Count == 0 ? [new Quantity(1)] : [.. horizon.Body.Children.Select(block => block.Get("share") as Data)];
        if (shares.Contains(null) || horizon.Body.IsIncomplete)
            return null;
        if ((long)shares.Length * time.Stages > Limits.Steps)
            return Refuse<double[][]>(horizon.Site, Problems.Limit("The horizon has too many steps", Limits.Steps, "Use fewer blocks or stages."));
        var steps = new double[time.Stages][];
        for (int t = 0; t < steps.Length; t++)
        {
            double[] parts = Array.ConvertAll(shares, share => Sampler.StageMean(share!, t));
            double sum = parts.Sum(), hours = time.Hours(t);
            if (Math.Abs(sum - 1) > Probabilities.SumTolerance)
                return Refuse<double[][]>(horizon.Site, Problems.BadSum($"The blocks' shares{(shares.Any(share => share is Series) ? $" in stage {t + 1}" : "")}", sum, "Make them cover the whole stage."));
            steps[t] = Array.ConvertAll(parts, part => ModelUnits.Plain.Express(part / sum * hours));
        }
        return steps;
    }

    private static double[]? Discounts(Entity horizon, Timeline time)
    {
        Value? rate = horizon.Get("discount"), factor = horizon.Get("discount_factor");
        if (rate is not null && factor is not null)
            return Refuse<double[]>(horizon.SiteOf("discount_factor"), Problems.Conflict("A horizon has either 'discount' or 'discount_factor'.", "Remove one of the two."));
        if (rate is ErrorValue || factor is ErrorValue)
            return null;
        return [.. Enumerable.Range(0, time.Stages).Select(t =>
            rate is Quantity r ? Math.Pow(1 + r.Number, -time.Hours(t) / (r.Measure.Dimension == ModelUnits.PerYear.Dimension ? HoursPerYear : HoursPerYear / 12))
            : factor is Data f ? Sampler.StageMean(f, t)
            : 1)];
    }

    private static T? Refuse<T>(Site site, Problem problem) where T : class
    {
        site.Report(problem);
        return null;
    }
}
