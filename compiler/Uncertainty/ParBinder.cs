using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Uncertainty.Inflows;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;
using static HydroDsl.Compiler.Diagnostics.NoticeText;

namespace HydroDsl.Compiler.Uncertainty;

/// <summary>
/// Fits a periodic autoregressive model and lays it over the horizon. Only inflows have lags: a lagged price or load
/// would multiply a variable, or a deficit tier's depth. Those are drawn with the inflows of the same year.
/// </summary>
internal sealed class ParBinder(Entity scenarios, History history, Timeline timeline)
{
    private const int DefaultMaxOrder = 6;
    private const int DefaultSeed = 1;

    private readonly int firstMonth = history.FirstMonthOf(timeline);
    private readonly ScenarioSet set = ScenarioSet.Certain(timeline.Stages);

    /// <summary>Null after an error.</summary>
    public static ScenarioSet? Bind(Entity scenarios, Timeline? timeline) =>
        History.Bind(scenarios, timeline) is { } history ? new ParBinder(scenarios, history, timeline!).Bind() : null;

    /// <summary>Null after an error.</summary>
    private static Data? PenaltyOf(HistoricalRecord record)
    {
        if (!record.IsInflow)
            return Quantity.Zero;
        if (record.Setting.Penalty is { } price)
            return Penalties.Bind(price, record.Site.Scope, record.Unit, isStock: false) as Data;
        record.Site.Report(Problems.NeedsInflowPenalty(Penalties.UnitOf(record.Unit, isStock: false).Text));
        return null;
    }

    /// <summary>A stage before the horizon is negative.</summary>
    private int SeasonOf(int stage) => ((firstMonth + stage) % history.Period + history.Period) % history.Period;

    private Series BySeason(Func<int, double> valueIn, Measure measure)
    {
        double[] byStage = [.. Enumerable.Range(0, timeline.Stages).Select(t => valueIn(SeasonOf(t)))];
        return new Series(timeline, Level.Stage, 1, byStage, measure);
    }

    private ScenarioSet? Bind()
    {
        Dictionary<Slot, HistoricalRecord?> recent = RecentRecords();
        Data?[] penalties = Array.ConvertAll(history.Records, PenaltyOf);
        if (Fit() is not { } model || penalties.Contains(null))
            return null;

        int openings = model.Noise.Max(season => season.Length);
        int costOfOpening = model.Series.Sum(series => timeline.Stages / 4 + series.Order + 1);
        scenarios.Site.Workspace.Charge((long)openings * costOfOpening, scenarios.Site);

        foreach (var (k, record) in history.Records.Index())
        {
            if (!record.IsInflow)
                continue;
            if (InitialLags(record, model.Series[k], recent.GetValueOrDefault(record.Slot)) is not { } lags)
                return null;
            set.Lagged[record.Slot.Entity] = new LaggedInflow(lags, penalties[k]!, record.Setting.Span);
        }
        NoteRecordsWithoutLags();
        SetBranches(model);

        Dictionary<Slot, Data> weights = LagWeights(model);
        (string Name, string Unit)[] labels = Array.ConvertAll(history.Records, record => (record.Slot.ToString(), record.Unit.Text));
        return set with
        {
            Outcomes = [.. Enumerable.Range(0, openings).Select(opening => OutcomeOf(model, opening, weights))],
            Wrap = timeline.Stages % history.Period == 0 ? set.Branches[0] : null,
            Report = () => ParReport.Tables(model, labels),
        };
    }

    /// <summary>The weight of each lag of each inflow, by stage. Every outcome has the same.</summary>
    private Dictionary<Slot, Data> LagWeights(ParModel model)
    {
        Dictionary<Slot, Data> weights = [];
        foreach (var (record, series) in history.Records.Zip(model.Series))
        {
            for (int lag = 1; lag <= series.Order; lag++)
            {
                Slot slot = record.Slot with { Attribute = LaggedInflow.WeightOf(lag) };
                weights[slot] = BySeason(season => series.Weights[season].ElementAtOrDefault(lag - 1), default);
            }
        }
        return weights;
    }

    private Outcome OutcomeOf(ParModel model, int opening, Dictionary<Slot, Data> weights)
    {
        Dictionary<Slot, Data> noise = [];
        foreach (var (k, record) in history.Records.Index())
        {
            // A season with fewer openings than others repeats its own here. Its stages never draw those repeats.
            double NoiseIn(int season)
            {
                double[][] openings = model.Noise[season];
                return Math.Max(record.Spec.Range.Min, openings[opening % openings.Length][k] * record.Unit.Scale);
            }

            noise.Add(record.Slot, BySeason(NoiseIn, Measure.Of(record.Unit)));
        }
        return new Outcome($"Opening[{opening + 1}]", 0, timeline.Stages - 1, Overrides.Layer(weights, noise));
    }

    /// <summary>Each stage draws one of its season's openings, all equally likely.</summary>
    private void SetBranches(ParModel model)
    {
        for (int t = 0; t < timeline.Stages; t++)
        {
            int[] draws = [.. Enumerable.Range(0, model.Noise[SeasonOf(t)].Length)];
            set.Draws[t] = draws;
            set.Branches[t] = [Array.ConvertAll(draws, draw => new Branch(draw, 1.0 / draws.Length, 0))];
        }
    }

    private void NoteRecordsWithoutLags()
    {
        string text =
            $"Only inflows have lags, so {Names} is drawn afresh in each stage, and a high value is not followed by another. "
            + "To keep its persistence, use 'markov' scenarios.";
        foreach (HistoricalRecord record in history.Records.Where(record => !record.IsInflow))
            set.Notices.Add((record.Slot.ToString(), record.Setting.Span, text));
    }

