using HydroDsl.Runtime.Contract;
using static HydroDsl.Runtime.Contract.ResultColumns;

namespace HydroDsl.Runtime.Results.Audit.Kinds;

/// <summary>Calls all that a provider holds, in each direction, and checks that it would still keep its hard limits.</summary>
/// <param name="shares">Its shares of all products.</param>
internal sealed class ProviderAudit(AuditedPart provider, AuditedPart[] shares)
{
    private const string Headroom = "the headroom";
    private const string Footroom = "the footroom";
    private const string ChargeForReserve = "the charge for the reserve";
    private const string RoomForReserve = "the room for the reserve";

    private PartKind Kind => provider.Record.Kind;

    private Sheet Sheet => provider.Sheet;

    private bool HasWater => Kind.IsAny(PartKind.Hydro, PartKind.EnergyReservoir);

    /// <summary>Null if the power is not proportional to the flow.</summary>
    private Given? Productivity
    {
        get
        {
            if (Kind != PartKind.Hydro)
                return 1;
            return HydroRule.IsProportional(provider) ? HydroRule.ProductivityOf(provider) : null;
        }
    }

    public void Add()
    {
        // Each share's own rule sees to it that nothing is held then.
        if (provider.InService.Constant == 0)
            return;
        if (CallsOf(ReserveNames.Up) is [_, ..] up)
            AddUp(up);
        if (CallsOf(ReserveNames.Down) is [_, ..] down)
            AddDown(down);
        if (Kind != PartKind.Hydro)
            return;
        AddRunningMachines();
        AddReversiblePumps();
    }

    private static ResultSum Times(ResultSum sum, Given factor) => new ResultSum().Plus(sum, factor);

    /// <summary>One for each duration of what is held in a direction.</summary>
    private AuditedCall[] CallsOf(string direction)
    {
        List<(int Column, double Hours)> held = [];
        double defaultHours = ReserveRules.DefaultHours(Sheet);
        foreach (AuditedPart share in SharesThatMove(direction))
        {
            AuditedPart product = share.Linked(ReserveNames.Product);
            held.Add((share.Column(ReserveNames.Amount), product.Attribute(ReserveNames.Duration, defaultHours).First));
        }
        if (held.Count > 0 && direction == ReserveNames.Up && ReserveRules.Offers(provider))
            held.Add((provider.Column(Reserve), defaultHours));

        AuditedCall CallOf(double hours)
        {
            var call = new AuditedCall(hours, new ResultSum(), new ResultSum());
            foreach (var (column, ownHours) in held)
            {
                call.Peak.Plus(column);
                call.Mean.Plus(column, Math.Min(ownHours, hours) / hours);
            }
            return call;
        }

        return [.. held.Select(item => item.Hours).Distinct().Select(CallOf)];
    }

    private void AddUp(AuditedCall[] calls)
    {
        ResultSum peak = calls[0].Peak;
        Keep(Headroom, Power, upper: true, peak);
        if (Kind == PartKind.Thermal)
            AddFirmPower(peak);
        else if (Kind == PartKind.Renewable)
            KeepAboveMinimum(Headroom, Curtailment, peak);
        else if (Kind == PartKind.Battery)
            AddBatteryUp(calls);
        else if (HasWater)
            AddWaterUp(calls);
    }

    private void AddDown(AuditedCall[] calls)
    {
        ResultSum peak = calls[0].Peak;
        if (Kind == PartKind.Battery)
        {
            AddBatteryDown(calls);
            return;
        }
        KeepAboveMinimum(Footroom, Power, peak);
        if (Kind == PartKind.Renewable)
            Keep(Footroom, Curtailment, upper: true, peak);
        else if (HasWater && Productivity is { } productivity)
            AddWaterDown(calls, productivity);
    }

    private void AddFirmPower(ResultSum peak)
    {
        if (Sheet.HardLimit(provider.Id, Power, upper: true) is not { } maxPower)
            return;
        Given firmPower = maxPower * (1 - provider.Attribute(DataKeys.OutageRate));
        provider.Limit(Headroom, provider.Result(Power).Plus(peak, 1).Minus(Sheet.ColumnOrNone(provider.Id, On), firmPower));
    }

