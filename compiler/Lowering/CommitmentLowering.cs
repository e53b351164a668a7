using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering;

/// <summary>
/// A thermal unit that may be off. Output is counted above the minimum, and each limit is tightened by the starts and stops
/// around it, so that the LP relaxation is close to the hull of the unit's schedules.
/// </summary>
internal sealed class CommitmentLowering(Component c, Entity block)
{
    /// <summary>In longer steps, a study that solves LPs takes <c>on</c> as the share of time, and times and ramps mean nothing.</summary>
    private const double LongestStep = 24, Tolerance = 1e-9;

    private static readonly Unit Power = ModelUnits.Power, Plain = ModelUnits.Plain;
    private static readonly When EveryStep = When.EveryStep;
    private static readonly Expr On = new VariableRef("on"), Start = new VariableRef("start"), Stop = new VariableRef("stop");

    // By step of the horizon.
    private readonly double[] hours = [.. c.Context.Case.Horizon.StepHours.SelectMany(steps => steps)];
    private readonly double[] least = LimitBySteps(c, upper: false);
    private readonly double[] ceilings = LimitBySteps(c, upper: true);

    /// <summary>While the unit cannot reach its minimum it is off, so its maximum is taken to be that minimum.</summary>
    private double[] Most => field ??= [.. ceilings.Zip(least, Math.Max)];

    private double Initial => Constant("initial_power", Power) ?? 0;

    private TextSpan Bounds => c.BoundsOf("power")[0].Site.Span;

    /// <summary>Returns the power.</summary>
    public Expr Lower()
    {
        bool isWhole = c.Context.Study.Variant == "commitment", isTimed = isWhole || (!c.Context.Case.Horizon.HasBlocks && hours.Max() <= LongestStep), isPlain = c.Context.Study.Option("formulation") == "plain";
        if (!isWhole)
        {
            c.Context.Explain(c.Entity.Name, "commitment", isTimed ? "relaxed" : "relaxed, without its minimum times, ramps, starts and stops", $"only a commitment study keeps a unit wholly on or off"
                + (isTimed ? "" : c.Context.Case.Horizon.HasBlocks ? ", and load blocks have no order" : $", and steps are longer than {LongestStep} h"));
        }
        CommitmentNotices.Add(c, block, isWhole, isTimed);
        Binary("on");
        Expr minimum = c.ByStep("min_power", least, Power, Bounds), range = ByStep("power_range", g => Most[g] - least[g], Power, Bounds);
        if (isTimed)
            Switches();

        Expr above = 0;
        var tiers = ThermalLowering.Tiers(c);
        foreach (var tier in tiers)
        {
            Expr part = c.AddVariable("above_min", Power, EveryStep, at: Bounds), fixedPart = tiers.Length == 1 ? minimum : ByStep("tier_min", g => ThermalLowering.PartIn(tier, least[g]), Power, Bounds);
            c.AddCost("thermal", tier.Price * Expr.Hours * (fixedPart * On + part));
            above += part;
            if (tiers.Length == 1)
                continue;
            Expr width = ByStep("tier_range", g => ThermalLowering.PartIn(tier, Most[g]) - ThermalLowering.PartIn(tier, least[g]), Power, Bounds);
            Expr gap = isTimed && !isPlain ? ByStep("tier_start_gap", g => ThermalLowering.PartIn(tier, Most[g]) - ThermalLowering.PartIn(tier, Math.Max(least[g], StartLimit(g))), Power, Bounds) : 0;
            c.AddConstraint(ConstraintKind.Row, "tier", Power, part, "<=", width * On - gap * Start, EveryStep, Bounds);
        }
        above = tiers.Length == 1 ? above : c.Define("all_above_min", Power, above);
        Expr power = ThermalLowering.DefinePower(c, minimum * On + above, On);
        Status(isTimed);
        c.AddCost("no_load", Data("no_load_cost") * Expr.Hours * On);

        bool keepsReserve = ReserveLowering.IsKept(c.Context, c.Entity);
        bool isLimited = keepsReserve && isTimed && c.Context.Study.Get("ramp_limits_reserve") is TruthValue { IsTrue: true } && (Binds(Ramp("ramp_up", 1)) || Gaps(StartLimit) || Gaps(StopLimit));
        Expr reserve = isLimited ? c.AddVariable("reserve", Power, EveryStep) : 0;
        if (keepsReserve)
            OfferReserve(power, reserve, range * On - above);
        if (!isTimed || isPlain)
            c.AddConstraint(ConstraintKind.Limit, "max_power", Power, above + reserve, "<=", range * On, EveryStep, Bounds);
        if (isTimed && isPlain)
            PlainRamps(power, reserve);
        else if (isTimed)
            TightLimits(above, reserve, range, hasTiers: tiers.Length > 1);
        KeepForAudit();
        return power;
    }

