using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>The rules of whatever stores water or energy: any kind that has a variable named <c>storage</c>.</summary>
internal static class Reservoirs
{
    /// <summary>Limits that differ by less than this share are the same.</summary>
    private const double RelativeTolerance = 1e-9;

    public static bool HasStorage(Entity entity) => entity.IsBounded("storage");

    /// <summary>Whether it has a balance in every block or step, rather than one for each stage.</summary>
    public static bool BalancesEveryStep(Entity entity, Entity study)
    {
        if (entity.Option("balance") is { } own)
            return own == "step";
        if (entity.Kind == Kinds.Battery)
            return entity.Site.Workspace.Horizons.Timeline(entity.Site)?.Blocks.Length == 0;
        return !HasStorage(entity) && study.Option("balance") != "stage";
    }

    /// <summary>The amount that a share of storage means. Without a maximum to measure by, it reports that and returns null.</summary>
    public static Data? AmountOf(Entity entity, Data share, Site site)
    {
        static double Between(double min, double max, double fraction) => min + fraction * (max - min);
        var (min, max) = Range(entity);
        if (max is not null)
            return Series.Combine([min, max, share], max.Measure, point => Between(point[0], point[1], point[2]));
        if (HasStorage(entity) && !entity.MayHave("storage"))
        {
            string remedy = $"Add one, as in storage <= 100 {UnitOf(entity).Text}.";
            site.ReportConflict($"A share of storage needs a maximum, and {entity.Name} has no hard one.", remedy);
        }
        return null;
    }

    /// <summary>Whether the range of which shares are taken is wider in some stage than in the first.</summary>
    public static bool IsFirstRangeNarrowed(Entity entity)
    {
        var (min, max) = Range(entity);
        return max is not null && (IsEverAboveFirstStage(max) || IsEverAboveFirstStage(Series.Negated(min)));
    }

    /// <summary>Whether its initial storage is a share, and some of its hard limits are too.</summary>
    public static bool HasInitialAndLimitAsShares(Entity entity)
    {
        static bool IsShare(Value? value) => value is Data { Measure.IsShare: true };
        static bool IsHardShare(Bound bound) => bound.IsPlain && (IsShare(bound.Lower) || IsShare(bound.Upper));
        return IsShare(entity.Get("initial")) && StatedStorageBounds(entity).Any(IsHardShare);
    }

    public static IEnumerable<Bound> StorageBounds(Entity entity) => entity.BoundsOn("storage");

    /// <summary>The storage at the start; null after an error. A share is of the first stage's limits.</summary>
    public static Quantity? Initial(Entity entity)
    {
        var given = entity.Get("initial") as Quantity;
        if (given is not { Measure.IsShare: true })
            return given;
        Data? amount = AmountOf(entity, given, entity.SiteOf("initial"));
        return amount is null ? null : new Quantity(Sampler.StageMean(amount, 0), amount.Measure);
    }

    public static void Check(Entity entity)
    {
        if (HasStorage(entity))
            CheckInitial(entity);
        else if (!entity.MayHave("storage"))
            CheckWithoutStorage(entity);
    }

    private static Unit UnitOf(Entity entity) => entity.Kind.Variable("storage")!.Unit;

    private static IEnumerable<Bound> StatedStorageBounds(Entity entity) =>
        entity.StatedBounds.Where(bound => bound.Variable.Name == "storage");

    private static void CheckWithoutStorage(Entity entity)
    {
        if (entity.Kind == Kinds.Battery)
        {
            entity.Site.Report(Problems.MissingAttribute("battery", "storage", "storage <= 400 MWh"));
        }
        else if (FirstEndCondition(entity) is { } stray)
        {
            string remedy = $"Bound its storage, as in storage <= 100 {UnitOf(entity).Text}, or remove this.";
            stray.ReportConflict($"{entity.Name} has no storage, so it has no initial or final one.", remedy);
        }
    }

    /// <summary>Where an entity speaks of its initial or final storage; null if it does not.</summary>
    private static Site? FirstEndCondition(Entity entity)
    {
        if (entity.Has("initial"))
            return entity.SiteOf("initial");
        if (entity.Has("final_value"))
            return entity.SiteOf("final_value");
        foreach (var (variable, setting, scope) in entity.Body.Bounds)
        {
            if (variable.IsFinal)
                return new Site(setting.Span, scope);
        }
        return null;
    }

    private static void CheckInitial(Entity entity)
    {
        if (entity.Lacks("initial"))
            entity.Site.Report(Problems.MissingAttribute("reservoir", "initial", "initial = 50 %"));
        var (min, max) = Range(entity);
        if (Initial(entity) is not { Number: var initial } || min.Lowest > max?.Highest)
            return;

        // Limits that vary hold at the stages' ends, so the start need only lie within their envelope.
        bool isTooLow = Comparison.Order(initial, min.Lowest) < 0;
        bool isTooHigh = max is not null && Comparison.Order(initial, max.Highest) > 0;
        if (!isTooLow && !isTooHigh)
            return;
        Unit unit = UnitOf(entity);
        string lowest = unit.Format(min.Lowest);
        string range = max is null ? $"at least {lowest}" : $"from {lowest} to {unit.Format(max.Highest)}";
        entity.SiteOf("initial").Report(Problems.OutOfRange("'initial'", $"within the storage's limits, {range}", unit.Format(initial)));
    }

    /// <summary>
    /// The size of a reservoir: its hard limits that are amounts, at their widest over the outcomes. Those that are shares, such as a
    /// flood curve, lie within.
    /// </summary>
    public static (Data Min, Data? Max) Range(Entity entity)
    {
        Bound[] bounds = [.. StatedStorageBounds(entity)];
        Data min = BoundBinder.Tightest(bounds, upper: false) ?? Quantity.Zero;
        Data? max = BoundBinder.Tightest(bounds, upper: true);
        return (RandomData.Envelope(min, upper: false), max is null ? null : RandomData.Envelope(max, upper: true));
    }

    private static bool IsEverAboveFirstStage(Data data)
    {
        double highest = data.Highest;
        return highest > Sampler.StageMean(data, 0) + RelativeTolerance * Math.Abs(highest);
    }
}
