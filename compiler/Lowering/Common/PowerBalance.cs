using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Common;

/// <summary>The power balance of a node, which is a bus or an area without buses, with its tiers of deficit and its angle.</summary>
internal static class PowerBalance
{
    /// <summary>Of a node, and of an area with buses: the load that goes unserved.</summary>
    public static readonly AccountRef Unserved = new("deficit");

    /// <summary>Of an area with buses: their loads.</summary>
    public static readonly AccountRef BusLoads = new("bus_load");

    private const double ShareTolerance = 1e-9;

    /// <summary>Of an area with buses: what they shed in a tier whose depth is in MW, and so is for the whole area.</summary>
    public static AccountRef ShedInTier(int tier) => new($"tier_{tier + 1}");

    public static bool HasDepthInPower(Entity tier) => tier.Get(DataKeys.Depth) is Data { Measure.IsShare: false };

    /// <param name="loadSeenFrom">The load as another component reads it, through its link to the node.</param>
    public static void Add(Component node, Entity area, Expr load, Func<Component, LinkRef, Expr> loadSeenFrom)
    {
        Expr supply = node.Receive(Accounts.Power);
        Expr unserved = node.Receive(Unserved);
        Relation meetsLoad = (supply + unserved).EqualTo(load);
        RowRef balance = node.AddRequirement(Role.PowerBalance, "balance", ModelUnits.Power, meetsLoad, at: node.SpanOf(DataKeys.Load));
        node.AddResult(ResultColumns.Load, ModelUnits.Power, load);
        node.AddResult(ResultColumns.Deficit, ModelUnits.Power, unserved);
        node.AddPrice(ResultColumns.Price, ModelUnits.EnergyPrice, balance, 1 / Expr.Hours);
        DeclareAngle(node);

        List<Entity> tiers = area.Body.Children;
        foreach (var (k, tier) in tiers.Index())
        {
            Component deficit = node.Context.AddPart(tier, PartKind.Deficit, $"{node.Name}.deficit[{k + 1}]");
            LinkRef toNode = deficit.Link(node.Kind == PartKind.Bus ? LinkNames.Bus : LinkNames.Area, node);
            Expr tierLoad = load.IsZero ? 0 : loadSeenFrom(deficit, toNode);
            VariableRef shed = LowerTier(deficit, Sheddable(tierLoad));
            deficit.Send(toNode, Unserved, shed);
            if (area != node.Entity && HasDepthInPower(tier))
                deficit.Send(deficit.Link(LinkNames.Area, area), ShedInTier(k), shed);
        }

        // Otherwise shedding more than the load would be a source of power to export.
        if (tiers.Sum(MaxShareOfLoad) > 1 + ShareTolerance)
            node.AddPhysics(Role.DeficitWithinLoad, "deficit_within_load", ModelUnits.Power, unserved <= Sheddable(load));
    }

    /// <summary>Nothing can be shed of a negative load.</summary>
    private static Expr Sheddable(Expr load) => load.IsZero ? load : new Maximum(0, load);

    private static double MaxShareOfLoad(Entity tier) =>
        tier.Get(DataKeys.Depth) switch
        {
            Data { Measure.IsShare: true } share => share.Highest,
            Data => double.PositiveInfinity,
            _ => 1,
        };

    /// <summary>Returns the power that the tier sheds.</summary>
    private static VariableRef LowerTier(Component tier, Expr load)
    {
        VariableRef shed = tier.AddVariable(Role.Power, ResultColumns.Power, ModelUnits.Power);
        Expr depth = tier.Entity.Get(DataKeys.Depth) switch
        {
            Data { Measure.IsShare: true } => tier.DataOf(tier.Entity, DataKeys.Depth, ModelUnits.Plain, perStep: true) * load,
            null => load,
            _ => tier.Data(DataKeys.Depth),
        };
        tier.AddLimit("depth", ModelUnits.Power, shed <= depth, at: tier.SpanOf(DataKeys.Depth));
        tier.AddCost(CostHeadings.Deficit, tier.Data(DataKeys.Cost) * Expr.Hours * shed);
        return shed;
    }

    /// <summary>Every bus has an angle, and so has an area that a DC line reaches. That of an island's reference is zero.</summary>
    private static void DeclareAngle(Component node)
    {
        Entity? reference = node.Context.Case.Network.ReferenceOf(node.Entity);
        bool isFree = reference is not null && reference != node.Entity;
        if (node.Kind == PartKind.Bus)
        {
            if (isFree)
                node.Variable(Role.VoltageAngle, ResultColumns.Angle);
            else
                node.DefinedVariable(ResultColumns.Angle, 0);
        }
        else if (reference is not null)
        {
            VariableRef angle = isFree
                ? node.AddVariable(Role.VoltageAngle, ResultColumns.Angle, ModelUnits.Angle, isFree: true)
                : node.Define(ResultColumns.Angle, ModelUnits.Angle, 0);
            node.AddResult(ResultColumns.Angle, ModelUnits.Angle, angle);
        }
    }
}
