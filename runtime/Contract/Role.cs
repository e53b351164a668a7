namespace HydroDsl.Runtime.Contract;

/// <summary>
/// What a row or a column is for. The lowering sets it and the studies ask for it, so neither depends on how the other spells a name.
/// Data files store these names, so they never change.
/// </summary>
internal enum Role : byte
{
    /// <summary>Nothing that a study needs to tell apart, or a row or column that a program added to a generated model.</summary>
    Other,

    /// <summary>The power that a plant, one of its fuels, a contract or a tier of deficit gives, or a pump takes.</summary>
    Power,

    /// <summary>What a reservoir, a battery or a fuel stock holds.</summary>
    Storage,

    /// <summary>The flow through a plant's turbines.</summary>
    Turbine,

    /// <summary>The flow or energy that passes a plant unused.</summary>
    Spill,

    /// <summary>Turbined flow and spill together, where they are one decision.</summary>
    Outflow,

    /// <summary>The flow that leaves a reservoir by a canal.</summary>
    Diversion,

    /// <summary>The water that is taken from a reservoir for other uses.</summary>
    Withdrawal,

    /// <summary>The flow of a link or a pump, in its own direction.</summary>
    Flow,

    /// <summary>The flow of a link against its direction, where that has its own losses or cost.</summary>
    BackwardFlow,

    /// <summary>The power into a battery.</summary>
    Charge,

    /// <summary>The power out of a battery.</summary>
    Discharge,

    /// <summary>The power sold to a market.</summary>
    Sale,

    /// <summary>The power bought from a market.</summary>
    Purchase,

    /// <summary>A bus's angle in the DC power flow.</summary>
    VoltageAngle,

    /// <summary>Whether a unit runs.</summary>
    On,

    /// <summary>Whether a unit starts.</summary>
    Start,

    /// <summary>Whether a unit stops.</summary>
    Stop,

    /// <summary>A committed unit's power beyond its minimum; if it has tiers of cost, that in the first.</summary>
    PowerAboveMinimum,

    /// <summary>Whether a hydro plant runs on one piece of its production function, or its share of flow, storage or power there.</summary>
    Piece,

    /// <summary>How far a soft limit is passed, or a take-or-pay amount is missed.</summary>
    Violation,

    /// <summary>An earlier inflow that an inflow model remembers, and the row that passes it on.</summary>
    InflowLag,

    /// <summary>A sum over time that is carried as a state, and the row that adds it up.</summary>
    RunningTotal,

    /// <summary>Water on its way down a reach, and the row that sets it.</summary>
    InTransit,

    /// <summary>An earlier value that is carried as a state, and the row that copies it there.</summary>
    Memory,

    /// <summary>Supply meets load at an area or a bus.</summary>
    PowerBalance,

    /// <summary>What a store holds follows from what came in and went out.</summary>
    StorageBalance,

    /// <summary>A line's flow follows from the angles at its ends.</summary>
    DcFlowEquation,

    /// <summary>No more load is shed than there is.</summary>
    DeficitWithinLoad,

    /// <summary>Power follows a production function or a pump's lift, or money a product.</summary>
    Production,

    /// <summary>A limit that the case states.</summary>
    Bound,
}
