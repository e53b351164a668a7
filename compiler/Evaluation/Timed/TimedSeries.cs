using System.Runtime.InteropServices;
using HydroDsl.Compiler.Evaluation.Clocks;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation.Timed;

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
        if (PlainArguments(syntax) is not var (times, values))
        {
            return site.Report(Problems.BadCall("by_time(…) takes times and values, and then options by name.", "by_time(t.time, t.load)"));
        }
        Value[]? moments = Lists.Items(Evaluator.Evaluate(times, scope), site, Subject);
        Value[]? items = Lists.Items(Evaluator.Evaluate(values, scope), site, Subject);
        TimedOptions? options = TimedOptions.Bind(syntax, scope);
        if (moments is null || items is null || options is null || Rows(moments, items, site) is not { } rows)
            return ErrorValue.Instance;
        if (options.Zone is not null && rows.Timeline.Clock!.Zone is null)
        {
            const string Message = "These times cannot be converted from their time zone, since the horizon has none.";
            return site.Report(Problems.Conflict(Message, "Give it one, as in timezone = \"Europe/Oslo\"."));
        }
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
        return ToSeries(coverage, rows, options, site);
    }

    /// <summary>Null after an error.</summary>
    private static TimedRows? Rows(Value[] moments, Value[] items, Site site)
    {
        if (site.Workspace.Horizons.Timeline(site) is not { } timeline)
            return null;
        if (moments.Length != items.Length)
            return Refuse(Problems.UnequalLists(moments.Length, items.Length), site);
        if (timeline.Start is null)
            return Refuse(Problems.NeedsStart(Subject), site);
        if (moments.Length == 0)
        {
            const string Remedy = "Check that the table has rows, and that any condition lets some pass.";
            return Refuse(Problems.BadTimes("There are no timestamps.", Remedy), site);
        }
        if (Array.Find(moments, moment => moment is not MomentValue) is { } other)
        {
            RejectAsDate(other, site);
            return null;
        }
        return new TimedRows(Array.ConvertAll(moments, moment => (MomentValue)moment), items, timeline);
    }

    /// <summary>The times and the values; null unless they come first, and all the other arguments have names.</summary>
    private static (Expression Times, Expression Values)? PlainArguments(CallExpression syntax)
    {
        if (syntax.Arguments is not [{ IsPlain: true, Value: { } times }, { IsPlain: true, Value: { } values }, .. var options])
            return null;
        return Array.TrueForAll(options, option => option.Name is not null) ? (times, values) : null;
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

        string day = rows.Show(rows.StampOf(wrong));
        string fault = $"The day {day} has no hour that {(areEnds ? "ends" : "starts")} at {Texts.Show(cells[wrong])}.";
        string remedy = areEnds switch
        {
            false when HourColumn.RunsTo24(hours) => $"If the hours run from 1 to 24, write: {call.Renaming("hour", "hour_ending")}",
            true when hours[wrong].Time == 0 => $"If the hours run from 0 to 23, write: {call.Renaming("hour_ending", "hour")}",
            _ => "Where the clock goes back, give the repeated hour the same number twice.",
        };
        return Refuse(Problems.BadTimes(fault, remedy), site);
    }

    private static TimedRows? Refuse(Problem problem, Site site)
    {
        site.Report(problem);
        return null;
    }

    private static Value ToSeries(Coverage coverage, TimedRows rows, TimedOptions options, Site site)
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
        int twin = pieces.Count;
        for (int k = 0; k < pieces.Count; k++)
        {
            edges[k] = new TimeSpan(pieces[k].Start - coverage.Placement.Start).TotalHours;
            if (pieces[k].Twin is null)
                continue;
            numbers[k] = numbers[k] / 2 + numbers[twin] / 2;
            twin++;
        }
        edges[^1] = timeline.Edges[^1];

        Level level = CoarsestLevel(edges, timeline);
        if (level == Level.Hour)
            Lists.CheckLength(timeline.HourCount, site);
        Slices slices = timeline.SlicesOf(level);
        site.Workspace.Charge(slices.Count / 4, site);
        double[] means = Means(edges, numbers.AsSpan(0, pieces.Count), slices);
        return Arithmetic.Finite(new Series(timeline, level, 1, means, measure), site);
    }

    private static Level CoarsestLevel(double[] edges, Timeline timeline)
    {
        if (Fits(edges, timeline.SlicesOf(Level.Stage)))
            return Level.Stage;
        return Fits(edges, timeline.SlicesOf(Level.Month)) ? Level.Month : Level.Hour;
    }

    /// <summary>Whether the data changes only where a slice begins.</summary>
    private static bool Fits(double[] edges, Slices slices)
    {
        bool IsSliceEdge(double hour)
        {
            int found = Array.BinarySearch(slices.Edges, hour - Timeline.Tolerance);
            return slices.Edges[found < 0 ? ~found : found] <= hour + Timeline.Tolerance;
        }

        return edges.Length <= slices.Edges.Length && edges[1..^1].All(IsSliceEdge);
    }

    /// <summary>The mean over each slice of data that is constant between its own edges.</summary>
    private static double[] Means(double[] edges, ReadOnlySpan<double> numbers, Slices slices)
    {
        var means = new double[slices.Count];
        int piece = 0;
        for (int slice = 0; slice < means.Length; slice++)
        {
            double from = slices.Edges[slice];
            double to = slices.Edges[slice + 1];
            while (piece + 1 < numbers.Length && edges[piece + 1] <= from + Timeline.Tolerance)
                piece++;

            int first = piece;
            double sum = 0;
            while (piece + 1 < numbers.Length && edges[piece + 1] < to - Timeline.Tolerance)
            {
                sum += numbers[piece] * (edges[piece + 1] - Math.Max(from, edges[piece]));
                piece++;
            }
            means[slice] = piece == first ? numbers[piece] : (sum + numbers[piece] * (to - edges[piece])) / (to - from);
        }
        return means;
    }
}
