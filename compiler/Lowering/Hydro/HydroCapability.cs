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

/// <summary>What a hydro plant or an energy reservoir could deliver in a call for reserve: by its limits, its head and its water.</summary>
internal sealed class HydroCapability
{
    /// <summary>A full output within this share of the capacity counts as reaching it.</summary>
    private const double CapacityTolerance = 1e-9;

    private readonly Component plant;
    private readonly VariableRef spill;
    private readonly Entity entity;
    private readonly TextSpan at;

    /// <summary>By step of the horizon; null unless its power follows curves.</summary>
    private readonly FullOutput[]? fullOutput;

    /// <summary>Power per flow at full output, in base units. Where it follows the head, at the lowest.</summary>
    private readonly Data productivity;

    /// <param name="form">Null for an energy reservoir.</param>
    public HydroCapability(Component plant, Form? form, VariableRef spill)
    {
        this.plant = plant;
        this.spill = spill;
        entity = plant.Entity;
        at = plant.Span;
        Data? maxFlow = MaxFlow();
        fullOutput = PlantPhysics.HasCurves(entity) ? DeliverablePower.BySteps(Context, Context.Forms.Ranges.Of(entity), maxFlow) : null;
        productivity = ProductivityOf(form);
        Capacity = CapacityOf(form, maxFlow);
    }

    /// <summary>The most that it can give at any head; null if none of its hard limits is data alone.</summary>
    public Data? Capacity { get; }

    /// <summary>The power that a unit of flow gives in a call. It is declared on first use.</summary>
    public Expr PerFlow => field ??= IsHydro ? plant.Data("reserve_productivity", productivity, ProductivityUnit, perStep: true, at) : 1;

    /// <summary>The spill above its minimum, which a call may turn into turbined flow. It is declared on first use.</summary>
    public Expr SpareSpill => field ??= spill - KeptSpill();

    /// <summary>What a unit of flow comes to in an hour, in the unit of its storage.</summary>
    public double AmountPerHour => ModelUnits.PerHour(FlowUnit);

    private LoweringContext Context => plant.Context;

    /// <summary>Whether its water is a volume, rather than energy.</summary>
    private bool IsHydro => plant.Kind == PartKind.Hydro;

    /// <summary>The unit of the plant's flows.</summary>
    private Unit FlowUnit => plant.UnitOf(ResultColumns.Spill);

    /// <summary>The least spill, which no call for reserve may take.</summary>
    private Data MinSpill =>
        Service.During(entity, BoundBinder.Tightest(plant.BoundsOf(ResultColumns.Spill), upper: false) ?? Quantity.Zero);

    private Unit ProductivityUnit => IsHydro ? ModelUnits.Productivity : ModelUnits.Plain;

    /// <summary>The water that a call may draw on. It is declared on first use.</summary>
    private Expr Stored => field ??= Reservoirs.HasStorage(entity) ? StorageAboveMinimum() : PondedWater();

    private bool MayFlood => Array.Exists(fullOutput!, step => step.PerFloodFlow < 0);

    /// <summary>By step of the horizon, the highest capacity of any outcome.</summary>
    private double[] Capacities =>
        field ??= Context.BySteps(Service.During(entity, RandomData.Envelope(Capacity!, upper: true)), ModelUnits.Power);

    /// <summary>Whether its head or a flood may keep it from its <see cref="Capacity"/>.</summary>
    public bool MayLackHead()
    {
        if (fullOutput is null)
            return false;
        bool ReachesCapacity(int step) => fullOutput[step].Lowest >= Capacities[step] * (1 - CapacityTolerance);
        return MayFlood || !Enumerable.Range(0, Capacities.Length).All(ReachesCapacity);
    }

    /// <summary>Whether some storage within reach is too low to give the whole <see cref="Capacity"/> for a call.</summary>
    /// <param name="callHours">By stage.</param>
    public bool MayLackWater(double[] callHours)
    {
        double[] productivities = Context.BySteps(RandomData.Envelope(productivity, upper: false), ProductivityUnit);
        double[] spare = Context.Forms.Ranges.MinSpareStorage(entity);
        bool HasEnoughWater(int step, int t) => productivities[step] * spare[t] >= Capacities[step] * AmountPerHour * callHours[t];
        return !Context.StageOfEachStep().Index().All(pair => HasEnoughWater(pair.Index, pair.Item));
    }

