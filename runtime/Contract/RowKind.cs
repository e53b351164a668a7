namespace HydroDsl.Runtime.Contract;

/// <summary>Whether a change to the case can relax a row. The diagnosis of an infeasible case blames only those that it can.</summary>
internal enum RowKind : byte
{
    /// <summary>Physics or book-keeping, which always holds.</summary>
    Physics,

    /// <summary>A row whose right side the case sets, such as the load to be met.</summary>
    Requirement,

    /// <summary>A bound that the case states.</summary>
    Limit,

    /// <summary>One of the planes of a production function: many rows of physics, few of which bind.</summary>
    Plane,
}
