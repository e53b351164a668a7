using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Runtime.Modeling.Flows;

internal enum ReleaseKind
{
    /// <summary>Turbined flow that is tied to the power that it gives.</summary>
    Productive,

    /// <summary>Diverted or withdrawn.</summary>
    Diverted,

    Spilled,

    /// <summary>Flow that planes only put a ceiling of power on, so that it can be spill in disguise.</summary>
    UnderPlanes,
}

/// <summary>A column by which water leaves a reservoir.</summary>
internal readonly record struct Release(int Column, int Step, ReleaseKind Kind);

internal enum ArcKind
{
    Link,
    Trade,
    Battery,
    Pump,

    /// <summary>The way back down from a pump.</summary>
    Turbine,
}

/// <summary>
/// A way for power or water between two parts in one step. It carries sign × column, plus the column <paramref name="Plus"/> if
/// there is one, where that is above zero.
/// </summary>
internal readonly record struct Arc(ArcKind Kind, Label Label, int From, int To, int Column, int Sign = 1, int Plus = -1)
{
    public double Amount(ReadOnlySpan<double> values) => Math.Max(0, Sign * values[Column] + (Plus < 0 ? 0 : values[Plus]));
}

/// <summary>The columns of a stage that can be wasteful. They are found by their names, here and nowhere else.</summary>
internal sealed class StageFlows
{
    private static readonly ConditionalWeakTable<StageProblem, StageFlows> Known = [];

    private readonly CaseData data;
    private readonly StageProblem stage;
    private readonly Dictionary<(int Part, string Name, int Step), int> columns = [];

    private StageFlows(CaseData data, StageProblem stage)
    {
        this.data = data;
        this.stage = stage;
        foreach (var (j, label) in stage.Columns.Index())
            columns.TryAdd((label.Part, label.Name, label.Step), j);
        HashSet<int> underPlanes = [.. stage.Rows.Where((_, i) => stage.RowKinds[i] == RowKind.Plane).Select(row => row.Part)];

        List<Release> releases = [];
        List<Arc> arcs = [];
        foreach (var (j, label) in stage.Columns.Index())
        {
            if (ReleaseOf(label, underPlanes.Contains(label.Part)) is { } kind)
                releases.Add(new Release(j, Math.Max(0, label.Step), kind));
            arcs.AddRange(ArcsOf(j, label));
        }
        Releases = [.. releases];
        Arcs = [.. arcs.OrderBy(arc => arc.Label.Step)];
    }

    public Release[] Releases { get; }

    /// <summary>In the order of their steps.</summary>
    public Arc[] Arcs { get; }

    /// <summary>Safe to call from several threads.</summary>
    public static StageFlows Of(CaseData data, StageProblem stage) =>
        Known.TryGetValue(stage, out StageFlows? flows) ? flows : Known.GetValue(stage, _ => new StageFlows(data, stage));

    private ReleaseKind? ReleaseOf(Label label, bool isUnderPlanes) => (data.Parts[label.Part].KindName, label.Name) switch
    {
        (PartKinds.Hydro or PartKinds.EnergyReservoir, ResultColumns.Spill) => ReleaseKind.Spilled,
        (PartKinds.Hydro, ResultColumns.Diversion or ResultColumns.Withdrawal) => ReleaseKind.Diverted,
        (PartKinds.Hydro, ResultColumns.Outflow) => ReleaseKind.UnderPlanes,
        (PartKinds.Hydro, ResultColumns.Turbine) => isUnderPlanes ? ReleaseKind.UnderPlanes : ReleaseKind.Productive,
        (PartKinds.EnergyReservoir, ResultColumns.Power) => ReleaseKind.Productive,
        _ => null,
    };

    private Arc[] ArcsOf(int column, Label label)
    {
        PartData part = data.Parts[label.Part];
        int Node() => part.Links[LinkNames.At];
        return (part.KindName, label.Name) switch
        {
            (PartKinds.Battery, ResultColumns.Charge) => [new Arc(ArcKind.Battery, label, Node(), label.Part, column)],
            (PartKinds.Battery, ResultColumns.Discharge) => [new Arc(ArcKind.Battery, label, label.Part, Node(), column)],
            (PartKinds.Market, ResultColumns.Sale) => [new Arc(ArcKind.Trade, label, Node(), label.Part, column)],
            (PartKinds.Market, ResultColumns.Purchase) => [new Arc(ArcKind.Trade, label, label.Part, Node(), column)],
            (PartKinds.Link, ResultColumns.Flow) => LinkArcs(column, label, part),
            (PartKinds.Pump, ResultColumns.Flow) => PumpArcs(column, label, part),
            _ => [],
        };
    }

    private Arc[] LinkArcs(int flow, Label label, PartData link)
    {
        int from = link.Links[LinkNames.From], to = link.Links[LinkNames.To];
        var forward = new Arc(ArcKind.Link, label, from, to, flow);
        if (columns.TryGetValue((label.Part, "backward", label.Step), out int backward))
            return [forward with { Plus = backward }, new Arc(ArcKind.Link, label, to, from, backward)];

        // The angles decide a line's flow, even where it goes round.
        if (link.Data.ContainsKey(DataKeys.Susceptance))
            return [];
        return stage.Lp.Lower[flow].Lowest < 0 ? [forward, new Arc(ArcKind.Link, label, to, from, flow, Sign: -1)] : [forward];
    }

    /// <summary>A plant's turbines undo a pump's work only if their water comes back down to the pump.</summary>
    private Arc[] PumpArcs(int flow, Label label, PartData pump)
    {
        int lower = pump.Links[LinkNames.From], upper = pump.Links[LinkNames.To];
        var lift = new Arc(ArcKind.Pump, label, lower, upper, flow);
        int below = upper;
        while (below >= 0 && below != lower)
            below = data.Parts[below].Links.GetValueOrDefault(LinkNames.Downstream, -1);
        return below == lower && columns.TryGetValue((upper, ResultColumns.Turbine, label.Step), out int turbine)
            ? [lift, new Arc(ArcKind.Turbine, stage.Columns[turbine], upper, lower, turbine)]
            : [lift];
    }
}