    private void AddWaterUp(AuditedCall[] calls)
    {
        if (Productivity is not { } productivity)
        {
            Array.ForEach(calls, call => ReserveByHead.Add(provider, call));
            return;
        }
        Keep(Headroom, Turbine, upper: true, calls[0].Peak, productivity);
        Array.ForEach(calls, call => ReserveRules.AddWaterLimits(provider, productivity, call));
    }

    private void AddWaterDown(AuditedCall[] calls, Given productivity)
    {
        Keep(Footroom, Turbine, upper: false, calls[0].Peak, productivity);
        if (Sheet.HardLimit(provider.Id, Spill, upper: true) is not { } maxSpill)
            return;

        // What it sheds and cannot spill is missing downstream, and stays in the reservoir.
        ResultSum HeldBack(ResultSum shed) => provider.Result(Spill, productivity).MinusData(productivity * maxSpill).Plus(shed, 1);
        Keep("the outflow for the reserve", Outflow, upper: false, HeldBack(calls[0].Peak), productivity);
        foreach (AuditedCall call in calls)
        {
            if (provider.States(Storage))
                Keep(
                    RoomForReserve,
                    Storage,
                    upper: true,
                    HeldBack(call.Mean),
                    productivity / (provider.Rule.StockPerFlowHour * call.Hours)
                );
            else
                provider.Limit(RoomForReserve, HeldBack(call.Mean));
        }
    }

    /// <summary>Products count only the committed machines that run. An area's reserve counts them all.</summary>
    private void AddRunningMachines()
    {
        AuditedPart[] groups = [.. PartsLinkedTo(MachineKeys.Units, MachineKeys.Plant)];
        if (groups.Length == 0 || Productivity is not { } productivity)
            return;
        ResultSum aboveMax = HeldForProducts(ReserveNames.Up).Plus(provider.Column(Turbine), productivity);
        ResultSum belowMin = HeldForProducts(ReserveNames.Down).Minus(provider.Column(Turbine), productivity);
        foreach (AuditedPart group in groups)
        {
            aboveMax.Minus(group.Column(On), productivity * group.Datum(DataKeys.Commitment(MachineKeys.MaxTurbine)));
            belowMin.Plus(group.Column(On), productivity * group.Datum(DataKeys.Commitment(MachineKeys.MinTurbine)));
        }
        provider.Limit("the headroom of the running machines", aboveMax);
        provider.Limit("the footroom of the running machines", belowMin);
    }

    private void AddReversiblePumps()
    {
        foreach (AuditedPart pump in PartsLinkedTo(PartKind.Pump, LinkNames.To).Where(OneWay.IsKept))
            OneWay.Check(pump, pump.Result(Flow), HeldForProducts(ReserveNames.Up));
    }

    private IEnumerable<AuditedPart> PartsLinkedTo(PartKind kind, string link) =>
        Sheet.Data.PartsOf(kind).Select(provider.Book.Part).Where(part => part.Linked(link).Id == provider.Id);

    private ResultSum HeldForProducts(string direction) =>
        SharesThatMove(direction).Aggregate(new ResultSum(), (sum, share) => sum.Plus(share.Column(ReserveNames.Amount)));

    private IEnumerable<AuditedPart> SharesThatMove(string direction) =>
        shares.Where(share => share.Linked(ReserveNames.Product).Datum(direction).First > 0);

    private void AddBatteryUp(AuditedCall[] calls)
    {
        Keep(Headroom, Discharge, upper: true, BeyondStopping(Charge, calls[0].Peak));
        Given efficiency = provider.Attribute(DataKeys.DischargeEfficiency, otherwise: 1);
        foreach (AuditedCall call in calls)
        {
            ResultSum drawn = Times(call.Mean, call.Hours / efficiency);
            KeepAboveMinimum(ChargeForReserve, Storage, drawn);
            AddEarlyCall(call, drawn, upper: false);
        }
    }

