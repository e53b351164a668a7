using HydroDsl.Compiler.Units;

namespace HydroDsl.Compiler.Schema;

/// <summary>A decision variable, which a case bounds and a constraint may use.</summary>
/// <param name="IsStock">Whether it is an amount at a moment, rather than a rate that lasts for a step.</param>
internal sealed record VariableSpec(string Name, Unit Unit, string Help, bool IsStock = false)
{
    /// <summary>Whether it exists only at the end of the last stage.</summary>
    public bool IsFinal { get; init; }

    /// <summary>Whether it is a stock that adds up over a stage or more, and has nothing to do with storage.</summary>
    public bool IsTotal { get; init; }

    /// <summary>Whether it is the value of a window that has closed by the time it is read.</summary>
    public bool IsSettled { get; init; }

    /// <summary>How often it is decided, if the case says so itself.</summary>
    public Pace? Pace { get; init; }

    /// <summary>Whether it is an inflow that depends on earlier ones, and so is a state rather than data.</summary>
    public bool IsLagged { get; init; }
}