    private static double[] LimitBySteps(Component c, bool upper)
    {
        Data limit = BoundBinder.Tightest(c.BoundsOf("power"), upper) ?? Quantity.Zero;
        return c.Context.BySteps(RandomData.Envelope(limit, upper), Power);
    }

    /// <summary>Whether it is out of service, or too little of it is available for its minimum.</summary>
    private bool IsOut(int g) => Comparison.Order(ceilings[g], least[g]) < 0 || InServiceBySteps[g] == 0;

    private double[] InServiceBySteps => field ??= c.Context.BySteps(Service.During(c.Entity, new Quantity(1)), Plain);

    /// <param name="limited">The reserve as a decision, if ramps limit it; otherwise zero.</param>
    private void OfferReserve(Expr power, Expr limited, Expr headroom)
    {
        Data? capacity = ReserveLowering.DeratedCapacity(c) ?? PlantPhysics.Limit(c.Entity, "power") as RandomData;
        if (capacity is not null)
            headroom = ReserveLowering.Capacity(c, capacity) * On - power;
        if (capacity is not null && !limited.IsZero)
            c.AddConstraint(ConstraintKind.Row, "reserve", Power, limited, "<=", headroom, EveryStep);
        ReserveLowering.Offer(c, limited.IsZero ? headroom : limited);
    }

    private double? Constant(string attribute, Unit unit) => block.Number(attribute) is { } value ? unit.Express(value) : null;

    private Expr Data(string attribute) => block.Get(attribute) is Data data and not { Lowest: 0, Highest: 0 } ? c.Data(attribute, data, block.Kind.Attribute(attribute)!.Units[0], perStep: true, At(attribute)) : 0;

    private TextSpan At(string attribute) => block.SiteOf(attribute).Span;

    private Expr ByStep(string name, Func<int, double> value, Unit unit, TextSpan at) => c.ByStep(name, Enumerable.Range(0, hours.Length).Select(value), unit, at);

    private void Binary(string name) => c.Body.Add(new AddVariable(c.Fresh(name), "", IsFree: false, EveryStep, block.Site.Span) { IsBinary = true });

    private void Remember(Expr variable, Expr span, double initial) =>
        c.Body.Add(new Remember(((VariableRef)variable).Name, span, ByStep($"initial_{((VariableRef)variable).Name}", _ => initial, Plain, At("initial_power")), block.Site.Span));

    /// <summary>The step before, which for the first is the last on a cyclic horizon, and otherwise taken to be like itself.</summary>
    private int Previous(int g) => g > 0 ? g - 1 : c.Context.Case.Horizon.IsCyclic ? hours.Length - 1 : 0;

    private double StartLimit(int g) => Math.Min(Most[g], Constant("start_power", Power) ?? double.MaxValue);

    /// <summary>The most output in the step before, if it stops in this one. An outage at the start stops it from any output.</summary>
    private double StopLimit(int g) => g == 0 && IsOut(0) ? Ceiling(g) : Math.Min(Ceiling(g), Constant("stop_power", Power) ?? double.MaxValue);

    /// <summary>The most output in the step before.</summary>
    private double Ceiling(int g) => Math.Max(Most[Previous(g)], g == 0 ? Initial : 0);

    private bool Gaps(Func<int, double> limit) => Enumerable.Range(0, hours.Length).Any(g => limit(g) < Most[g]);

    /// <summary>By step, how far the output above the minimum may move in one direction; null without a ramp.</summary>
    private double[]? Ramp(string attribute, int sign) => block.Get(attribute) is not Data ramp ? null
        : [.. c.Context.BySteps(ramp, ModelUnits.Ramp).Select((rate, g) => rate * (hours[g] + hours[Previous(g)]) / 2 - sign * (least[g] - least[Previous(g)]))];

    private bool Binds(double[]? ramp) =>
        ramp is not null && Enumerable.Range(0, hours.Length).Any(g => ramp[g] < Math.Max(Most[g], Ceiling(g)) - Math.Min(Math.Min(least[g], least[Previous(g)]), g == 0 && Initial > 0 ? Initial : double.MaxValue));

    /// <summary>1 in the steps that begin less than some hours after the switch that came before the horizon.</summary>
    private double[] SinceInitial(double span)
    {
        double elapsed = Constant("initial_time", ModelUnits.Hours) ?? double.PositiveInfinity;
        return Array.ConvertAll(hours, step => (elapsed += step) - step < span - Tolerance ? 1.0 : 0);
    }

