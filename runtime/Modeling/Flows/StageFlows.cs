using System.Runtime.CompilerServices;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Runtime.Modeling.Flows;

/// <summary>The columns of a stage by which water or power can be wasted: releases, and flows that can run in a loop.</summary>
internal sealed class StageFlows
{
    private static readonly ConditionalWeakTable<StageProblem, StageFlows> Known = [];

    private readonly CaseData data;
    private readonly StageProblem stage;
    private readonly RoleIndex columns;

    private StageFlows(CaseData data, StageProblem stage)
    {
        this.data = data;
        this.stage = stage;
        columns = stage.IndexColumns();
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

    private ReleaseKind? ReleaseOf(Label label, bool isUnderPlanes)
    {
        PartKind kind = data.Parts[label.Part].Kind;
        bool isHydro = kind == PartKind.Hydro;
        bool isEnergyReservoir = kind == PartKind.EnergyReservoir;
        return label.Role switch
        {
            Role.Spill when isHydro || isEnergyReservoir => ReleaseKind.Spilled,
            Role.Diversion or Role.Withdrawal when isHydro => ReleaseKind.Diverted,
            Role.Outflow when isHydro => ReleaseKind.UnderPlanes,
            Role.Turbine when isHydro => isUnderPlanes ? ReleaseKind.UnderPlanes : ReleaseKind.Productive,
            Role.Power when isEnergyReservoir => ReleaseKind.Productive,
            _ => null,
        };
    }

    private Arc[] ArcsOf(int column, Label label)
    {
        PartData part = data.Parts[label.Part];
        Arc FromPlace(ArcKind kind) => new(kind, label, part.Links[LinkNames.At], label.Part, column);
        Arc ToPlace(ArcKind kind) => new(kind, label, label.Part, part.Links[LinkNames.At], column);

        return label.Role switch
        {
            Role.Charge when part.Kind == PartKind.Battery => [FromPlace(ArcKind.Battery)],
            Role.Discharge when part.Kind == PartKind.Battery => [ToPlace(ArcKind.Battery)],
            Role.Sale when part.Kind == PartKind.Market => [FromPlace(ArcKind.Trade)],
            Role.Purchase when part.Kind == PartKind.Market => [ToPlace(ArcKind.Trade)],
            Role.Flow when part.Kind == PartKind.Link => LinkArcs(column, label, part),
            Role.Flow when part.Kind == PartKind.Pump => PumpArcs(column, label, part),
            _ => [],
        };
    }

    private Arc[] LinkArcs(int flow, Label label, PartData link)
    {
        int from = link.Links[LinkNames.From];
        int to = link.Links[LinkNames.To];
        var forward = new Arc(ArcKind.Link, label, from, to, flow);

        // The column is the net flow, so what goes forward is that plus what goes back.
        if (columns.Find(label.Part, Role.BackwardFlow, label.Step) is { } backward)
            return [forward with { Plus = backward }, new Arc(ArcKind.Link, label, to, from, backward)];

        // The angles decide a line's flow, even where it goes round.
        if (link.Data.ContainsKey(DataKeys.Susceptance))
            return [];
        bool mayReverse = stage.Lp.Lower[flow].Lowest < 0;
        return mayReverse ? [forward, new Arc(ArcKind.Link, label, to, from, flow, Sign: -1)] : [forward];
    }

    /// <summary>A plant's turbines undo a pump's work only if their water comes back down to the pump.</summary>
    private Arc[] PumpArcs(int flow, Label label, PartData pump)
    {
        int lower = pump.Links[LinkNames.From];
        int upper = pump.Links[LinkNames.To];
        var lift = new Arc(ArcKind.Pump, label, lower, upper, flow);

        // A plant in a multi-plant group has no turbined flow of its own.
        if (!DrainsInto(upper, lower) || columns.Find(upper, Role.Turbine, label.Step) is not { } turbine)
            return [lift];
        return [lift, new Arc(ArcKind.Turbine, stage.Columns[turbine], upper, lower, turbine)];
    }

    private bool DrainsInto(int upper, int lower)
    {
        int plant = upper;
        while (plant >= 0 && plant != lower)
            plant = data.Parts[plant].Links.GetValueOrDefault(LinkNames.Downstream, -1);
        return plant == lower;
    }
}
