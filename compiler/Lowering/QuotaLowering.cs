using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering;

/// <summary>Limits on what several plants do over many stages.</summary>
internal static class QuotaLowering
{
    /// <summary>The account of the rates that a limit counts.</summary>
    public const string Counted = "counted";

    private const string Load = "load";

    /// <summary>The variables that market shares use, as constraints use others.</summary>
    public static IEnumerable<(Entity, string)> Uses(CheckedCase @case) => @case.OfKind(Kinds.MarketShare).SelectMany(PlantsOf).Select(plant => (plant, "power"));

    public static void LowerEmissionCap(Component c)
    {
        Expr factor = c.Entity.Has("emission_factor") ? c.Data("emission_factor") : 1;
        new RunningTotal(c, "stages").Declare("emission", FuelUnits.Mass, Expr.Sum(factor * Expr.Hours * new Received(Counted)));
        c.AddResult("emission_price", ModelUnits.Per(ModelUnits.Money, FuelUnits.Mass), 1, "emission");
    }

    public static void LowerMarketShare(Component c)
    {
        void Collect(Entity from, string account, Func<Component, Expr> rate)
        {
            Component source = c.Context.ComponentOf(from);
            if (rate(source) is { IsZero: false } amount)
                source.Send(source.Link(source.Fresh("owner"), c), account, amount);
        }

        foreach (Entity plant in PlantsOf(c.Entity))
            Collect(plant, Counted, _ => new VariableRef("power"));
        var total = new RunningTotal(c, "stages");
        Expr energy = total.Declare("energy", ModelUnits.Energy, Expr.Sum(Expr.Hours * new Received(Counted))), load;
        TextSpan at = c.Entity.SiteOf("share").Span;
        if (c.Entity.Option("basis") == "horizon")
        {
            load = c.Data("load_energy", new Quantity(WholeLoad(c.Context) * ModelUnits.Energy.Scale), ModelUnits.Energy, perStep: false, at);
            c.AddResult("load_energy", ModelUnits.Energy, load);
            c.AddFinal(EndKind.WholeLoad, c.Record.Data["load_energy"], c.Entity.SiteOf("basis").Span).Data.Add("load_energy");
        }
        else
        {
            foreach (Entity area in c.Context.Case.OfKind(Kinds.Area))
                Collect(area, Load, source => source.Body.OfType<AddResult>().First(shown => shown.Name == "load").Value);
            load = total.Declare("load_energy", ModelUnits.Energy, Expr.Sum(Expr.Hours * new Received(Load)), isFree: true);
        }
        c.AddConstraint(ConstraintKind.Limit, "share", ModelUnits.Energy, energy, ">=", c.Data("share", (Data)c.Entity.Get("share")!, ModelUnits.Plain, perStep: false, at) * load, When.EveryStage, at);
    }

    private static Entity[] PlantsOf(Entity share) => ((EntitySet)share.Get("plants")!).Members;

    /// <summary>In MWh.</summary>
    private static double WholeLoad(LoweringContext context)
    {
        Horizon horizon = context.Case.Horizon;
        Profile load = context.Sample(context.SystemLoad(null), ModelUnits.Power, perStep: true, null).Base;
        return horizon.StepHours.Select((steps, t) => steps.Select((hours, k) => hours * load.At(t, horizon.FirstStep[t] + k)).Sum()).Sum();
    }
}
