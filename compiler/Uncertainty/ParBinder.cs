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
    private const int DefaultMostOrder = 6;

    private readonly int firstMonth = history.Start is null ? 0 : History.MonthOf(timeline.TimeAt(0));

    public static ScenarioSet? Bind(Entity scenarios, Timeline? timeline) => History.Bind(scenarios, timeline) is { } history ? new ParBinder(scenarios, history, timeline!).Bind() : null;

    private static bool IsInflow(Record record) => record.Slot.Attribute == "inflow";

    private int SeasonOf(int stage) => ((firstMonth + stage) % history.Period + history.Period) % history.Period;

    private ScenarioSet? Bind()
    {
        Dictionary<Slot, Record?> recent = Recent();
        Data?[] penalties = Array.ConvertAll(history.Records, Penalty);
        if (Fit() is not { } model || penalties.Contains(null))
            return null;

        int stages = timeline.Stages, openings = model.Noise.Max(season => season.Length);
        scenarios.Site.Workspace.Charge((long)openings * model.Series.Sum(series => stages / 4 + series.Order + 1), scenarios.Site);
        Series ByStage(Func<int, double> ofSeason, Measure measure) => new(timeline, Level.Stage, 1, [.. Enumerable.Range(0, stages).Select(t => ofSeason(SeasonOf(t)))], measure);

        var set = ScenarioSet.Certain(stages);
        Dictionary<Slot, Data> weights = [];
        foreach (var (k, record) in history.Records.Index().Where(r => IsInflow(r.Item)))
        {
            ParSeries series = model.Series[k];
            for (int lag = 1; lag <= series.Order; lag++)
                weights[record.Slot with { Attribute = LaggedInflow.WeightOf(lag) }] = ByStage(season => series.Weights[season].ElementAtOrDefault(lag - 1), default);
            if (Lags(record, series, recent.GetValueOrDefault(record.Slot), set) is not { } lags)
                return null;
            set.Lagged[record.Slot.Entity] = new LaggedInflow(lags, penalties[k]!, record.Setting.Span);
        }

        foreach (Record record in history.Records.Where(record => !IsInflow(record)))
        {
            set.Notices.Add((record.Slot.ToString(), record.Setting.Span, $"Only inflows have lags, so {Names} is drawn afresh in each "
                + "stage, and a high value is not followed by another. To keep its persistence, use 'markov' scenarios."));
        }

        Outcome Opening(int opening) => new($"Opening[{opening + 1}]", 0, stages - 1, Overrides.Layer(weights, history.Records.Index().ToDictionary(
            r => r.Item.Slot,
            Data (r) => ByStage(season => Math.Max(r.Item.Spec.Range.Lowest, model.Noise[season][opening % model.Noise[season].Length][r.Index] * r.Item.Unit.Scale), Measure.Of(r.Item.Unit)))));
        for (int t = 0; t < stages; t++)
        {
            int[] draws = set.Draws[t] = [.. Enumerable.Range(0, model.Noise[SeasonOf(t)].Length)];
            set.Branches[t] = [Array.ConvertAll(draws, draw => new Branch(draw, 1.0 / draws.Length, 0))];
        }
        return set with
        {
            Outcomes = [.. Enumerable.Range(0, openings).Select(Opening)],
            Wrap = stages % history.Period == 0 ? set.Branches[0] : null,
            Report = () => ParReport.Tables(model, Array.ConvertAll(history.Records, record => (record.Slot.ToString(), record.Unit.Text))),
        };
    }

    private ParModel? Fit()
    {
        if (scenarios.Has("order") && scenarios.Has("max_order"))
            scenarios.SiteOf("max_order").Report(Problems.Conflict("'order' fixes the order, and 'max_order' lets it be chosen.", "Remove one of the two."));
        if (history.Start is not null && Enumerable.Range(0, timeline.Stages + 1).Any(t => timeline.TimeAt(timeline.Edges[t]) is var edge && (edge.Day != 1 || History.MonthOf(edge) != firstMonth + t)))
        {
            scenarios.SiteOf("start").Report(Problems.Conflict("A model of monthly records needs stages that are calendar months.", "Start the horizon on the 1st, with step = 1 month. For other records, give 'period' instead of 'start'."));
            return null;
        }

        int least = (int?)scenarios.Number("order") ?? 0, most = (int?)(scenarios.Number("order") ?? scenarios.Number("max_order")) ?? Math.Min(DefaultMostOrder, history.Period);
        scenarios.Site.Workspace.Charge((long)history.Records.Length * history.Length * (most + 1), scenarios.Site);
        ParSeries[] series = Array.ConvertAll(history.Records, r => new ParSeries(
            Array.ConvertAll(r.Values, x => x / r.Unit.Scale), history.FirstSeason, history.Period, IsInflow(r) ? least : 0, IsInflow(r) ? most : 0));
        var (model, season) = ParModel.Fit(series, (int?)scenarios.Number("openings"), (int?)scenarios.Number("seed") ?? 1);
        if (model is null)
            history.Records[0].Site.Report(Problems.ShortHistory($"fewer than {ParModel.MinYears} years in which all have a value for season {season + 1} and its lags"));
        return model;
    }

    private Data? Penalty(Record record)
    {
        if (!IsInflow(record))
            return Quantity.Zero;
        if (record.Setting.Penalty is { } price)
            return Penalties.Bind(price, record.Site.Scope, record.Unit, isStock: false) as Data;
        record.Site.Report(Problems.NeedsInflowPenalty(Penalties.UnitOf(record.Unit, isStock: false).Text));
        return null;
    }

    private Dictionary<Slot, Record?> Recent()
    {
        Dictionary<Slot, Record?> recent = [];
        foreach (var (slot, spec, setting, site) in scenarios.Body.Children.SelectMany(Overrides.Settings))
        {
            if (!Array.Exists(history.Records, record => record.Slot == slot && IsInflow(record)))
                site.At(setting.Target.Span).Report(Problems.Conflict($"{slot} is not an inflow with a record in {scenarios.Name}.", "Remove it, or give it a record."));
            else if (!recent.TryAdd(slot, Record.Read(slot, spec, setting, site, takesPenalty: false)))
                site.At(setting.Target.Span).Report(Problems.Conflict($"The recent values of {slot} are already given.", "Keep one of the two."));
        }
        return recent;
    }

    /// <summary>The values before the horizon: those given as recent, or else the record's own, or else the means.</summary>
    private Quantity[]? Lags(Record record, ParSeries series, Record? recent, ScenarioSet set)
    {
        int before = firstMonth - history.Start ?? 0;
        double[] past = recent?.Values ?? (before >= series.Order && before <= history.Length ? record.Values[..before] : []);
        bool known = past.Length >= series.Order && !past.AsSpan(past.Length - series.Order).Contains(double.NaN);
        if (recent is not null && !known)
        {
            recent.Site.Report(Problems.ShortRecent(record.Slot.ToString(), series.Order));
            return null;
        }
        set.Decisions.Add(new Decision(
            record.Slot.ToString(), "order", $"[{string.Join(", ", series.Weights.Select(weights => weights.Length))}]", scenarios.Has("order") ? "the scenarios fix it" : "each season has the least BIC there"));
        if (series.Order > 0)
            set.Decisions.Add(new Decision(record.Slot.ToString(), "lags at the start", recent is not null ? "recent" : known ? "history" : "means", known ? "they are known" : "neither 'recent' nor the record gives them"));
        if (!known)
        {
            set.Notices.Add((record.Slot.ToString(), record.Setting.Span, $"The values of {Names} before the horizon are not known, so they "
                + "are taken to be their means. To start from a wet or a dry spell, give them in 'recent'."));
        }
        return [.. Enumerable.Range(1, series.Order).Select(lag => new Quantity(known ? past[^lag] : series.Mean[SeasonOf(-lag)] * record.Unit.Scale, Measure.Of(record.Unit)))];
    }
}