    /// <summary>Null after an error.</summary>
    private ParModel? Fit()
    {
        if (scenarios.Has("order") && scenarios.Has("max_order"))
        {
            const string Message = "'order' fixes the order, and 'max_order' lets it be chosen.";
            scenarios.SiteOf("max_order").ReportConflict(Message, "Remove one of the two.");
        }
        if (history.Start is not null && !Enumerable.Range(0, timeline.Stages + 1).All(IsStartOfItsMonth))
        {
            const string Remedy = "Start the horizon on the 1st, with step = 1 month. For other records, give 'period' instead of 'start'.";
            scenarios.SiteOf("start").ReportConflict("A model of monthly records needs stages that are calendar months.", Remedy);
            return null;
        }

        var fixedOrder = (int?)scenarios.Number("order");
        int minOrder = fixedOrder ?? 0;
        int maxOrder = fixedOrder ?? (int?)scenarios.Number("max_order") ?? Math.Min(DefaultMaxOrder, history.Period);
        scenarios.Site.Workspace.Charge((long)history.Records.Length * history.Length * (maxOrder + 1), scenarios.Site);
        ParSeries[] series = Array.ConvertAll(history.Records, record => FitSeries(record, minOrder, maxOrder));

        var (model, shortSeason) = ParModel.Fit(series, (int?)scenarios.Number("openings"), (int?)scenarios.Number("seed") ?? DefaultSeed);
        if (model is null)
        {
            string shortage = $"fewer than {ParModel.MinYears} years in which all have a value for season {shortSeason + 1} and its lags";
            history.Records[0].Site.Report(Problems.ShortHistory(shortage));
        }
        return model;
    }

    private bool IsStartOfItsMonth(int edge)
    {
        DateTime time = timeline.TimeAt(timeline.Edges[edge]);
        return time.Day == 1 && History.MonthOf(time) == firstMonth + edge;
    }

    private ParSeries FitSeries(HistoricalRecord record, int minOrder, int maxOrder)
    {
        double[] inModelUnits = Array.ConvertAll(record.Values, value => value / record.Unit.Scale);
        if (!record.IsInflow)
            return new ParSeries(inModelUnits, history.FirstSeason, history.Period, minOrder: 0, maxOrder: 0);
        return new ParSeries(inModelUnits, history.FirstSeason, history.Period, minOrder, maxOrder);
    }

    /// <summary>What the <c>recent</c> blocks give. A null record has been reported.</summary>
    private Dictionary<Slot, HistoricalRecord?> RecentRecords()
    {
        Dictionary<Slot, HistoricalRecord?> recent = [];
        foreach (OverrideSetting given in scenarios.Body.Children.SelectMany(Overrides.Settings))
        {
            Slot slot = given.Slot;
            Site target = given.Site.At(given.Setting.Target.Span);
            if (!Array.Exists(history.Records, record => record.Slot == slot && record.IsInflow))
            {
                target.ReportConflict($"{slot} is not an inflow with a record in {scenarios.Name}.", "Remove it, or give it a record.");
                continue;
            }
            bool isFirst = recent.TryAdd(slot, HistoricalRecord.Read(given, takesPenalty: false));
            if (!isFirst)
                target.ReportConflict($"The recent values of {slot} are already given.", "Keep one of the two.");
        }
        return recent;
    }

    /// <summary>
    /// The values before the horizon, the latest first: those given as recent, or else the record's own, or else the means.
    /// Null after an error.
    /// </summary>
    private Quantity[]? InitialLags(HistoricalRecord record, ParSeries series, HistoricalRecord? recent)
    {
        int order = series.Order;
        double[] past = recent?.Values ?? ValuesBeforeHorizon(record, order);
        bool areKnown = past.Length >= order && !past.AsSpan(past.Length - order).Contains(double.NaN);
        if (recent is not null && !areKnown)
        {
            recent.Site.Report(Problems.ShortRecent(record.Slot.ToString(), order));
            return null;
        }

        ExplainOrder(record, series);
        if (order > 0)
            ExplainLags(record, areKnown, areRecent: recent is not null);
        double ValueAt(int lag) => areKnown ? past[^lag] : series.Mean[SeasonOf(-lag)] * record.Unit.Scale;
        return [.. Enumerable.Range(1, order).Select(lag => new Quantity(ValueAt(lag), Measure.Of(record.Unit)))];
    }

    /// <summary>Empty unless the record reaches up to the horizon, with enough values for the lags.</summary>
    private double[] ValuesBeforeHorizon(HistoricalRecord record, int order)
    {
        int count = history.Start is { } start ? firstMonth - start : 0;
        return count >= order && count <= history.Length ? record.Values[..count] : [];
    }

    private void ExplainOrder(HistoricalRecord record, ParSeries series)
    {
        string orders = string.Join(", ", series.Weights.Select(weights => weights.Length));
        string reason = scenarios.Has("order") ? "the scenarios fix it" : "each season has the least BIC there";
        set.Decisions.Add(new Decision(record.Slot.ToString(), "order", $"[{orders}]", reason));
    }

    private void ExplainLags(HistoricalRecord record, bool areKnown, bool areRecent)
    {
        const string Topic = "lags at the start";
        string name = record.Slot.ToString();
        if (areKnown)
        {
            set.Decisions.Add(new Decision(name, Topic, areRecent ? "recent" : "history", "they are known"));
            return;
        }
        set.Decisions.Add(new Decision(name, Topic, "means", "neither 'recent' nor the record gives them"));
        string text =
            $"The values of {Names} before the horizon are not known, so they are taken to be their means. "
            + "To start from a wet or a dry spell, give them in 'recent'.";
        set.Notices.Add((name, record.Setting.Span, text));
    }
}
