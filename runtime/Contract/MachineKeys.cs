namespace HydroDsl.Runtime.Contract;

/// <summary>
/// The names that the compiler and the runtime share for hydro machines that are switched, and for parts that work one way at a time.
/// Data files store them, so they never change.
/// </summary>
internal static class MachineKeys
{
    /// <summary>Like machines that are counted together: a group or, if it has cold starts, one of its machines.</summary>
    public static readonly PartKind Units = new("units");

    /// <summary>A stretch of the flow of one set of running machines.</summary>
    public static readonly PartKind Piece = new("piece");

    /// <summary>The link from either of those to its plant.</summary>
    public const string Plant = "plant";

    // The data of a set of machines, each under DataKeys.Commitment.
    public const string Count = "count";
    public const string InitialOn = "initial_on";
    public const string MinTurbine = "min_turbine";
    public const string MaxTurbine = "max_turbine";

    /// <summary>Which of its plant's groups it belongs to, counted from 0.</summary>
    public const string Group = "group";

    /// <summary>How many of those that ran before the horizon no outage has stopped yet.</summary>
    public const string KeptOn = "kept_on";

    /// <summary>A plant's result: the storage that sets its head.</summary>
    public const string HeadStorage = "head_storage";

    /// <summary>A plant's result: the storage that sets the level of the reservoir that is its tailrace.</summary>
    public const string StorageBelow = "storage_below";

    /// <summary>The attribute of a pump, a battery or a link that has it work one way at a time.</summary>
    public const string Reversible = "reversible";
}
