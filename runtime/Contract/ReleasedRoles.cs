namespace HydroDsl.Runtime.Contract;

/// <summary>
/// Gives roles to a data file from before it held them. The models of that time told rows and columns apart by these names, so these
/// tables never change. They hold the roles that a study asks for; the rest are <see cref="Role.Other"/>.
/// </summary>
internal static class ReleasedRoles
{
    private static readonly Dictionary<string, Role> Columns = new()
    {
        ["power"] = Role.Power,
        ["storage"] = Role.Storage,
        ["turbine"] = Role.Turbine,
        ["spill"] = Role.Spill,
        ["outflow"] = Role.Outflow,
        ["diversion"] = Role.Diversion,
        ["withdrawal"] = Role.Withdrawal,
        ["flow"] = Role.Flow,
        ["backward"] = Role.BackwardFlow,
        ["charge"] = Role.Charge,
        ["discharge"] = Role.Discharge,
        ["sale"] = Role.Sale,
        ["purchase"] = Role.Purchase,
        ["angle"] = Role.VoltageAngle,
        ["on"] = Role.On,
        ["start"] = Role.Start,
        ["stop"] = Role.Stop,
        ["above_min"] = Role.PowerAboveMinimum,
    };

    private static readonly Dictionary<string, Role> NetworkRows = new()
    {
        ["balance"] = Role.PowerBalance,
        ["kirchhoff"] = Role.DcFlowEquation,
        ["deficit_within_load"] = Role.DeficitWithinLoad,
    };

    public static FamilyRoles Of(PartKind kind)
    {
        bool isInNetwork = kind.IsAny(PartKind.Area, PartKind.Bus, PartKind.Link);
        return new FamilyRoles(Columns, isInNetwork ? NetworkRows : []);
    }
}
