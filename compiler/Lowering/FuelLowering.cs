using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Lowering;

/// <summary>A fuel's deliveries and stock, and the plants' use of it.</summary>
internal static class FuelLowering
{
    /// <summary>The accounts of the fuel that is burnt, and of a plant's power from its fuels.</summary>
    private const string Burnt = "burnt", FromFuel = "from_fuel";

    public static void Lower(Component c)
    {
        Expr storage = Reservoirs.HasStorage(c.Entity) ? WaterBalance.Storage(c) : 0, delivery = c.Variable("delivery", When.EveryStage), consumption = c.Variable("consumption", new Received(Burnt));
        c.AddConstraint(ConstraintKind.Row, "fuel", ModelUnits.Energy, storage + Expr.Sum(Expr.Hours * consumption), "==", (storage.IsZero ? 0 : new Before("storage")) + delivery, When.EveryStage);
        c.AddCost("fuel", c.Data("price") * delivery, When.EveryStage);
        c.AddResult("price", ModelUnits.EnergyPrice, c.Data("price"));
        c.AddResult("fuel_value", ModelUnits.EnergyPrice, -1, "fuel");
        foreach (var (k, clause) in c.Entity.Body.Children.Index())
            LowerTakeOrPay(c.Context.Add(clause, clause.Kind.Name, $"{c.Entity.Name}.take_or_pay[{k + 1}]"), c);
    }

    /// <summary>Makes a thermal plant's power come from its fuels, if it has any.</summary>
    public static void Burn(Component plant, Expr power)
    {
        Entity[] burns = FuelRules.BurnsOf(plant.Entity);
        foreach (Entity burn in burns)
            LowerBurn(plant.Context.Add(burn, burn.Kind.Name, $"{plant.Entity.Name}.burn[{burn.Reference("fuel")!.Name}]"), plant, isOnly: burns.Length == 1);
        if (burns.Length > 1)
            plant.AddConstraint(ConstraintKind.Row, "fuels", ModelUnits.Power, power, "==", new Received(FromFuel), When.EveryStep);
    }

    private static void LowerBurn(Component c, Component plant, bool isOnly)
    {
        string link = c.Link("plant", plant);
        Expr power = isOnly ? c.Define("power", ModelUnits.Power, new VariableRef("power", link)) : c.AddVariable("power", ModelUnits.Power, When.EveryStep);
        if (!isOnly)
            c.Send(link, FromFuel, power);
        foreach (Bound bound in c.BoundsOf("power"))
            BoundLowering.Apply(c, Service.Of(plant.Entity) is { } on ? RunningTotal.Scaled(bound, on) : bound, power, When.EveryStep);

        Expr efficiency = c.Data("efficiency", (Data)c.Entity.Get("efficiency")!, ModelUnits.Plain, perStep: false, c.Entity.SiteOf("efficiency").Span);
        Expr consumption = c.Define("consumption", ModelUnits.Power, power / efficiency), emission = 0;
        c.Send(c.Link("fuel", c.Context.ComponentOf(c.Entity.Reference("fuel")!)), Burnt, consumption);
        c.AddResult("power", ModelUnits.Power, power);
        c.AddResult("consumption", ModelUnits.Power, consumption);
        if (FuelRules.Emitter(c.Entity) is { } emitter)
        {
            emission = c.Data("emission_factor", (Data)emitter.Get("emission_factor")!, FuelUnits.EmissionFactor, perStep: false, emitter.SiteOf("emission_factor").Span) * consumption;
            c.AddResult("emission", FuelUnits.MassFlow, emission);
        }
        foreach (Entity cap in c.Context.Case.OfKind(Kinds.EmissionCap).Where(cap => FuelRules.Covers(cap, plant.Entity, c.Entity)))
        {
            if ((cap.Has("emission_factor") ? consumption : emission) is { IsZero: false } counted)
                c.Send(c.Link(c.Fresh("cap"), c.Context.ComponentOf(cap)), QuotaLowering.Counted, counted);
        }
    }

    private static void LowerTakeOrPay(Component c, Component fuel)
    {
        string link = c.Link("fuel", fuel);
        var window = new RunningTotal(c, "stages");
        Expr taken = window.Declare("taken", ModelUnits.Energy, new VariableRef("delivery", link), BoundBinder.AllowsNegative(fuel.BoundsOf("delivery")));
        Expr shortfall = c.AddVariable("shortfall", ModelUnits.Energy, When.EveryStage);
        c.AddConstraint(ConstraintKind.Row, "amount", ModelUnits.Energy, shortfall, ">=", window.Closes * (c.Data("amount") - taken), When.EveryStage, c.Entity.SiteOf("amount").Span);
        c.AddCost("take_or_pay", (c.Entity.Has("price") ? c.Data("price") : new DataRef("price", link)) * shortfall, When.EveryStage);
        c.AddResult("shortfall", ModelUnits.Energy, shortfall);
    }
}
