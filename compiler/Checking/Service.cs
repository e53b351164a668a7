using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>When an entity runs, and how much of it is available then.</summary>
internal static class Service
{
    /// <summary>1 in the stages in service and 0 in the others; null if there are no others.</summary>
    public static Series? Of(Entity entity)
    {
        if (entity.Get("in_service") is not StageSet set)
            return null;
        if (entity.Site.Workspace.Horizons.Timeline(entity.Site) is not { } timeline || set.Stages.Length == timeline.Stages)
            return null;
        var values = new double[timeline.Stages];
        foreach (int stage in set.Stages)
            values[stage] = 1;
        return new Series(timeline, Level.Stage, 1, values, default);
    }

    /// <summary>Whether a variable's bounds lapse out of service. Stored water and other uses of the river outlast the plant.</summary>
    public static bool Suspends(VariableSpec variable) => !variable.IsStock && variable.Name != "withdrawal";

    /// <summary>The data in the stages in service, and zero in the others.</summary>
    public static Data During(Entity entity, Data data) => Of(entity) is { } inService ? Scaled(data, inService) : data;

    public static bool IsDerated(Bound bound) =>
        bound is { Variable.Name: "turbine" or "power", Upper: not null, Penalty: null }
        && (bound.IsPlain || (bound.HasVariables && !bound.IsFixed));

    /// <summary>Scales the hard upper limits of turbine and power by the availability.</summary>
    public static List<Bound> Derate(Entity entity, List<Bound> bounds)
    {
        if (AvailabilityOf(entity) is not { } availability)
            return bounds;
        if (!bounds.Exists(IsDerated) && !entity.MayHave("turbine") && !entity.MayHave("power"))
        {
            string message = $"Availability scales hard upper limits, and {entity.Name} has none.";
            entity.SiteOf("availability").ReportConflict(message, "Add one, as in power <= 400 MW.");
        }

        Bound Derated(Bound bound) =>
            IsDerated(bound)
                ? bound with
                {
                    Upper = Scaled(bound.Upper!, availability),
                    Terms = LinearSum.Scaled(bound.Terms, availability),
                }
                : bound;
        List<Bound> derated = bounds.ConvertAll(Derated);

        // A committed unit is off while it cannot reach its minimum.
        if (CommitmentRules.CommitmentOf(entity) is not null)
            return derated;
        foreach (
            VariableSpec variable in bounds.Where(bound => IsDerated(bound) && bound.IsPlain).Select(bound => bound.Variable).Distinct()
        )
            CheckMinimumIsAvailable(entity, variable, bounds, derated);
        return derated;
    }

    /// <summary>In every outcome that is being followed; null if nothing sets it.</summary>
    private static Data? AvailabilityOf(Entity entity)
    {
        if (entity.Kind.Attribute("availability") is null || entity.Get("availability") is ErrorValue)
            return null;

        // The bounds read it, so a study whose scenarios set it must be evaluated in each outcome.
        var slot = new Slot(entity, "availability");
        RandomReads tracker = entity.Site.Workspace.Catalog.Reads;
        tracker.EverRead.Add(slot);
        var own = entity.Get("availability") as Data;
        Data onBase = own ?? new Quantity(1, Measure.Of(ModelUnits.Share));
        if (tracker.Follower?.Slot(slot, onBase) is not { } byOutcome)
            return own;
        Data followed = tracker.Follower.Split(onBase, byOutcome).Constant;
        return followed is RandomData ? followed : own;
    }

    private static Data Scaled(Data data, Data share) => Series.Combine(data, share, data.Measure, (value, factor) => value * factor);

    private static void CheckMinimumIsAvailable(Entity entity, VariableSpec variable, List<Bound> stated, List<Bound> derated)
    {
        Data? Tightest(List<Bound> bounds, bool upper) => BoundBinder.Tightest(bounds.Where(bound => bound.Variable == variable), upper);

        // Bounds that cross as they are written have been reported.
        if (Tightest(stated, upper: false) is not { } min || Comparison.IsEverGreater(min, Tightest(stated, upper: true)!))
            return;

        const string Remedy = "Availability lowers the upper bound. Lower the other with it, or give that a penalty.";
        string subject = $"'{variable.Name}' of {entity.Name}";
        if (CrossedBounds.Find(subject, During(entity, min), Tightest(derated, upper: true)!, variable.Unit, Remedy) is { } crossed)
            entity.SiteOf("availability").Report(crossed);
    }
}
