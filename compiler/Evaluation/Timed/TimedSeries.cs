using System.Runtime.InteropServices;
using HydroDsl.Compiler.Evaluation.Clocks;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>
/// <c>by_time(times, values)</c>. The times become <see cref="Stamp"/>s, a <see cref="Placement"/> puts them on the horizon's clock,
/// and a <see cref="Coverage"/> divides the horizon among them.
/// </summary>
internal static class TimedSeries
{
    private const string Subject = "by_time(…)";

    public static Value Call(CallExpression syntax, Scope scope)
    {
        var site = new Site(syntax.Span, scope);
        if (syntax.Arguments is not [{ IsPlain: true, Value: { } times }, { IsPlain: true, Value: { } values }, .. var named]
            || Array.Exists(named, argument => argument.Name is null))
        {
            return site.Report(Problems.BadCall("by_time(…) takes times and values, and then options by name.", "by_time(t.time, t.load)"));
        }
        Value[]? moments = Lists.Items(Evaluator.Evaluate(times, scope), site, Subject);
        Value[]? items = Lists.Items(Evaluator.Evaluate(values, scope), site, Subject);
        TimedOptions? options = TimedOptions.Bind(syntax, scope);
        if (moments is null || items is null || options is null || Rows(moments, items, site) is not { } rows)
            return ErrorValue.Instance;
        var call = new TimedCall(syntax, site);
        if ((options.Hours ?? options.HoursEnding) is { } hours)
        {
            if (WithHours(rows, hours.Items, areEnds: options.Hours is null, call, site) is not { } hourly)
                return ErrorValue.Instance;
            rows = hourly;
        }

        Coverage coverage = rows.Cover(options);
        if (coverage.Fault is var (fault, stamp))
            return site.Report(new TimedAdvice(call, rows, options, coverage, site).Explain(fault, stamp));
        new TimedWarnings(call, rows, options, coverage, site).Report();
        return Lay(coverage, rows, options, site);
    }

    /// <summary>Null after an error.</summary>
    private static TimedRows? Rows(Value[] moments, Value[] items, Site site)
    {
        if (site.Workspace.Horizons.Timeline(site) is not { } timeline)
            return null;
        if (moments.Length != items.Length)
            site.Report(Problems.UnequalLists(moments.Length, items.Length));
        else if (timeline.Start is null)
            site.Report(Problems.NeedsStart(Subject));
        else if (moments.Length == 0)
            site.Report(
                Problems.BadTimes("There are no timestamps.", "Check that the table has rows, and that any condition lets some pass."));
        else if (Array.Find(moments, moment => moment is not MomentValue) is { } other)
            RejectAsDate(other, site);
        else
            return new TimedRows(Array.ConvertAll(moments, moment => (MomentValue)moment), items, timeline);
        return null;
    }

    private static void RejectAsDate(Value value, Site site)
    {
        if (value is TextValue { Cell: { } cell })
            site.Report(Problems.UndatedCell(cell.ToString(), cell.Table.NameOf(cell.Column)));
        else
            site.Reject(value, Subject, "dates first", "Read the column as dates, as in csv(…, time as date).");
    }

