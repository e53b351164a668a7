using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Uncertainty;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Common;

/// <summary>A plant's inflow: data or, under an autoregressive model, a linear function of earlier inflows, which are states.</summary>
internal static class InflowLowering
{
    /// <summary>Reports the inflow, and returns what enters the water balance.</summary>
    public static Expr Lower(Component plant)
    {
        Unit unit = plant.Entity.Kind.Attribute(DataKeys.Inflow)!.Units[0];
        Expr inflow = plant.Data(DataKeys.Inflow);
        if (plant.Context.Lagged(plant.Entity) is not { } model)
        {
            plant.AddResult(ResultColumns.Inflow, unit, inflow);
            return inflow;
        }

        inflow += InflowTerms.Read(plant, model.Terms, unit, When.EveryStep, model.At).Sum;
        inflow = AddLags(plant, model, unit, inflow);

        // A negative inflow takes water away. Where there is none to take, some is added, at a price and in plain sight.
        VariableRef added = plant.AddVariable(Role.Other, ResultColumns.AddedInflow, unit, at: model.At);
        Unit priceUnit = Penalties.UnitOf(unit, isStock: false);
        DataRef penalty = plant.Data(DataKeys.InflowPenalty, model.Penalty, priceUnit, perStep: true, model.At);
        plant.AddCost(CostHeadings.AddedInflow, penalty * ModelUnits.PerHour(unit) * Expr.Hours * added);
        plant.AddResult(ResultColumns.Inflow, unit, inflow);
        plant.AddResult(ResultColumns.AddedInflow, unit, added);
        return inflow + added;
    }

    /// <summary>Declares a state for each earlier inflow, and returns the inflow with their weighted sum added.</summary>
    private static Expr AddLags(Component plant, LaggedInflow model, Unit unit, Expr inflow)
    {
        List<VariableRef> states = [];
        for (int lag = 1; lag <= model.Recent.Length; lag++)
        {
            VariableRef state = plant.AddVariable(Role.InflowLag, InflowTerms.LagName(lag), unit, When.EveryStage, isFree: true, model.At);
            plant.Carry(state, plant.Data($"recent_inflow_{lag}", model.Recent[lag - 1], unit, perStep: false, model.At));
            Datum weights = plant.Context.SampleLagWeight(plant.Entity, lag);
            inflow += plant.Data(LaggedInflow.WeightOf(lag), weights, ModelUnits.Plain, model.At) * new Before(state);
            states.Add(state);
        }

        // The stage's inflow becomes the first lag, and each lag the next.
        Expr passedOn = inflow;
        foreach (VariableRef state in states)
        {
            plant.AddPhysics(Role.InflowLag, state.Name, unit, state.EqualTo(passedOn), When.EveryStage, model.At);
            passedOn = new Before(state);
        }
        return inflow;
    }
}
