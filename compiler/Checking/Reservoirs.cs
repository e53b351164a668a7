using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>The rules of whatever stores water.</summary>
internal static class Reservoirs
{
    public static bool HasStorage(Entity entity) => entity.IsBounded("storage");

    public static bool BalancesEveryStep(Entity entity, Entity study) => entity.Option("balance") is { } own ? own == "step"
        : entity.Kind == Kinds.Battery ? entity.Site.Workspace.Horizons.Timeline(entity.Site)?.Blocks.Length == 0
        : !HasStorage(entity) && study.Option("balance") != "stage";

    /// <summary>The amount that a share of storage means. Without a maximum to measure by, it reports that and returns null.</summary>
    public static Data? Level(Entity entity, Data share, Site site)
    {
        if (Range(entity) is (var least, { } most))
            return Series.Combine([least, most, share], most.Measure, x => x[0] + x[2] * (x[1] - x[0]));
        if (HasStorage(entity) && !entity.MayHave("storage"))
            site.Report(Problems.Conflict($"A share of storage needs a maximum, and {entity.Name} has no hard one.", $"Add one, as in storage <= 100 {entity.Kind.Variable("storage")!.Unit.Text}."));
        return null;
    }

    /// <summary>Whether the range of which shares are taken is wider in some stage than in the first.</summary>
    public static bool IsFirstRangeNarrowed(Entity entity) =>
        Range(entity) is (var least, { } most) && (IsAbove(most.Highest, most) || IsAbove(-least.Lowest, Negated(least)));

    /// <summary>Whether its initial storage is a share, and some of its hard limits are too.</summary>
    public static bool HasShareOfNarrowedRange(Entity entity) => entity.Get("initial") is Data { Measure.IsShare: true }
        && entity.StatedBounds.Exists(bound => bound is { Variable.Name: "storage", IsPlain: true }
            && (bound.Lower is { Measure.IsShare: true } || bound.Upper is { Measure.IsShare: true }));

    public static IEnumerable<Bound> StorageBounds(Entity entity) => entity.Bounds.Where(bound => bound.Variable.Name == "storage");

    /// <summary>The storage at the start; null after an error. A share is of the first stage's limits.</summary>
    public static Quantity? Initial(Entity entity) => entity.Get("initial") switch
    {
        Quantity { Measure.IsShare: true } share => Level(entity, share, entity.SiteOf("initial")) is { } level ? new Quantity(Sampler.StageMean(level, 0), level.Measure) : null,
        var other => other as Quantity,
    };

    public static void Check(Entity entity)
    {
        Unit unit = entity.Kind.Variable("storage")!.Unit;
        if (!HasStorage(entity) && entity.Kind == Kinds.Battery && !entity.MayHave("storage"))
        {
            entity.Site.Report(Problems.MissingAttribute("battery", "storage", "storage <= 400 MWh"));
            return;
        }
        if (!HasStorage(entity))
        {
            Site? stray = entity.Has("initial") ? entity.SiteOf("initial") : entity.Has("final_value") ? entity.SiteOf("final_value") : entity.Body.Bounds.Where(b => b.Variable.IsFinal).Select(b => (Site?)new Site(b.Setting.Span, b.Scope)).FirstOrDefault();
            if (!entity.MayHave("storage"))
                stray?.Report(Problems.Conflict($"{entity.Name} has no storage, so it has no initial or final one.", $"Bound its storage, as in storage <= 100 {unit.Text}, or remove this."));
            return;
        }

        if (!entity.Has("initial") && !entity.MayHave("initial"))
            entity.Site.Report(Problems.MissingAttribute("reservoir", "initial", "initial = 50 %"));
        var (least, most) = Range(entity);
        if (Initial(entity) is not { } initial || least.Lowest > most?.Highest)
            return;

        // Limits that vary hold at the stages' ends, so the start need only lie within their envelope.
        if (Comparison.Order(initial.Number, least.Lowest) < 0 || (most is not null && Comparison.Order(initial.Number, most.Highest) > 0))
        {
            string range = most is null ? $"at least {unit.Format(least.Lowest)}" : $"from {unit.Format(least.Lowest)} to {unit.Format(most.Highest)}";
            entity.SiteOf("initial").Report(Problems.OutOfRange("'initial'", $"within the storage's limits, {range}", unit.Format(initial.Number)));
        }
    }

    /// <summary>The size of a reservoir: its hard limits that are amounts. Those that are shares, such as a flood curve, lie within.</summary>
    private static (Data Least, Data? Most) Range(Entity entity)
    {
        Bound[] bounds = [.. entity.StatedBounds.Where(bound => bound.Variable.Name == "storage")];
        Data least = BoundBinder.Tightest(bounds, upper: false) ?? Quantity.Zero;
        Data? most = BoundBinder.Tightest(bounds, upper: true);
        return (RandomData.Envelope(least, upper: false), most is null ? null : RandomData.Envelope(most, upper: true));
    }

    private static Data Negated(Data data) => Series.Combine([data], data.Measure, x => -x[0]);

    private static bool IsAbove(double value, Data data) => value > Sampler.StageMean(data, 0) + 1e-9 * Math.Abs(value);
}
