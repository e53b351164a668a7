using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Production;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Hydro;

/// <summary>The nonlinear row of a pump whose consumption is a curve of its lift, from one reservoir's level to the other's.</summary>
internal sealed class ExactPumpLowering(Component pump)
{
    private readonly TextSpan at = pump.SpanOf(DataKeys.Consumption);

    /// <summary>The named arguments of the runtime's <c>Part.Lifts</c>.</summary>
    private readonly List<NamedValue> arguments = [];

    public VariableRef Power(VariableRef flow)
    {
        Entity below = pump.Entity.Reference(LinkNames.From)!;
        Entity above = pump.Entity.Reference(LinkNames.To)!;
        Formula consumption = ConsumptionInModelUnits();
        arguments.Add(new NamedValue("flow", flow));
        AddCurveWithSlope("consumption", ModelUnits.Productivity, consumption, Kinds.Pump.Attribute(DataKeys.Consumption)!);
        AddLevel(below, "below");
        AddLevel(above, "above");
        if (Derivatives.IsLinear(consumption) && HasLinearLevel(below) && HasLinearLevel(above))
            arguments.Add(new NamedValue("is_bilinear", new Flag(true)));

        // The LP to start from has the consumption at the initial storages.
        double InitialConsumption(int t)
        {
            double rate = consumption.Evaluate([InitialLevel(above, t) - InitialLevel(below, t)]);
            return rate is > 0 and < Limits.Magnitude ? rate : 0;
        }

        VariableRef power = pump.Variable(Role.Power, ResultColumns.Power);
        Expr start = pump.ByStage("start_consumption", pump.Context.ForEachStage(InitialConsumption), ModelUnits.Productivity, at) * flow;
        pump.Body.Add(new AddNonlinearRow(NonlinearFunction.Lifts, power, start, new Bundle([.. arguments]), When.EveryStep, at));
        return power;
    }

    private static bool HasLinearLevel(Entity plant) =>
        PlantPhysics.FormulaOf(plant, "forebay") is not { } level || Derivatives.IsLinear(level);

    private static double InitialLevel(Entity plant, int t) =>
        PlantPhysics.FormulaOf(plant, "forebay") is { } level
            ? level.Evaluate([OperatingRanges.InitialStorage(plant)])
            : Sampler.StageMean((Data)plant.Get("forebay")!, t);

    private Formula ConsumptionInModelUnits()
    {
        var curve = (CurveValue)pump.Entity.Get(DataKeys.Consumption)!;
        Formula lift = Formula.Argument(0).Times(ModelUnits.Metres.Scale / curve.Arguments[0].Scale);
        return curve.Body.Substitute([lift]).Times(curve.Result.Scale / ModelUnits.Productivity.Scale);
    }

    private void AddCurveWithSlope(string name, Unit unit, Formula formula, AttributeSpec spec)
    {
        arguments.Add(new NamedValue(name, CurveLowering.Define(pump, name, unit, formula, spec, at)));
        Formula derivative = Derivatives.Of(formula, 0) ?? Formula.Constant(0);
        Unit slopeUnit = CurveLowering.SlopeUnit(unit, spec.Arguments[0].Unit);
        CurveRef slope = CurveLowering.Define(pump, $"{name}_slope", slopeUnit, derivative, spec, at);
        arguments.Add(new NamedValue($"{name}_slope", slope));
    }

    /// <param name="side">"below" or "above".</param>
    private void AddLevel(Entity plant, string side)
    {
        string name = $"level_{side}";
        if (PlantPhysics.FormulaOf(plant, "forebay") is not { } forebay)
        {
            arguments.Add(new NamedValue(name, pump.Data(name, (Data)plant.Get("forebay")!, ModelUnits.Metres, perStep: false, at)));
            return;
        }
        AddCurveWithSlope(name, ModelUnits.Metres, forebay, Kinds.Hydro.Attribute("forebay")!);

        // The reservoir has been lowered, and now also tells the pump what it holds.
        Component reservoir = pump.Context.ComponentOf(plant);
        LinkRef toPump = reservoir.FreshLink("pump", pump);
        void Pass(string argument, Expr value)
        {
            if (value.IsZero)
                return;
            var account = new AccountRef(argument);
            reservoir.Send(toPump, account, value);
            arguments.Add(new NamedValue(argument, pump.Receive(account)));
        }

        Pass(side, StorageBalance.ForHead(reservoir));
        Pass($"rise_{side}", ExactPlantLowering.Rise(reservoir));
    }
}
