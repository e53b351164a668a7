namespace HydroDsl.Runtime.Modeling.Flows;

/// <summary>What comes of water that leaves a reservoir.</summary>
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
