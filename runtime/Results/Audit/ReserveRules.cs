using HydroDsl.Runtime.Contract;
using static HydroDsl.Runtime.Contract.ResultColumns;

namespace HydroDsl.Runtime.Results.Audit;

/// <summary>The first hours of a call for all that a provider holds in one direction.</summary>
/// <param name="Peak">The power that is called at first.</param>
/// <param name="Mean">The mean over those hours, in which shorter products have ended.</param>
internal sealed record AuditedCall(double Hours, ResultSum Peak, ResultSum Mean);

/// <summary>
/// The checks that the rules of several kinds share, that a plant could deliver its reserve: by its limits and its water.
/// </summary>
internal static class ReserveRules
{
    private const double MaxCallHours = 1;

    /// <summary>More flow than any plant takes.</summary>
    private const double AmpleFlow = 1e9;

    /// <summary>A plant that offers reserve is linked to the area that needs it.</summary>
    public static bool Offers(AuditedPart plant) => plant.HasLink(LinkNames.Area);

    /// <summary>How long a call lasts, unless its product says.</summary>
    public static double DefaultHours(Sheet sheet) => Math.Min(MaxCallHours, sheet.Hours.Min());

    /// <summary>A call for the area's reserve alone.</summary>
    public static AuditedCall AreaCall(AuditedPart plant) => new(DefaultHours(plant.Sheet), plant.Result(Reserve), plant.Result(Reserve));

    /// <summary>Counts a plant's reserve towards its area's, and holds it to the headroom below the plant's firm power.</summary>
    public static void AddOffer(AuditedPart plant)
    {
        plant.Linked(LinkNames.Area).Account(Reserve).Plus(plant.Column(Reserve));
        if (plant.Sheet.HardLimit(plant.Id, Power, upper: true) is not { } maxPower)
            return;
        Given firmPower = plant.InService * maxPower * (1 - plant.Attribute(DataKeys.OutageRate));
        int on = plant.Has(On) ? plant.Column(On) : ResultSum.NoColumn;
        plant.Limit("the headroom", plant.Result(Power).Plus(plant.Column(Reserve)).Minus(on, firmPower));
    }

    /// <summary>A data file that does not record what the case states is of a model that does not limit reserve by water or head.</summary>
    public static bool IsLimitedByWater(AuditedPart plant) => plant.Record.Stated is not null;

    /// <summary>Holds the reserve of a plant whose power is proportional to its flow to the water that it has, and can turbine.</summary>
    public static void AddWaterLimits(AuditedPart plant, Given productivity) => AddWaterLimits(plant, productivity, AreaCall(plant));

    /// <inheritdoc cref="AddWaterLimits(AuditedPart, Given)"/>
    public static void AddWaterLimits(AuditedPart plant, Given productivity, AuditedCall call)
    {
        ResultSum excess = new ResultSum().Plus(call.Mean, 1).Plus(FlowAtHand(plant, call.Hours), -productivity);
        plant.Limit("the water for the reserve", excess);
        if (plant.Sheet.HardLimit(plant.Id, Turbine, upper: true) is { } maxFlow)
            plant.Limit("the headroom", plant.Result(Power).Plus(call.Peak, 1).MinusData(productivity * maxFlow));
    }

    /// <summary>The flow that a call could add: the spill, and what the storage gives for as long as the call lasts.</summary>
    public static ResultSum FlowAtHand(AuditedPart plant, double callHours)
    {
        Sheet sheet = plant.Sheet;
        ResultSum flow = plant.Result(Spill);
        bool hasStorage = plant.States(Storage);
        bool balancesEveryStep = sheet.BalancesEveryStep(plant.Id);

        // These may draw on the water of other steps.
        bool isPonded = !hasStorage && !balancesEveryStep && sheet.Hours.Length > 1;
        bool isUnderImmediateCost = hasStorage && balancesEveryStep && sheet.Data.Study.Icf != IcfForm.Off;
        if (isPonded || isUnderImmediateCost)
            return flow.PlusData(AmpleFlow);
        if (!hasStorage)
            return flow;

        double flowPerStored = 1 / (plant.Rule.StockPerFlowHour * callHours);
        flow.Plus(plant.Column(Storage), flowPerStored);
        Given minStorage = sheet.HardLimit(plant.Id, Storage, upper: false) ?? 0;
        return flow.MinusData(flowPerStored * minStorage);
    }
}