    private void Status(bool isTimed)
    {
        c.AddResult("on", Plain, On);
        if (isTimed)
        {
            c.AddResult("start", Plain, Start);
            c.AddResult("stop", Plain, Stop);
        }
        foreach (Bound bound in c.BoundsOf("on"))
            BoundLowering.Apply(c, bound, On, EveryStep);
        c.StopOutOfService("on", Plain, On);
        TextSpan availability = c.Entity.SiteOf("availability").Span;
        Expr unavailable = ByStep("unavailable", g => Comparison.Order(ceilings[g], least[g]) < 0 ? 1 : 0, Plain, availability);
        if (!unavailable.IsZero)
            c.AddConstraint(ConstraintKind.Limit, "availability", Plain, On, "<=", 1 - unavailable, EveryStep, availability);
        if (block.Get("must_run") is TruthValue { IsTrue: true })
            c.AddConstraint(ConstraintKind.Limit, "must_run", Plain, On, ">=", c.InService * (CanRun() ?? 1 - unavailable), EveryStep, At("must_run"));
    }

    /// <summary>1 where its maximum is no less than its minimum, if that depends on the outcome.</summary>
    private Expr? CanRun()
    {
        Data minimum = BoundBinder.Tightest(c.BoundsOf("power"), upper: false) ?? Quantity.Zero;
        Data canRun = Series.Combine(minimum, PlantPhysics.Limit(c.Entity, "power")!, default, (a, b) => Comparison.Order(a, b) > 0 ? 0 : 1);
        return canRun is RandomData ? c.Data("can_run", canRun, Plain, perStep: true, Bounds) : null;
    }

    private void Switches()
    {
        Binary("start");
        Binary("stop");
        Entity[] colds = CommitmentRules.ChildrenOf(block, Kinds.ColdStart);
        Expr up = Data("min_up"), down = Data("min_down");
        Expr[] offFor = Array.ConvertAll(colds, cold => c.Data("off_for", (Data)cold.Get("off_for")!, ModelUnits.Hours, perStep: false, cold.SiteOf("off_for").Span));
        Remember(On, 0, Initial > 0 ? 1 : 0);
        if (!up.IsZero)
            Remember(Start, up, 0);
        if (!down.IsZero || colds.Length > 0)
            Remember(Stop, colds.Length == 0 ? down : down.IsZero ? offFor[^1] : new Maximum(down, offFor[^1]), 0);
        Expr stopped = down.IsZero ? Stop : new Within("stop", down);
        c.AddConstraint(ConstraintKind.Row, "switch", Plain, On - new Before("on"), "==", Start - Stop, EveryStep, block.Site.Span);
        c.AddConstraint(up.IsZero ? ConstraintKind.Row : ConstraintKind.Require, "min_up", Plain, up.IsZero ? Start : new Within("start", up), "<=", On, EveryStep, At("min_up"));
        c.AddConstraint(down.IsZero ? ConstraintKind.Row : ConstraintKind.Require, "min_down", Plain, stopped + On, "<=", 1, EveryStep, At("min_down"));

        string hold = Initial > 0 ? "min_up" : "min_down";
        double[] isHeld = SinceInitial(Constant(hold, ModelUnits.Hours) ?? 0);

        // An outage ends the time that it must stay on from before the horizon.
        int firstOutage = Enumerable.Range(0, hours.Length).FirstOrDefault(IsOut, hours.Length);
        if (Initial > 0)
            isHeld.AsSpan(firstOutage).Clear();
        if (c.ByStep("held", isHeld, Plain, At("initial_time")) is { IsZero: false } held)
            c.AddConstraint(ConstraintKind.Limit, "initial_time", Plain, On, Initial > 0 ? ">=" : "<=", Initial > 0 ? held : 1 - held, EveryStep, At("initial_time"));

        // A start is cold unless the unit stopped lately.
        Expr cost = Data("start_cost");
        c.AddCost("start", cost * Start);
        c.AddCost("stop", Data("stop_cost") * Stop);
        foreach (var (cold, span) in colds.Zip(offFor))
        {
            Expr own = c.Data("cold_cost", (Data)cold.Get("cost")!, ModelUnits.Money, perStep: true, cold.SiteOf("cost").Span), isCold = c.AddVariable("cold", Plain, EveryStep, at: cold.Site.Span);
            Expr warm = Initial > 0 ? 0 : c.ByStep("still_warm", SinceInitial(ModelUnits.Hours.Express(cold.Number("off_for")!.Value)), Plain, At("initial_time"));
            Expr lately = cold.Number("off_for") > (block.Number("min_down") ?? 0) ? new Within("stop", span) - stopped : 0;
            c.AddConstraint(ConstraintKind.Row, "cold_start", Plain, isCold, ">=", Start - lately - warm, EveryStep, cold.Site.Span);
            c.AddCost("start", (own - cost) * isCold);
            cost = own;
        }
    }