    /// <summary>Null after an error.</summary>
    private static TimedRows? WithHours(TimedRows rows, Value[] cells, bool areEnds, TimedCall call, Site site)
    {
        const string Spellings = "an hour such as 7, \"07:00\" or \"07 - 08\"";
        if (cells.Length != rows.Items.Length)
            return Refuse(Problems.UnequalLists(rows.Items.Length, cells.Length), site);
        var hours = new WrittenHour[cells.Length];
        for (int k = 0; k < hours.Length; k++)
        {
            if (site.Unusable(cells[k]) is not null)
                return null;
            if (HourColumn.Read(cells[k]) is not { } hour)
                return Refuse(Problems.OutOfRange($"The hour of {rows.Show(rows.StampOf(k))}", Spellings, Texts.Show(cells[k])), site);
            hours[k] = hour;
        }
        TimedRows hourly = rows with { Hours = hours, HoursAreEnds = areEnds };
        if (hourly.Written().WrongHour is not { } wrong)
            return hourly;

        string fault =
            $"The day {rows.Show(rows.StampOf(wrong))} has no hour that {(areEnds ? "ends" : "starts")} at {Texts.Show(cells[wrong])}.";
        string remedy = !areEnds && HourColumn.RunsTo24(hours)
            ? $"If the hours run from 1 to 24, write: {call.Renaming("hour", "hour_ending")}"
            : areEnds && hours[wrong].Time == 0 ? $"If the hours run from 0 to 23, write: {call.Renaming("hour_ending", "hour")}"
            : "Where the clock goes back, give the repeated hour the same number twice.";
        return Refuse(Problems.BadTimes(fault, remedy), site);
    }

    private static TimedRows? Refuse(Problem problem, Site site)
    {
        site.Report(problem);
        return null;
    }

    private static Value Lay(Coverage coverage, TimedRows rows, TimedOptions options, Site site)
    {
        List<Piece> pieces = coverage.Pieces;
        Timeline timeline = rows.Timeline;

        // The values of the pieces come first, and then those of their twins.
        List<Value> items = new(pieces.Count);
        foreach (Piece piece in pieces)
            items.Add(piece.Item is { } item ? rows.Items[item] : options.Gaps!);
        items.AddRange(pieces.Where(piece => piece.Twin is not null).Select(piece => rows.Items[piece.Twin!.Value]));
        if (Lists.Numbers(CollectionsMarshal.AsSpan(items), site, "A series") is not var (numbers, measure))
            return ErrorValue.Instance;

        var edges = new double[pieces.Count + 1];
        for (int k = 0, twin = pieces.Count; k < pieces.Count; k++)
        {
            edges[k] = new TimeSpan(pieces[k].Start - coverage.Placement.Start).TotalHours;
            if (pieces[k].Twin is not null)
                numbers[k] = numbers[k] / 2 + numbers[twin++] / 2;
        }
        edges[^1] = timeline.Edges[^1];

        Level level = Fits(edges, timeline.SlicesOf(Level.Stage)) ? Level.Stage
            : Fits(edges, timeline.SlicesOf(Level.Month)) ? Level.Month
            : Level.Hour;
        if (level == Level.Hour)
            Lists.CheckLength(timeline.WholeHours, site);
        Slices slices = timeline.SlicesOf(level);
        site.Workspace.Charge(slices.Count / 4, site);
        return Arithmetic.Finite(new Series(timeline, level, 1, Means(edges, numbers.AsSpan(0, pieces.Count), slices), measure), site);
    }

    /// <summary>Whether the data changes only where a slice begins.</summary>
    private static bool Fits(double[] edges, Slices slices) => edges.Length <= slices.Edges.Length && edges[1..^1].All(edge =>
        Array.BinarySearch(slices.Edges, edge - Timeline.Tolerance) is var found
            && slices.Edges[found < 0 ? ~found : found] <= edge + Timeline.Tolerance);

    private static double[] Means(double[] edges, ReadOnlySpan<double> numbers, Slices slices)
    {
        var means = new double[slices.Count];
        for (int slice = 0, k = 0; slice < means.Length; slice++)
        {
            double from = slices.Edges[slice], to = slices.Edges[slice + 1], sum = 0;
            while (k + 1 < numbers.Length && edges[k + 1] <= from + Timeline.Tolerance)
                k++;
            int first = k;
            for (; k + 1 < numbers.Length && edges[k + 1] < to - Timeline.Tolerance; k++)
                sum += numbers[k] * (edges[k + 1] - Math.Max(from, edges[k]));
            means[slice] = k == first ? numbers[k] : (sum + numbers[k] * (to - edges[k])) / (to - from);
        }
        return means;
    }
}
