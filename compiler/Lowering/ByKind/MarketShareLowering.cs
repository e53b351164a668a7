using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.ByKind;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

[assembly: Lowers<MarketShareLowering>]

namespace HydroDsl.Compiler.Lowering.ByKind;

/// <summary>The share of the load that some plants must have met by the end of each stage.</summary>
internal sealed class MarketShareLowering() : KindLowering(Kinds.MarketShare, Phase.Quotas, order: 2)
{
    /// <summary>The loads of all areas.</summary>
    private static readonly AccountRef Loads = new("load");

    public override IEnumerable<(Entity Entity, string Variable)> VariablesRead(CheckedCase @case, Entity entity) =>
        PlantsOf(entity).Select(plant => (plant, ResultColumns.Power));

    public override void Lower(Component quota)
    {
        foreach (Component plant in PlantsOf(quota.Entity).Select(quota.Context.ComponentOf))
            plant.Send(plant.FreshLink("owner", quota), Accounts.Counted, plant.Find(ResultColumns.Power));
        var window = new RunningTotal(quota, "stages");
        Total energy = window.Declare(ResultColumns.Energy, ModelUnits.Energy, Expr.Sum(Expr.Hours * quota.Receive(Accounts.Counted)));

        Expr load = quota.Entity.Option("basis") == "horizon" ? LoadOfHorizon(quota) : LoadSoFar(quota, window);
        Expr required = quota.Share(DataKeys.Share) * load;
        quota.AddLimit("share", ModelUnits.Energy, energy.Value >= required, When.EveryStage, quota.SpanOf(DataKeys.Share));
    }

    private static Entity[] PlantsOf(Entity quota) => ((EntitySet)quota.Get("plants")!).Members;

    private static VariableRef LoadSoFar(Component quota, RunningTotal window)
    {
        foreach (Component area in quota.Context.Case.OfKind(Kinds.Area).Select(quota.Context.ComponentOf))
        {
            Expr load = area.FindResult(ResultColumns.Load).Value;
            if (!load.IsZero)
                area.Send(area.FreshLink("owner", quota), Loads, load);
        }
        Expr inStage = Expr.Sum(Expr.Hours * quota.Receive(Loads));
        return window.Declare(ResultColumns.LoadEnergy, ModelUnits.Energy, inStage, isFree: true).Value;
    }

    private static DataRef LoadOfHorizon(Component quota)
    {
        Horizon horizon = quota.Context.Horizon;
        Profile power = quota.Context.Sample(quota.Context.SystemLoad(outcome: null), ModelUnits.Power, perStep: true).Base;
        double EnergyIn(int t) => horizon.StepHours[t].Select((hours, k) => hours * power.At(t, horizon.FirstStep[t] + k)).Sum();
        double energy = Enumerable.Range(0, horizon.Stages).Sum(EnergyIn);

        DataRef load = quota.Scalar(ResultColumns.LoadEnergy, energy, ModelUnits.Energy, quota.SpanOf(DataKeys.Share));
        quota.AddResult(ResultColumns.LoadEnergy, ModelUnits.Energy, load);
        quota.AddEndCondition(EndKind.WholeLoad, load, quota.SpanOf("basis")).Data.Add(load.Name);
        return load;
    }
}
