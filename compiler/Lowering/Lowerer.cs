using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.ImmediateCost;
using HydroDsl.Compiler.Lowering.Notices;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering;

/// <summary>
/// Lowers one study of a checked case to the IR. It knows no kind: each registers its own <see cref="KindLowering"/> in <c>ByKind</c>.
/// </summary>
internal static class Lowerer
{
    public static Model Lower(CheckedCase @case, Entity study) => Lower(@case, study, KindLowering.All);

    /// <param name="lowerings">In the order of formulation.</param>
    public static Model Lower(CheckedCase @case, Entity study, IReadOnlyList<KindLowering> lowerings)
    {
        @case = HtcoorLowering.Prepare(@case, study);
        var context = new LoweringContext(@case, study, lowerings);

        // All are created first, so that results keep the order of the declarations whatever refers to them.
        Component[] declared = [.. lowerings.SelectMany(lowering => @case.OfKind(lowering.Kind)).Select(context.Add)];
        foreach (Component component in declared)
        {
            context.LoweringOf(component.Entity.Kind).Lower(component);
            ExplainService(component);
        }
        context.Postponed.ForEach(lower => lower());
        new CaseNotices(context).Add(declared);
        context.Components.ForEach(StatedParts.Record);

        Family[] families = Families.Group(context);
        PartData[] parts = [.. context.Components.Select(component => component.Record)];
        IrValidator.Validate(families, parts);
        CaseData data = Assemble(context, families, parts);
        return new Model(@case.Sources, families, [.. context.Decisions, .. context.Plan.Decisions], data)
        {
            Terminal = PolicyOf(study, "terminal"),
            StartFrom = PolicyOf(study, "start_from"),
        };
    }

    private static void ExplainService(Component component)
    {
        if (component.Entity.Get(DataKeys.InService) is StageSet stages)
            component.Explain("in_service", stages.ToString(), "the case says so; between dates, a stage counts if its middle does");
    }

    private static CaseData Assemble(LoweringContext context, Family[] families, PartData[] parts)
    {
        CaseData data = context.Plan.Assemble(parts, families.ToDictionary(family => family.Name, family => family.Members));
        SetClock(data, context.Horizon.Timeline);
        data.Currency = context.Study.Site.Workspace.Currency.Code;
        data.Roles = families.ToDictionary(family => family.Name, family => family.Roles());
        data.Htcoor = HtcoorLowering.Intervals(context);
        data.Study.Icf = new IcfChoice(context).Choose();
        data.Notices = context.Notices.ToArray();
        data.Corrections = context.Corrections.Count > 0 ? [.. context.Corrections] : null;
        return data;
    }

    /// <summary>The data keeps the zone's rules around the horizon. A cycle may be simulated, or its policy used, many years on.</summary>
    private static void SetClock(CaseData data, Timeline timeline)
    {
        const double MarginHours = 48;
        const double CyclicMarginHours = 100 * 366 * 24;
        if (timeline.Clock is not { } clock)
            return;
        double margin = data.Wrap is null ? MarginHours : CyclicMarginHours;
        double reportedHours = Math.Min(timeline.Edges[^1] * data.Study.Cycles, StoredValues.MaxHoursAfter(data.Start));
        data.StartTime = clock.StartTime;
        data.Zone = clock.Zone?.Between(clock.UtcAt(-margin), clock.UtcAt(reportedHours + margin));
    }

    private static PolicySource? PolicyOf(Entity study, string attribute)
    {
        TextSpan at = study.SiteOf(attribute).Span;
        return study.Get(attribute) switch
        {
            EntityValue other => new PolicySource(other.Entity.Name, Path: null, at),
            TextValue path => new PolicySource(Study: null, at.File.Resolve(path.Text), at),
            _ => null,
        };
    }
}
