using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Production;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering;

/// <summary>
/// The reserve of a hydro plant or an energy reservoir: its headroom, less what its head or its water cannot deliver.
/// A limit that cannot bind at any storage within reach gets no row.
/// </summary>
internal sealed class HydroReserveLowering(Component c, Expr power, Expr spill)
{
    /// <summary>Reserve must last this long, or for the step if that is shorter.</summary>
    private const double LongestCallHours = 1;

    private static readonly Unit Power = ModelUnits.Power;

    private readonly Entity plant = c.Entity;
    private readonly TextSpan at = c.Entity.Site.Span;
    private Expr? reserve;
    private Expr headroom = 0;

    private LoweringContext Context => c.Context;

    /// <summary>The unit of the plant's flows.</summary>
    private Unit Rate => plant.Kind.Variable("spill")!.Unit;

    /// <summary>The least spill, which no call for reserve may take.</summary>
    private Data MinSpill => Service.During(plant, BoundBinder.Tightest(c.BoundsOf("spill"), upper: false) ?? Quantity.Zero);

    /// <summary>Declared when a row first limits it.</summary>
    private Expr LimitedReserve => reserve ??= c.Define("reserve", Power, headroom - c.AddVariable("undeliverable", Power, When.EveryStep));

    /// <param name="form">Null for an energy reservoir.</param>
    public void Offer(Form? form)
    {
        if (!ReserveLowering.IsKept(Context, plant))
            return;
        Data? maxFlow = MaxFlow();
        FullOutput[]? fullOutput = PlantPhysics.HasCurves(plant) ? new DeliverablePower(Context, plant).BySteps(maxFlow) : null;
        Data productivity = Productivity(form, fullOutput);
        Data capacity = Capacity(form, maxFlow, productivity, fullOutput);
        headroom = ReserveLowering.Capacity(c, capacity) - power;

        double[] capacities = Context.BySteps(Service.During(plant, RandomData.Envelope(capacity, upper: true)), Power);
        if (fullOutput is not null)
            LimitByHead(fullOutput, capacities);
        LimitByWater(productivity, capacities);
        if (reserve is not null)
            Context.Correct("reserve is only what head and water can deliver");
        ReserveLowering.Offer(c, reserve ?? headroom);
    }

    private static Data? Least(Data? a, Data? b) => a is null || b is null ? a ?? b : Series.Combine(a, b, a.Measure, Math.Min);

    /// <summary>The hard limit on turbined flow, also as it follows from that on outflow; null if there is none.</summary>
    private Data? MaxFlow()
    {
        Data? byOutflow = PlantPhysics.Limit(plant, "outflow") is { } outflow
            ? Series.Combine(outflow, MinSpill, outflow.Measure, (most, spilled) => Math.Max(0, most - spilled))
            : null;
        return Least(PlantPhysics.Limit(plant, "turbine"), byOutflow);
    }

    /// <summary>Power per flow at full output, in base units. Where it follows the head, at the lowest.</summary>
    private Data Productivity(Form? form, FullOutput[]? fullOutput)
    {
        if (form is null)
            return new Quantity(1);
        if (form is ConstantForm { Productivity: { } fitted })
            return Context.StageSeries(fitted, ModelUnits.Productivity);
        if (fullOutput is null)
            return Context.Drawn(plant, "productivity");
        return Context.StepSeries(fullOutput.Select(step => step.Flow > 0 ? step.Lowest / step.Flow : 0), ModelUnits.Productivity);
    }

    private Data Capacity(Form? form, Data? maxFlow, Data productivity, FullOutput[]? fullOutput)
    {
        Data? stated = PlantPhysics.Limit(plant, "power");
        if (form is not ConstantForm && fullOutput is not null)
        {
            Data highest = Context.StepSeries(fullOutput.Select(step => step.Highest), Power);
            if (maxFlow is not RandomData random)
                return stated ?? highest;

            // The fit is for the greatest flow of any outcome.
            Data[] operands = [highest, random, RandomData.Envelope(random, upper: true)];
            return Least(stated, Series.Combine(operands, highest.Measure, x => x[2] > 0 ? x[0] * x[1] / x[2] : 0))!;
        }
        Data? byFlow = maxFlow is null ? null : Series.Combine(productivity, maxFlow, Measure.Of(Power), (rate, flow) => rate * flow);
        return Least(byFlow, stated)!;
    }

