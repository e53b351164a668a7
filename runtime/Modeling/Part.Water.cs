using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Runtime.Modeling;

// What only hydro plants use.
public sealed partial class Part
{
    /// <summary>The planes of this stage, which all its steps share.</summary>
    private PlaneRow[]? planeRows;

    /// <summary>Makes a curve of one argument, from a formula and this part's numbers for it in the data file.</summary>
    /// <param name="name">The curve's key in the data file.</param>
    /// <param name="formula">Is given those numbers at each call.</param>
    public Curve Curve(string name, CurveOfOne formula)
    {
        double[] numbers = Record.Curves![name];
        return new Curve((x, _) => formula(x, numbers));
    }

    /// <summary>Makes a curve of two arguments, from a formula and this part's numbers for it in the data file.</summary>
    /// <param name="name">The curve's key in the data file.</param>
    /// <param name="formula">Is given those numbers at each call.</param>
    public Curve Curve(string name, CurveOfTwo formula)
    {
        double[] numbers = Record.Curves![name];
        return new Curve((x, y) => formula(x, y, numbers));
    }

    /// <summary>
    /// Keeps power under each of this part's planes in the data file: a concave approximation of its production function.
    /// </summary>
    /// <param name="step">The step that the rows are for. Call it once for each, in order.</param>
    /// <param name="power">The power of the plant or of its multi-plant group, in MW.</param>
    /// <param name="storage">The storage that sets the head, in hm3.</param>
    /// <param name="flow">For a plant, its turbined flow. For a group, the outflow of its first plant.</param>
    /// <param name="other">For a plant, its spill. For a group, the flow that its withdrawals fall short by.</param>
    /// <param name="at">Where the case calls for it.</param>
    public void UnderPlanes(StageStep step, Linear power, Linear storage, Linear flow, Linear other, Source at)
    {
        PlaneSet set = Record.Planes![stage.Index];
        planeRows ??= [.. set.Planes.Select((plane, k) => new PlaneRow($"plane_{k + 1}", plane, ConstantOf(set, k)))];
        foreach (var (name, slopes, constant) in planeRows)
        {
            Linear left = power - slopes.PerStorage * storage - slopes.PerFlow * flow - slopes.PerOther * other;
            Builder.AddRow(LabelOf(Role.Production, name, "MW", step, at), left <= 0, RowKind.Plane, constant);
        }
        if (Builder.WithReports)
            Builder.Production.Add(id, new Envelope(set, power, storage, flow, other));
    }

    /// <summary>
    /// States the plant's exact production function for its next step, so call it once for each, in order. It adds no row. The results
    /// that <see cref="ReportDerived"/> declares are computed from it, and <see cref="Generates"/> makes power follow it.
    /// </summary>
    /// <param name="function">The function in that step.</param>
    /// <param name="storage">The storage that sets the head, in hm3.</param>
    /// <param name="below">The storage of the reservoir that is its tailrace, if one is.</param>
    /// <param name="group">The part that decides the power of its multi-plant group, if it is in one.</param>
    public void Produces(ProductionFunction function, Linear storage = default, Linear below = default, Part? group = null)
    {
        production = function;
        if (Builder.WithReports)
            Builder.Production.Add(id, new PlantStep(function, storage, below), group?.id);
    }

    /// <summary>Gives the part's result file a column that the runtime fills from the exact production function.</summary>
    /// <param name="name">
    /// <c>exact_power</c>, <c>unused_power</c>, <c>units_on</c> or <c>forbidden</c>; for a plant in a multi-plant group, also
    /// <c>power</c>, <c>turbine</c> or <c>spill</c>.
    /// </param>
    /// <param name="unit">The unit in the column's header.</param>
    public void ReportDerived(string name, string unit) => Report(name, unit, _ => default);

    /// <summary>Sends a flow down a reach with a travel time. The water that is on its way passes to the next stage as states.</summary>
    /// <param name="flow">What is sent in each step, in m3/s.</param>
    /// <param name="hours">The travel time.</param>
    /// <param name="states">How many later steps the water that is on its way can arrive in, at most.</param>
    /// <param name="before">The flow that was sent before the horizon.</param>
    /// <param name="at">Where the case calls for it.</param>
    /// <returns>The flow that arrives in each step, and the volume in hm3 that is on its way when the stage ends.</returns>
    public (Variable Arrival, Variable InTransit) Delay(Func<StageStep, Linear> flow, Number hours, Number states, Number before, Source at)
    {
        int slots = (int)states[0];
        var transit = new Transit(stage, hours[0], slots);
        var volumes = new Variable[slots];
        for (int slot = 0; slot < slots; slot++)
        {
            volumes[slot] = AddState(Role.InTransit, StateNames.InTransit(slot), "hm3", before * transit.Initial(slot), at);
            transit.Resume(slot, volumes[slot].Before(stage));
        }
        foreach (StageStep step in stage.Steps)
            transit.Release(step, flow(step));
        foreach (var (slot, volume) in volumes.Index())
            AddRow(Role.InTransit, volume.Name, "hm3", stage, volume[stage] == transit.Later[slot], at, RowKind.Physics);

        Variable arrival = Define("arrival", "m3/s", step => transit.Arrivals[step.StepIndex]);
        var total = new Linear(Array.ConvertAll(volumes, volume => volume[stage].Terms[0]), 0);
        Variable inTransit = Keep(new Variable(ResultColumns.InTransit, "hm3", [total]));
        return (arrival, inTransit);
    }

    private Number ConstantOf(PlaneSet set, int plane)
    {
        if (set.ByDraw is null)
            return set.Planes[plane].Constant;
        return stage.View?.Draw is { } draw ? set.ByDraw[plane][draw] : Number.ByOutcome(set.ByDraw[plane]);
    }

    /// <param name="Constant">Takes the place of the plane's own, since it may differ between outcomes.</param>
    private readonly record struct PlaneRow(string Name, Plane Slopes, Number Constant);
}