    private void TightLimits(Expr above, Expr reserve, Expr range, bool hasTiers)
    {
        Expr startGap = ByStep("start_gap", g => Most[g] - StartLimit(g), Power, At("start_power")), stopGap = ByStep("stop_gap", g => Ceiling(g) - StopLimit(g), Power, At("stop_power"));
        if (!hasTiers || !reserve.IsZero || !startGap.IsZero)
            c.AddConstraint(ConstraintKind.Require, startGap.IsZero ? "max_power" : "start_power", Power, above + reserve, "<=", range * On - startGap * Start, EveryStep, startGap.IsZero ? Bounds : At("start_power"));
        if (!stopGap.IsZero)
        {
            // A unit that stays on for two steps or more never starts in the step before it stops, so one row takes both gaps.
            Expr spare = c.Define("spare", Power, range * On - (Constant("min_up", ModelUnits.Hours) > hours.Max() + Tolerance ? startGap * Start : 0) - above - reserve);
            Remember(spare, 0, Initial > 0 ? Ceiling(0) - Initial : 0);
            c.AddConstraint(ConstraintKind.Require, "stop_power", Power, stopGap * Stop, "<=", new Before("spare"), EveryStep, At("stop_power"));
        }

        var (up, down) = (Ramp("ramp_up", 1), Ramp("ramp_down", -1));
        if (!Binds(up) && !Binds(down))
            return;
        Remember(above, 0, Initial > 0 ? Initial - least[Previous(0)] : 0);
        Expr before = new Before(((VariableRef)above).Name);
        if (Binds(up))
        {
            TextSpan at = At("ramp_up");
            Expr rise = c.ByStep("rise", up!, Power, at) * On + ByStep("start_rise", g => StartLimit(g) - least[g] - up![g], Power, at) * Start;
            rise += ByStep("below_min", g => g == 0 && Initial > 0 ? Math.Max(0, least[Previous(0)] - Initial) : 0, Power, at) * Stop;
            c.AddConstraint(ConstraintKind.Require, "ramp_up", Power, above + reserve - before, "<=", rise, EveryStep, at);
        }
        if (Binds(down))
        {
            TextSpan at = At("ramp_down");
            Expr fall = c.ByStep("fall", down!, Power, at) * new Before("on") + ByStep("stop_fall", g => StopLimit(g) - least[Previous(g)] - down![g], Power, at) * Stop;
            c.AddConstraint(ConstraintKind.Require, "ramp_down", Power, before - above, "<=", fall, EveryStep, at);
        }
    }

    /// <summary>Equations 55 and 56 of Santos and Finardi, with any start and stop limits.</summary>
    private void PlainRamps(Expr power, Expr reserve)
    {
        Remember(power, 0, Initial);
        Expr Step(string attribute) => Ramp(attribute, 0) is var ramp ? ByStep(attribute, g => ramp?[g] ?? Math.Max(Most[g], Ceiling(g)), Power, At(attribute)) : 0;
        c.AddConstraint(ConstraintKind.Require, "ramp_up", Power, power + reserve - new Before("power"), "<=", Step("ramp_up") * new Before("on") + ByStep("start_power", StartLimit, Power, Bounds) * Start, EveryStep, At("ramp_up"));
        c.AddConstraint(ConstraintKind.Require, "ramp_down", Power, new Before("power") - power, "<=", Step("ramp_down") * On + ByStep("stop_power", StopLimit, Power, Bounds) * Stop, EveryStep, At("ramp_down"));
        if (reserve.IsZero)
            return;
        Remember(reserve, 0, 0);
        c.AddConstraint(ConstraintKind.Require, "stop_power", Power, new Before("power") + new Before("reserve"), "<=", ByStep("ceiling", Ceiling, Power, Bounds) - ByStep("stop_gap", g => Ceiling(g) - StopLimit(g), Power, Bounds) * Stop, EveryStep, At("stop_power"));
    }

    /// <summary>The audit reads the case's own numbers, not the coefficients that were worked out from them.</summary>
    private void KeepForAudit()
    {
        foreach (string attribute in (string[])["min_up", "min_down", "ramp_up", "ramp_down", "start_power", "stop_power", "initial_power", "initial_time"])
        {
            if (block.Get(attribute) is Data data)
                c.Record.Data[$"commitment.{attribute}"] = c.Context.Sample(data, block.Kind.Attribute(attribute)!.Units[0], perStep: true, null);
        }
        c.Record.Data["commitment.min_power"] = c.Context.Sample(BoundBinder.Tightest(c.BoundsOf("power"), upper: false) ?? Quantity.Zero, Power, perStep: true, null);
        c.Record.Data["commitment.max_power"] = c.Context.Sample(PlantPhysics.Limit(c.Entity, "power")!, Power, perStep: true, null);
        if (block.Get("must_run") is TruthValue { IsTrue: true })
            c.Record.Data[DataKeys.Commitment(DataKeys.MustRun)] = new Datum(Profile.Constant(1));
    }
}
