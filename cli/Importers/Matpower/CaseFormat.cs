namespace HydroDsl.Cli.Importers.Matpower;

/// <summary>MATPOWER's names for the columns of its matrices, in their order, and the functions that hand them to a case file.</summary>
internal static class CaseFormat
{
    public static readonly string[] Bus = Split(
        "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX MU_VMIN"
    );

    public static readonly string[] Generator = Split(
        "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF "
            + "MU_PMAX MU_PMIN MU_QMAX MU_QMIN"
    );

    public static readonly string[] Branch = Split(
        "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS ANGMIN ANGMAX PF QF PT QT MU_SF MU_ST MU_ANGMIN MU_ANGMAX"
    );

    public static readonly string[] DcLine = Split("F_BUS T_BUS BR_STATUS PF PT QF QT VF VT PMIN PMAX QMINF QMAXF QMINT QMAXT LOSS0 LOSS1");

    public static readonly string[] Cost = Split("MODEL STARTUP SHUTDOWN NCOST COST");

    private static readonly string[] BusTypes = Split("PQ PV REF NONE");
    private static readonly string[] CostModels = Split("PW_LINEAR POLYNOMIAL");

    /// <summary>The names that each function returns. Two of them do not follow the order of the columns.</summary>
    public static readonly Dictionary<string, string[]> IndexFunctions = new()
    {
        ["idx_bus"] = [.. BusTypes, .. Bus],
        ["idx_gen"] = [.. Generator[..10], .. Generator[21..], .. Generator[10..21]],
        ["idx_brch"] = [.. Branch[..11], .. Branch[13..19], .. Branch[11..13], .. Branch[19..]],
        ["idx_cost"] = [.. CostModels, .. Cost],
    };

    /// <summary>The number, from 1, that MATPOWER gives a name: a column's place, a bus type or a cost model.</summary>
    public static int ValueOf(string name)
    {
        string[][] lists = [BusTypes, CostModels, Bus, Generator, Branch, Cost];
        return lists.Max(names => Array.IndexOf(names, name)) + 1;
    }

    private static string[] Split(string names) => names.Split(' ');
}