    private void AddBatteryDown(AuditedCall[] calls)
    {
        Keep(Footroom, Power, upper: false, calls[0].Peak);
        Keep(Footroom, Charge, upper: true, BeyondStopping(Discharge, calls[0].Peak));
        Given efficiency = provider.Attribute(DataKeys.ChargeEfficiency, otherwise: 1);
        foreach (AuditedCall call in calls)
        {
            ResultSum stored = Times(call.Mean, call.Hours * efficiency);
            Keep(RoomForReserve, Storage, upper: true, stored);
            AddEarlyCall(call, stored, upper: true);
        }
    }

    /// <summary>What is left of a call once a battery has turned one of its flows down to its minimum.</summary>
    private ResultSum BeyondStopping(string flow, ResultSum peak) =>
        provider.Result(flow, -1).PlusData(Sheet.HardLimit(provider.Id, flow, upper: false) ?? 0).Plus(peak, 1);

    /// <summary>A call that begins with the step must keep a battery between empty and the most that it can ever hold.</summary>
    private void AddEarlyCall(AuditedCall call, ResultSum energy, bool upper)
    {
        double? limit = upper ? LargestStorage() : 0;
        if (limit is null || !Sheet.BalancesEveryStep(provider.Id))
            return;
        int storage = provider.Column(Storage);
        int? storageBefore = provider.Book.Previous?.Column(provider.Id, Storage);
        double initial = provider.Attribute(DataKeys.Initial).First;
        provider.Book.Replays.Add(Check);

        void Check(Replay replay)
        {
            double before = replay.IsFirst ? initial : replay.Earlier.LastCell(storageBefore!.Value);
            foreach (var (step, hours) in replay.Sheet.Hours.Index())
            {
                double after = replay.Cell(storage, step);
                double planned = double.Lerp(before, after, Math.Min(1, call.Hours / hours));
                double size = Math.Max(before, after);
                double excess = replay.Value(energy, step, ref size) - (upper ? limit.Value - planned : planned - limit.Value);
                replay.Tally.Check(Topic.Bounds, provider.Id, upper ? RoomForReserve : ChargeForReserve, excess, size);
                before = after;
            }
        }
    }

    /// <summary>Null if no hard maximum is data alone.</summary>
    private double? LargestStorage()
    {
        double Highest(StatedLimit limit) => provider.Record.Data[limit.Datum].Profiles.Max(profile => profile.Values.Max());
        return HardLimits(Storage, upper: true).Where(limit => limit.Terms is null).Min(limit => (double?)Highest(limit));
    }

    private IEnumerable<StatedLimit> HardLimits(string column, bool upper) =>
        (provider.Record.Limits ?? []).Where(limit =>
            limit is { Slack: null, LastStageOnly: false } && limit.Column == column && limit.IsUpper == upper
        );

    /// <summary>Like <see cref="Keep"/>, with the floor of zero for a column that has no lower limit.</summary>
    private void KeepAboveMinimum(string name, string column, ResultSum move)
    {
        Keep(name, column, upper: false, move);
        bool hasLowerLimit = provider.Record.Limits?.Exists(limit => limit.Column == column && !limit.IsUpper) == true;
        if (!hasLowerLimit)
            provider.Limit(name, provider.Result(column, -1).Plus(move, 1));
    }

    /// <summary>Checks that a column keeps each of its hard limits on one side when a call moves it that way.</summary>
    /// <param name="perUnit">How much of the move one unit of the column stands for; null for 1.</param>
    private void Keep(string name, string column, bool upper, ResultSum move, Given? perUnit = null)
    {
        foreach (StatedLimit limit in HardLimits(column, upper))
        {
            ResultSum aboveLimit = provider.Result(column).Plus(BoundRules.SumOf(Sheet, limit.Terms ?? []), -1);
            aboveLimit.Minus(limit.OnlyWhileOn ? provider.Column(On) : ResultSum.NoColumn, provider.Datum(limit.Datum));
            ResultSum excess = Times(aboveLimit, (upper ? 1 : -1) * (perUnit ?? 1)).Plus(move, 1);
            provider.Limit(name, Times(excess, BoundRules.MaskOf(Sheet, limit.Masks)));
        }
    }
}
