using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Runtime.Modeling;

// What only hydro plants use.
public sealed partial class Part
{
    private (string Name, Plane Slopes, Number Constant)[]? planes;

    public Curve Curve(string name, CurveOfOne formula)
    {
        double[] k = Record.Curves![name];
        return new Curve((x, _) => formula(x, k));
    }

    public Curve Curve(string name, CurveOfTwo formula)
    {
        double[] k = Record.Curves![name];
        return new Curve((x, y) => formula(x, y, k));
    }

    /// <summary>Keeps power under each of this part's planes in the data file, which are linear in the three other expressions.</summary>
    public void UnderPlanes(StageStep step, Linear power, Linear storage, Linear flow, Linear other, Source at)
    {
        PlaneSet set = Record.Planes![stage.Index];
        planes ??= [.. set.Planes.Select((plane, k) => ($"plane_{k + 1}", plane, set.ByDraw is null ? plane.Constant : stage.View?.Draw is { } draw ? set.ByDraw[k][draw] : Number.ByOutcome(set.ByDraw[k])))];
        foreach (var (name, slopes, constant) in planes)
        {
            Linear left = power - slopes.PerStorage * storage - slopes.PerFlow * flow - slopes.PerOther * other;
            Builder.AddRow(new Label(id, Role.Production, name, "MW", step.StepIndex, at), left <= 0, RowKind.Plane, constant);
        }
        if (Builder.WithReports)
            Builder.Production.Add(id, new Envelope(set, power, storage, flow, other));
    }

    /// <summary>States the plant's exact production function, from which its derived results are computed.</summary>
    /// <param name="below">The storage of the reservoir that is its tailrace.</param>
    /// <param name="group">The part that decides the power of its multi-plant group.</param>
    public void Produces(ProductionFunction function, Linear storage = default, Linear below = default, Part? group = null)
    {
        production = function;
        if (Builder.WithReports)
            Builder.Production.Add(id, new PlantStep(function, storage, below), group?.id);
    }

    /// <summary>Gives the part's result file a column that follows from the exact production function.</summary>
    public void ReportDerived(string name, string unit) => Report(name, unit, _ => default);

    /// <summary>Sends a flow down a reach. Returns the flow that arrives, and the volume that is on its way when the stage ends.</summary>
    /// <param name="states">How many later steps the water that is on its way can arrive in, at most.</param>
    /// <param name="before">The flow that was sent before the horizon.</param>
    public (Variable Arrival, Variable InTransit) Delay(Func<StageStep, Linear> flow, Number hours, Number states, Number before, Source at)
    {
        var transit = new Transit(stage, hours[0], (int)states[0]);
        var onItsWay = new Variable[(int)states[0]];
        for (int k = 0; k < onItsWay.Length; k++)
        {
            onItsWay[k] = AddState(Role.InTransit, StateNames.InTransit(k), "hm3", before * transit.Initial(k), at);
            transit.Resume(k, onItsWay[k].Before(stage));
        }
        foreach (StageStep step in stage.Steps)
            transit.Release(step, flow(step));
        foreach (var (k, volume) in onItsWay.Index())
            AddPhysics(Role.InTransit, volume.Name, "hm3", stage, volume[stage] == transit.Later[k], at);
        var total = new Linear([.. onItsWay.Select(volume => volume[stage].Terms[0])], 0);
        return (Define("arrival", "m3/s", step => transit.Arrivals[step.StepIndex]), Keep(new Variable("in_transit", "hm3", [total])));
    }
}
