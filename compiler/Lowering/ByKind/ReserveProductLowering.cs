using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.ByKind;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Lowering.Thermal;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

[assembly: Lowers<ReserveProductLowering>]

namespace HydroDsl.Compiler.Lowering.ByKind;

/// <summary>A reserve product is the sum of its providers' shares, each within what that provider could deliver in a call.</summary>
internal sealed class ReserveProductLowering() : KindLowering(Kinds.Reserve, Phase.Quotas)
{
    private static readonly PartKind Share = new("reserve_share");
    private static readonly AccountRef Shares = new("shares");

    public override IEnumerable<(Entity Entity, string Variable)> VariablesRead(CheckedCase @case, Entity entity) =>
        ProvidersOf(entity).Select(provider => (provider, ResultColumns.Power));

    public override void Lower(Component product)
    {
        VariableRef amount = product.Variable(Role.Other, "amount");
        RowRef row = product.AddPhysics(Role.Other, "shares", ModelUnits.Power, product.Receive(Shares).EqualTo(amount));
        product.AddPrice("marginal_cost", ModelUnits.EnergyPrice, row, 1 / Expr.Hours);
        product.AddCost("reserve", -product.Data(DataKeys.Price) * Expr.Hours * amount);
        KeepForAudit(product);
        foreach (Component provider in ProvidersOf(product.Entity).Select(product.Context.ComponentOf))
        {
            if (WhyRefused(product, provider) is { } reason)
                product.Entity.SiteOf("from").ReportConflict($"{provider.Name} cannot provide {product.Name}: {reason}.", "Leave it out.");
            else
                AddShare(product, provider);
        }
    }

    private static Entity[] ProvidersOf(Entity product) => ((EntitySet)product.Get("from")!).Members;

    private static string? WhyRefused(Component product, Component provider)
    {
        LoweringContext context = product.Context;
        Entity entity = provider.Entity;
        bool isBattery = provider.Kind == PartKind.Battery;
        if (context.KeepsReserve(entity) && !isBattery)
            return "its headroom counts towards its area's reserve";
        if (context.Case.OfKind(Kinds.Reserve).Count(other => ProvidersOf(other).Contains(entity)) > 1)
            return "another product names it too";
        if (provider.Kind == PartKind.Hydro && (PlantPhysics.UsesHead(entity) || PlantPhysics.HasCurves(entity)))
            return "its power follows its head or its machines";
        if (provider.Kind == PartKind.Thermal && context.Study.Get("ramp_limits_reserve") is TruthValue { IsTrue: true })
            return "the study asks that ramps limit its reserve";
        string[] unheeded = isBattery ? [ResultColumns.Power] : [ResultColumns.Outflow, ResultColumns.Spill];
        if (Array.Find(unheeded, entity.IsBounded) is { } bounded)
            return $"it has a limit on its {bounded}";
        if (entity.Bounds.Exists(bound => !bound.IsPlain && !bound.Variable.IsFinal))
            return "it has a limit that is soft, or is not plain data";

        string[] maxima = isBattery ? [ResultColumns.Charge, ResultColumns.Discharge, ResultColumns.Storage] : [FlowOf(provider)];
        string? unlimited = Array.Find(maxima, variable => PlantPhysics.Limit(entity, variable) is null);
        return unlimited is null ? null : $"its {unlimited} has no hard maximum";
    }

    private static string FlowOf(Component plant) => plant.Kind == PartKind.Hydro ? ResultColumns.Turbine : ResultColumns.Power;

    private static void AddShare(Component product, Component provider)
    {
        Component share = product.Context.AddPart(product.Entity, Share, $"{product.Name}.from[{provider.Name}]");
        VariableRef amount = share.AddVariable(Role.Other, "amount", ModelUnits.Power);
        share.AddResult("amount", ModelUnits.Power, amount);
        share.Send(share.Link("product", product), Shares, amount);
        share.Send(share.Link("provider", provider), Shares, amount);

        Expr callHours = provider.ByStage("call_hours", CallHours(product), ModelUnits.Hours, product.SpanOf("duration"));
        if (Raises(product))
            LimitRise(provider, provider.Receive(Shares), callHours);
        if (Lowers(product))
            LimitFall(provider, provider.Receive(Shares), callHours);
    }

    private static bool Raises(Component product) => product.Entity.Option("direction") != "down";

    private static bool Lowers(Component product) => product.Entity.Option("direction") is "down" or "both";

