using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>Tells which columns of a stage are water, and so differ between the quantiles. All others are decided once.</summary>
internal sealed class WaterColumns
{
    private readonly CaseData data;
    private readonly StageProblem stage;
    private readonly bool[] isWater;

    public WaterColumns(CaseData data, StageProblem stage)
    {
        this.data = data;
        this.stage = stage;
        Couplings = stage.Lp.Couplings.ToLookup(coupling => coupling.Row);

        // The slacks of a constraint on water alone are water too.
        HashSet<int> mixedParts = [.. Enumerable.Range(0, stage.Lp.Rows).Where(IsMixed).Select(i => stage.Rows[i].Part)];
        bool IsWaterSlack(int j) => KindOf(j) == PartKind.Constraint && !mixedParts.Contains(stage.Columns[j].Part);
        isWater = [.. Enumerable.Range(0, stage.Columns.Length).Select(j => IsOfPlant(j) || IsWaterSlack(j))];
    }

    /// <summary>By row, its entries on incoming states.</summary>
    public ILookup<int, Coupling> Couplings { get; }

    public bool Contains(int j) => isWater[j];

    /// <summary>Whether a column of water is an arc of the network, which carries no less in a wetter quantile.</summary>
    public bool IsArc(int j) =>
        stage.Columns[j].Role is Role.Storage or Role.Turbine or Role.Spill or Role.Flow or Role.Diversion
        || KindOf(j) == PartKind.EnergyReservoir;

    public bool AreAllOfRow(int i) => ColumnsOfRow(i).All(Contains);

    public bool AreAnyOfRow(int i) => ColumnsOfRow(i).Any(Contains);

    private PartKind KindOf(int j) => data.Parts[stage.Columns[j].Part].Kind;

    private bool IsOfPlant(int j) => KindOf(j).IsAny(PartKind.Hydro, PartKind.Pump, PartKind.EnergyReservoir);

    /// <summary>Whether a row uses a column that belongs neither to a plant of water nor to the row's own part.</summary>
    private bool IsMixed(int i) => ColumnsOfRow(i).Any(j => !IsOfPlant(j) && stage.Columns[j].Part != stage.Rows[i].Part);

    /// <summary>An incoming state counts as the column that passes it on.</summary>
    private IEnumerable<int> ColumnsOfRow(int i)
    {
        StageLp lp = stage.Lp;
        IEnumerable<int> states = Couplings[i].Select(coupling => lp.StateColumns[coupling.State]);
        return lp.Column[lp.RowStart[i]..lp.RowStart[i + 1]].Concat(states);
    }
}
