using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Audit;
using HydroDsl.Runtime.Results.Audit.Kinds;
using static HydroDsl.Runtime.Contract.ResultColumns;

[assembly: AuditRule<ContractRule>("contract")]

namespace HydroDsl.Runtime.Results.Audit.Kinds;

/// <summary>A contract supplies power at a price. Its energy may be limited over a window, and may earn a volume discount.</summary>
internal sealed class ContractRule : KindRule
{
    /// <summary>The rebate is as exact as the nonlinear study's rows are.</summary>
    private const double RebateTolerance = 1e-4;

    public override string[] NonNegativeColumns => [Power];

    public override string[] StoppedOutOfService => [Power];

    public override void AddPower(AuditedPart part) => part.Supply.Plus(part.Column(Power));

    public override void AddTotals(AuditedPart part)
    {
        if (part.Has(Energy) || part.States(Energy))
            StockRules.AddRunningTotal(part, Energy, part.Result(Power, part.Sheet.PerHour));
    }

    public override void AddCosts(AuditedPart part)
    {
        part.PayByHour(CostHeadings.Contract, Power, part.Attribute(DataKeys.Price));
        if (!part.States(DataKeys.VolumeDiscount))
            return;
        Given discount = part.Datum(DataKeys.Closes) * part.Datum(DataKeys.VolumeDiscount);
        int energy = part.Column(Energy);
        part.PayRange(CostHeadings.Contract, CostOfRebate);

        CostRange CostOfRebate(Replay replay)
        {
            double rebate = replay.Value(discount) * replay.LastCell(energy) * replay.LastCell(energy);
            return new CostRange(-rebate * (1 + RebateTolerance), -rebate * (1 - RebateTolerance));
        }
    }
}
