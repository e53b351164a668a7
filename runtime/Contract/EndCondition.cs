using System.Text.Json.Serialization;
using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Runtime.Contract;

/// <summary>The sorts of <see cref="EndCondition"/>. Data files and policies store these names, so they never change.</summary>
[JsonConverter(typeof(JsonStringEnumConverter<EndKind>))]
internal enum EndKind
{
    FinalMinimum,
    FinalMaximum,
    FinalFixed,
    FinalValue,

    /// <summary>The limits and payments that fall due when the window of a running total closes.</summary>
    Window,

    /// <summary>The load of the whole horizon, of which a market share is taken.</summary>
    WholeLoad,

    /// <summary>One of a part's several windows, such as a day.</summary>
    RepeatedWindow,
}

/// <summary>What a part is asked, or paid, at the end of the horizon or of a window. A terminal policy may count it already.</summary>
/// <param name="From">When its window opens, in hours from the start. For a final condition, when it applies.</param>
/// <param name="Hour">When it applies. Both are negative for a window that has no stage.</param>
/// <param name="Amount">The limit or price; null if it varies.</param>
internal sealed record EndCondition(EndKind Kind, double From, double Hour, Source At, double? Amount = null)
{
    /// <summary>The names of the limits that state it.</summary>
    public List<string> Limits { get; init; } = [];

    /// <summary>The data that brings it into the model, and is zero without it.</summary>
    public List<string> Data { get; init; } = [];

    /// <summary>A datum whose last value brings it into the model, and is zero without it.</summary>
    public string? ZeroedAtEnd { get; init; }

    /// <summary>Whether its window goes on after the horizon.</summary>
    public bool IsCutShort { get; init; }

    /// <summary>Whether the terminal policy counts it, so that the study does not.</summary>
    public bool IsDeferred { get; init; }
}