    private void LimitByHead(FullOutput[] fullOutput, double[] capacities)
    {
        const double Slack = 1e-9;
        bool isFlooded = Array.Exists(fullOutput, step => step.PerFloodFlow < 0);
        if (!isFlooded && fullOutput.Zip(capacities).All(step => step.First.Lowest >= step.Second * (1 - Slack)))
            return;

        Expr flooding = 0;
        if (isFlooded)
        {
            Expr beyondTurbines = new VariableRef("outflow") - c.ByStep("full_flow", fullOutput.Select(step => step.Flow), Rate, at);
            flooding = c.ByStep("flood_slope", fullOutput.Select(step => step.PerFloodFlow), ModelUnits.Productivity, at) * beyondTurbines;
        }
        for (int k = 0; k < fullOutput[0].Chords.Length; k++)
        {
            Chord[] chords = Array.ConvertAll(fullOutput, step => step.Chords[k]);
            Expr constant = c.ByStep("full_power", chords.Select(chord => chord.Constant), Power, at);
            Expr slope = c.ByStep("full_power_slope", chords.Select(chord => chord.PerStorage), ModelUnits.Per(Power, ModelUnits.Volume), at);
            Expr limit = constant + slope * WaterBalance.Head(Context, plant);
            c.AddConstraint(ConstraintKind.Row, "reserve_head", Power, LimitedReserve + power, "<=", limit, When.EveryStep);
            if (isFlooded)
                c.AddConstraint(ConstraintKind.Row, "reserve_flood", Power, LimitedReserve + power, "<=", limit + flooding, When.EveryStep);
        }
    }

    /// <summary>A call turns spill into turbined flow, and draws on what is stored.</summary>
    private void LimitByWater(Data productivity, double[] capacities)
    {
        double[] callHours = Array.ConvertAll(Context.Case.Horizon.StepHours, steps => Math.Min(LongestCallHours, steps.Min()));
        Unit productivityUnit = plant.Kind == Kinds.Hydro ? ModelUnits.Productivity : ModelUnits.Plain;
        double[] productivities = Context.BySteps(RandomData.Envelope(productivity, upper: false), productivityUnit);
        double[] spare = Context.Forms.Ranges.MinSpareStorage(plant);
        double perHour = ModelUnits.PerHour(Rate);
        int[] stageOf = [.. callHours.SelectMany((_, t) => Context.Case.Horizon.StepHours[t].Select(_ => t))];
        if (stageOf.Index().All(step => productivities[step.Index] * spare[step.Item] >= capacities[step.Index] * perHour * callHours[step.Item]))
            return;

        Expr minSpill = MinSpill is { Lowest: 0, Highest: 0 } ? 0 : c.Data("kept_spill", MinSpill, Rate, perStep: true, at);
        Expr stored = StoredWater();
        Expr drawn = stored.IsZero ? stored : stored / (perHour * c.ByStage(DataKeys.ReserveHours, callHours, ModelUnits.Hours, at));
        Expr perFlow = plant.Kind == Kinds.Hydro ? c.Data("reserve_productivity", productivity, productivityUnit, perStep: true, at) : 1;
        c.AddConstraint(ConstraintKind.Row, "reserve_water", Power, LimitedReserve, "<=", perFlow * (spill - minSpill + drawn), When.EveryStep);
    }

    /// <summary>What is stored above the hard minimum. A plant that only balances once per stage can draw on all of the stage's outflow.</summary>
    private Expr StoredWater()
    {
        bool balancesEveryStep = Reservoirs.BalancesEveryStep(plant, Context.Study);
        Unit amount = ModelUnits.OverTime(Rate);
        Expr ForStage(Expr value)
        {
            Expr water = c.AddVariable("water_at_hand", amount, When.EveryStage, isFree: true);
            c.AddConstraint(ConstraintKind.Row, "water_at_hand", amount, water, "==", value, When.EveryStage);
            return water;
        }

        if (!Reservoirs.HasStorage(plant))
        {
            Expr used = new VariableRef(plant.Kind == Kinds.Hydro ? "turbine" : "power");
            bool isPonded = !balancesEveryStep && Context.Case.Horizon.StepHours.Any(steps => steps.Length > 1);
            Expr released = ModelUnits.PerHour(Rate) * Expr.Hours * (used + spill);
            return isPonded ? ForStage(Expr.Sum(released)) - released : 0;
        }

        // An immediate cost function knows only the storage at the stage's end.
        Expr storage = new VariableRef("storage");
        if (balancesEveryStep && Context.Study.Option("icf") is "exact" or "aggregated")
            storage = ForStage(storage);
        return BoundBinder.Tightest(c.BoundsOf("storage"), upper: false) is { } least and not { Lowest: 0, Highest: 0 }
            ? storage - c.Data("kept_storage", least, amount, perStep: false, at)
            : storage;
    }
}
