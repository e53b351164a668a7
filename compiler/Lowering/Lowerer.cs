using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.ImmediateCost;
using HydroDsl.Compiler.Schema;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering;

/// <summary>Lowers one study of a checked case to the IR.</summary>
internal static class Lowerer
{
    /// <summary>Each kind's formulation. Constraints come last, since they use the others' variables.</summary>
    private static readonly (KindSpec Kind, Action<Component> Lower)[] Lowerings =
    [
        (Kinds.Area, AreaLowering.Lower),
        (Kinds.Bus, AreaLowering.LowerBus),
        (Kinds.Link, LinkLowering.Lower),
        (Kinds.Thermal, ThermalLowering.Lower),
        (Kinds.Renewable, RenewableLowering.Lower),
        (Kinds.Market, MarketLowering.Lower),
        (Kinds.Hydro, HydroLowering.Lower),
        (Kinds.Pump, PumpLowering.Lower),
        (Kinds.EnergyReservoir, EnergyReservoirLowering.Lower),
        (Kinds.Battery, BatteryLowering.Lower),
        (Kinds.Fuel, FuelLowering.Lower),
        (Kinds.Contract, ContractLowering.Lower),
        (Kinds.EmissionCap, QuotaLowering.LowerEmissionCap),
        (Kinds.MarketShare, QuotaLowering.LowerMarketShare),
        (Kinds.Constraint, ConstraintLowering.Lower),
    ];

    public static Model Lower(CheckedCase @case, Entity study)
    {
        @case = HtcoorLowering.Prepare(@case, study);
        var context = new LoweringContext(@case, study);

        // Created first, so that results keep the order of the declarations whatever refers to them.
        foreach (Entity entity in Lowerings.SelectMany(lowering => @case.OfKind(lowering.Kind)))
            context.ComponentOf(entity);
        foreach (var (kind, lower) in Lowerings)
        {
            foreach (Entity entity in @case.OfKind(kind))
            {
                lower(context.ComponentOf(entity));
                if (entity.Get("in_service") is StageSet stages)
                    context.Explain(entity.Name, "in_service", stages.ToString(), "the case says so; between dates, a stage counts if its middle does");
            }
        }

        new CaseNotices(context).Add(Lowerings.SelectMany(lowering => @case.OfKind(lowering.Kind)));
        context.Components.ForEach(StatedParts.Record);

        Family[] families = Families.Group(context.Components, [.. Lowerings.Select(lowering => lowering.Kind)]);
        CaseData data = context.Plan.Assemble([.. context.Components.Select(component => component.Record)], families.ToDictionary(family => family.Name, family => family.Members));
        data.Htcoor = HtcoorLowering.Data(context);
        data.Study.Icf = IcfChoice.Choose(context);
        data.Notices = context.Notices.ToArray();
        data.Corrections = context.Corrections.Count > 0 ? [.. context.Corrections] : null;
        return new Model(@case.Sources, families, [.. context.Decisions, .. context.Plan.Decisions], data)
        {
            Terminal = StudyLowering.PolicyOf(study, "terminal"),
            StartFrom = StudyLowering.PolicyOf(study, "start_from"),
        };
    }
}
