using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Production;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Hydro;

/// <summary>
/// The reserve of a hydro plant or an energy reservoir: its headroom, less what its head or its water cannot deliver.
/// A limit that cannot bind at any storage within reach gets no row.
/// </summary>
internal sealed class HydroReserveLowering(Component plant, VariableRef power, VariableRef spill)
{
    /// <summary>Reserve must last this long, or for the step if that is shorter.</summary>
    private const double MaxCallHours = 1;

    /// <summary>A full output within this share of the capacity counts as reaching it.</summary>
    private const double CapacityTolerance = 1e-9;

    private readonly Entity entity = plant.Entity;
    private readonly TextSpan at = plant.Span;
    private Expr headroom = 0;

    /// <summary>Null until a row limits it.</summary>
    private VariableRef? limitedReserve;

    private LoweringContext Context => plant.Context;

    /// <summary>Whether its water is a volume, rather than energy.</summary>
    private bool IsHydro => plant.Kind == PartKind.Hydro;

    /// <summary>The unit of the plant's flows.</summary>
    private Unit FlowUnit => plant.UnitOf(ResultColumns.Spill);

    /// <summary>The least spill, which no call for reserve may take.</summary>
    private Data MinSpill =>
        Service.During(entity, BoundBinder.Tightest(plant.BoundsOf(ResultColumns.Spill), upper: false) ?? Quantity.Zero);

    /// <param name="form">Null for an energy reservoir.</param>
    public void Offer(Form? form)
    {
        if (!Context.KeepsReserve(entity))
            return;
        Data? maxFlow = MaxFlow();
        FullOutput[]? fullOutput = PlantPhysics.HasCurves(entity)
            ? DeliverablePower.BySteps(Context, Context.Forms.Ranges.Of(entity), maxFlow)
            : null;
        Data productivity = Productivity(form, fullOutput);
        Data capacity = Capacity(form, maxFlow, productivity, fullOutput);
        headroom = ReserveLowering.Capacity(plant, capacity) - power;

        double[] capacities = Context.BySteps(Service.During(entity, RandomData.Envelope(capacity, upper: true)), ModelUnits.Power);
        if (fullOutput is not null)
            LimitByHead(fullOutput, capacities);
        LimitByWater(productivity, capacities);
        if (limitedReserve is not null)
            Context.Correct("reserve is only what head and water can deliver");
        ReserveLowering.Offer(plant, limitedReserve ?? headroom);
    }

    /// <summary>The lower of two limits, either of which may be missing.</summary>
    private static Data? Min(Data? a, Data? b) => a is null || b is null ? a ?? b : Series.Combine(a, b, a.Measure, Math.Min);

    /// <summary>The headroom less a decision, which rows can then force above zero. It is declared once.</summary>
    private VariableRef DeclareLimitedReserve()
    {
        if (limitedReserve is not null)
            return limitedReserve;
        VariableRef undeliverable = plant.AddVariable(Role.Other, "undeliverable", ModelUnits.Power);
        limitedReserve = plant.Define(ResultColumns.Reserve, ModelUnits.Power, headroom - undeliverable);
        return limitedReserve;
    }

    /// <summary>The hard limit on turbined flow, also as it follows from that on outflow; null if there is none.</summary>
    private Data? MaxFlow()
    {
        Data? byTurbines = PlantPhysics.Limit(entity, ResultColumns.Turbine);
        if (PlantPhysics.Limit(entity, ResultColumns.Outflow) is not { } maxOutflow)
            return byTurbines;
        Data byOutflow = Series.Combine(maxOutflow, MinSpill, maxOutflow.Measure, (outflow, spilled) => Math.Max(0, outflow - spilled));
        return Min(byTurbines, byOutflow);
    }

    /// <summary>Power per flow at full output, in base units. Where it follows the head, at the lowest.</summary>
    private Data Productivity(Form? form, FullOutput[]? fullOutput)
    {
        if (form is null)
            return new Quantity(1);
        if (form is ConstantForm { Productivity: { } fitted })
            return Context.StageSeries(fitted, ModelUnits.Productivity);
        if (fullOutput is null)
            return Context.Drawn(entity, DataKeys.Productivity);
        return Context.StepSeries(fullOutput.Select(step => step.Flow > 0 ? step.Lowest / step.Flow : 0), ModelUnits.Productivity);
    }

    private Data Capacity(Form? form, Data? maxFlow, Data productivity, FullOutput[]? fullOutput)
    {
        Data? stated = PlantPhysics.Limit(entity, ResultColumns.Power);
        if (form is ConstantForm || fullOutput is null)
        {
            Measure measure = Measure.Of(ModelUnits.Power);
            Data? byFlow = maxFlow is null ? null : Series.Combine(productivity, maxFlow, measure, (perFlow, flow) => perFlow * flow);
            return Min(byFlow, stated)!;
        }

        Data highest = Context.StepSeries(fullOutput.Select(step => step.Highest), ModelUnits.Power);
        if (maxFlow is not RandomData drawnFlow)
            return stated ?? highest;

        // The fit is for the greatest flow of any outcome, so it is scaled down to each outcome's.
        static double Scaled(double output, double flow, double fittedFlow) => fittedFlow > 0 ? output * flow / fittedFlow : 0;
        Data[] operands = [highest, drawnFlow, RandomData.Envelope(drawnFlow, upper: true)];
        return Min(stated, Series.Combine(operands, highest.Measure, x => Scaled(x[0], x[1], x[2])))!;
    }