    private static double[] CallHours(Component product)
    {
        double? duration = product.Entity.Number("duration") is { } stated ? ModelUnits.Hours.Express(stated) : null;
        return Array.ConvertAll(product.Context.Horizon.StepHours, steps => duration ?? Math.Min(1, steps.Min()));
    }

    private static void KeepForAudit(Component product)
    {
        product.Record.Data["raises"] = new Datum(Profile.Constant(Raises(product) ? 1 : 0));
        product.Record.Data["lowers"] = new Datum(Profile.Constant(Lowers(product) ? 1 : 0));
        product.Record.Data["call_hours"] = new Datum(new Profile(Grain.Stage, 0, CallHours(product)));
    }

    private static void LimitRise(Component provider, Expr held, Expr callHours)
    {
        Expr power = provider.Find(ResultColumns.Power);
        Expr stored = StorageBalance.After(provider) - Limit(provider, ResultColumns.Storage, upper: false);
        if (provider.Kind == PartKind.Battery)
        {
            Expr discharge = Limit(provider, ResultColumns.Discharge, upper: true) - Limit(provider, ResultColumns.Charge, upper: false);
            Require(provider, "headroom", power + held <= provider.InService * discharge);
            Require(provider, "reserve_charge", held <= Efficiency(provider, DataKeys.DischargeEfficiency) * stored / callHours);
            return;
        }
        if (provider.Kind == PartKind.Thermal)
        {
            Data capacity = Derating.Capacity(provider) ?? PlantPhysics.Limit(provider.Entity, ResultColumns.Power)!;
            Require(provider, "headroom", power + held <= ReserveLowering.Capacity(provider, capacity) * Running(provider));
            return;
        }

        Expr perFlow = Productivity(provider);
        Require(provider, "headroom", power + held <= provider.InService * perFlow * Limit(provider, FlowOf(provider), upper: true));
        if (provider.Kind == PartKind.Hydro && PlantPhysics.Limit(provider.Entity, ResultColumns.Power) is not null)
            Require(provider, "power_headroom", power + held <= provider.InService * Limit(provider, ResultColumns.Power, upper: true));
        Expr drawn = stored / (ModelUnits.PerHour(provider.UnitOf(ResultColumns.Spill)) * callHours);
        Require(provider, "reserve_water", held <= perFlow * (provider.Find(ResultColumns.Spill) + drawn));
    }

    private static void LimitFall(Component provider, Expr held, Expr callHours)
    {
        Expr power = provider.Find(ResultColumns.Power);
        if (provider.Kind == PartKind.Battery)
        {
            Expr charge = Limit(provider, ResultColumns.Charge, upper: true) - Limit(provider, ResultColumns.Discharge, upper: false);
            Expr room = Limit(provider, ResultColumns.Storage, upper: true) - StorageBalance.After(provider);
            Require(provider, "footroom", held - power <= provider.InService * charge);

            // Each MWh that it does not deliver keeps more in store than one that it draws, so that is the safe count.
            Require(provider, "reserve_room", held <= Efficiency(provider, DataKeys.DischargeEfficiency) * room / callHours);
            return;
        }

        Expr running = provider.InService * Running(provider);
        Require(provider, "footroom", power - held >= running * Limit(provider, ResultColumns.Power, upper: false));
        if (provider.Kind != PartKind.Hydro)
            return;
        Expr minTurbine = Limit(provider, ResultColumns.Turbine, upper: false);
        Require(provider, "turbine_footroom", power - held >= running * Productivity(provider) * minTurbine);
    }

    private static void Require(Component provider, string name, Relation relation) =>
        provider.AddPhysics(Role.Other, name, ModelUnits.Power, relation);

    /// <summary>A variable's tightest hard limit on one side; zero if it has none.</summary>
    private static Expr Limit(Component provider, string variable, bool upper)
    {
        if (BoundBinder.Tightest(provider.BoundsOf(variable), upper) is not { } limit)
            return 0;
        bool perStep = variable != ResultColumns.Storage || StorageBalance.BalancesEveryStep(provider);
        return provider.Data($"call_{variable}", limit, provider.UnitOf(variable), perStep, provider.Span);
    }

    private static Expr Running(Component plant) => CommitmentRules.CommitmentOf(plant.Entity) is null ? 1 : plant.Find(ResultColumns.On);

    private static Expr Productivity(Component plant) => plant.Kind == PartKind.Hydro ? plant.Data(DataKeys.Productivity) : 1;

    private static Expr Efficiency(Component battery, string attribute) => battery.FindData(attribute) ?? (Expr)1;
}