    /// <summary>Keeps the output in a call under each chord of the full output, also as a flood lowers it.</summary>
    /// <param name="output">Is called once, and may declare what it needs.</param>
    public void LimitByHead(Func<Expr> output)
    {
        bool mayFlood = MayFlood;
        Expr floodEffect = mayFlood ? FloodEffect() : 0;
        Expr whenCalled = output();
        Unit perStorage = ModelUnits.Per(ModelUnits.Power, ModelUnits.Volume);
        for (int k = 0; k < fullOutput![0].Chords.Length; k++)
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

    /// <summary>The mean power that a call can add by turning spill into turbined flow, and drawing on what is stored.</summary>
    /// <param name="callHours">Is called only if anything is stored.</param>
    public Expr ByWater(Func<Expr> callHours)
    {
        Expr spareSpill = SpareSpill;
        Expr drawn = Stored.IsZero ? 0 : Stored / (AmountPerHour * callHours());
        return PerFlow * (spareSpill + drawn);
    }

    /// <summary>The lower of two limits, either of which may be missing.</summary>
    private static Data? Min(Data? a, Data? b) => a is null || b is null ? a ?? b : Series.Combine(a, b, a.Measure, Math.Min);

    /// <summary>The hard limit on turbined flow, also as it follows from that on outflow; null if there is none.</summary>
    private Data? MaxFlow()
    {
        Data? byTurbines = PlantPhysics.Limit(entity, ResultColumns.Turbine);
        if (PlantPhysics.Limit(entity, ResultColumns.Outflow) is not { } maxOutflow)
            return byTurbines;
        Data byOutflow = Series.Combine(maxOutflow, MinSpill, maxOutflow.Measure, (outflow, spilled) => Math.Max(0, outflow - spilled));
        return Min(byTurbines, byOutflow);
    }

    private Data ProductivityOf(Form? form)
    {
        if (form is null)
            return new Quantity(1);
        if (form is ConstantForm { Productivity: { } fitted })
            return Context.StageSeries(fitted, ModelUnits.Productivity);
        if (fullOutput is null)
            return Context.Drawn(entity, DataKeys.Productivity);
        return Context.StepSeries(fullOutput.Select(step => step.Flow > 0 ? step.Lowest / step.Flow : 0), ModelUnits.Productivity);
    }

    private Data? CapacityOf(Form? form, Data? maxFlow)
    {
        Data? stated = PlantPhysics.Limit(entity, ResultColumns.Power);
        if (form is ConstantForm || fullOutput is null)
        {
            Measure measure = Measure.Of(ModelUnits.Power);
            Data? byFlow = maxFlow is null ? null : Series.Combine(productivity, maxFlow, measure, (perFlow, flow) => perFlow * flow);
            return Min(byFlow, stated);
        }

        Data highest = Context.StepSeries(fullOutput.Select(step => step.Highest), ModelUnits.Power);
        if (maxFlow is not RandomData drawnFlow)
            return stated ?? highest;

        // The fit is for the greatest flow of any outcome, so it is scaled down to each outcome's.
        static double Scaled(double output, double flow, double fittedFlow) => fittedFlow > 0 ? output * flow / fittedFlow : 0;
        Data[] operands = [highest, drawnFlow, RandomData.Envelope(drawnFlow, upper: true)];
        return Min(stated, Series.Combine(operands, highest.Measure, x => Scaled(x[0], x[1], x[2])));
    }

    /// <summary>What outflow beyond the turbines changes the full output by, through the tailrace.</summary>
    private Expr FloodEffect()
    {
        Expr fullFlow = plant.ByStep("full_flow", fullOutput!.Select(step => step.Flow), FlowUnit, at);
        Expr slope = plant.ByStep("flood_slope", fullOutput!.Select(step => step.PerFloodFlow), ModelUnits.Productivity, at);
        return slope * (plant.Find(ResultColumns.Outflow) - fullFlow);
    }

    private Expr KeptSpill() => MinSpill is { Lowest: 0, Highest: 0 } ? 0 : plant.Data("kept_spill", MinSpill, FlowUnit, perStep: true, at);

    /// <summary>A plant without storage that balances once per stage can draw on what it releases in the stage's other steps.</summary>
    private Expr PondedWater()
    {
        bool isPonded = !StorageBalance.BalancesEveryStep(plant) && Context.Horizon.StepHours.Any(steps => steps.Length > 1);
        if (!isPonded)
            return 0;
        VariableRef used = plant.Find(IsHydro ? ResultColumns.Turbine : ResultColumns.Power);
        Expr releasedInStep = AmountPerHour * Expr.Hours * (used + spill);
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