    /// <summary>Power and reserve together stay under each chord of the full output, also as a flood lowers it.</summary>
    private void LimitByHead(FullOutput[] fullOutput, double[] capacities)
    {
        bool mayFlood = Array.Exists(fullOutput, step => step.PerFloodFlow < 0);
        bool ReachesCapacity(int step) => fullOutput[step].Lowest >= capacities[step] * (1 - CapacityTolerance);
        if (!mayFlood && Enumerable.Range(0, capacities.Length).All(ReachesCapacity))
            return;

        Expr floodEffect = mayFlood ? FloodEffect(fullOutput) : 0;
        Expr whenCalled = DeclareLimitedReserve() + power;
        Unit perStorage = ModelUnits.Per(ModelUnits.Power, ModelUnits.Volume);
        for (int k = 0; k < fullOutput[0].Chords.Length; k++)
        {
            Chord[] chords = Array.ConvertAll(fullOutput, step => step.Chords[k]);
            Expr constant = plant.ByStep("full_power", chords.Select(chord => chord.Constant), ModelUnits.Power, at);
            Expr slope = plant.ByStep("full_power_slope", chords.Select(chord => chord.PerStorage), perStorage, at);
            Expr limit = constant + slope * StorageBalance.ForHead(plant);
            plant.AddPhysics(Role.Other, "reserve_head", ModelUnits.Power, whenCalled <= limit);
            if (mayFlood)
                plant.AddPhysics(Role.Other, "reserve_flood", ModelUnits.Power, whenCalled <= limit + floodEffect);
        }
    }

    /// <summary>What outflow beyond the turbines changes the full output by, through the tailrace.</summary>
    private Expr FloodEffect(FullOutput[] fullOutput)
    {
        Expr fullFlow = plant.ByStep("full_flow", fullOutput.Select(step => step.Flow), FlowUnit, at);
        Expr slope = plant.ByStep("flood_slope", fullOutput.Select(step => step.PerFloodFlow), ModelUnits.Productivity, at);
        return slope * (plant.Find(ResultColumns.Outflow) - fullFlow);
    }

    /// <summary>A call turns spill into turbined flow, and draws on what is stored.</summary>
    private void LimitByWater(Data productivity, double[] capacities)
    {
        double[] callHours = Array.ConvertAll(Context.Horizon.StepHours, steps => Math.Min(MaxCallHours, steps.Min()));
        Unit productivityUnit = IsHydro ? ModelUnits.Productivity : ModelUnits.Plain;
        double[] productivities = Context.BySteps(RandomData.Envelope(productivity, upper: false), productivityUnit);
        double[] spare = Context.Forms.Ranges.MinSpareStorage(entity);
        double amountPerHour = ModelUnits.PerHour(FlowUnit);
        bool HasEnoughWater(int step, int t) => productivities[step] * spare[t] >= capacities[step] * amountPerHour * callHours[t];
        if (Context.StageOfEachStep().Index().All(pair => HasEnoughWater(pair.Index, pair.Item)))
            return;

        Expr minSpill = MinSpill is { Lowest: 0, Highest: 0 } ? 0 : plant.Data("kept_spill", MinSpill, FlowUnit, perStep: true, at);
        Expr stored = Reservoirs.HasStorage(entity) ? StorageAboveMinimum() : PondedWater();
        Expr drawn = stored.IsZero ? 0 : stored / (amountPerHour * plant.ByStage(DataKeys.ReserveHours, callHours, ModelUnits.Hours, at));
        Expr perFlow = IsHydro ? plant.Data("reserve_productivity", productivity, productivityUnit, perStep: true, at) : 1;
        VariableRef reserve = DeclareLimitedReserve();
        plant.AddPhysics(Role.Other, "reserve_water", ModelUnits.Power, reserve <= perFlow * (spill - minSpill + drawn));
    }

    /// <summary>A plant without storage that balances once per stage can draw on what it releases in the stage's other steps.</summary>
    private Expr PondedWater()
    {
        bool isPonded = !StorageBalance.BalancesEveryStep(plant) && Context.Horizon.StepHours.Any(steps => steps.Length > 1);
        if (!isPonded)
            return 0;
        VariableRef used = IsHydro ? plant.Find(ResultColumns.Turbine) : power;
        Expr releasedInStep = ModelUnits.PerHour(FlowUnit) * Expr.Hours * (used + spill);
        return ForWholeStage(Expr.Sum(releasedInStep)) - releasedInStep;
    }

    private Expr StorageAboveMinimum()
    {
        // An immediate cost function knows only the storage at the stage's end.
        Expr storage = StorageBalance.After(plant);
        if (StorageBalance.BalancesEveryStep(plant) && Context.Study.Option("icf") is "exact" or "aggregated")
            storage = ForWholeStage(storage);

        Data? minimum = BoundBinder.Tightest(plant.BoundsOf(ResultColumns.Storage), upper: false);
        if (minimum is null or { Lowest: 0, Highest: 0 })
            return storage;
        return storage - plant.Data("kept_storage", minimum, ModelUnits.OverTime(FlowUnit), perStep: false, at);
    }

    /// <summary>A variable that holds an amount of water of the whole stage, so that each step can read it.</summary>
    private VariableRef ForWholeStage(Expr amount)
    {
        Unit unit = ModelUnits.OverTime(FlowUnit);
        VariableRef water = plant.AddVariable(Role.Other, "water_at_hand", unit, When.EveryStage, isFree: true);
        plant.AddPhysics(Role.Other, "water_at_hand", unit, water.EqualTo(amount), When.EveryStage);
        return water;
    }
}
