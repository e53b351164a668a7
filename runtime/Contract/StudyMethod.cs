using System.Text.Json.Serialization;

namespace HydroDsl.Runtime.Contract;

/// <summary>How a study is solved. <see cref="MethodTraits"/> says what each method can do.</summary>
internal enum StudyMethod
{
    /// <summary>One LP; with scenarios, the extensive form.</summary>
    [JsonStringEnumMemberName("dispatch")]
    Dispatch,

    /// <summary>Nested Benders decomposition.</summary>
    [JsonStringEnumMemberName("ddp")]
    Ddp,

    /// <summary>Stochastic dual dynamic programming.</summary>
    [JsonStringEnumMemberName("sddp")]
    Sddp,

    /// <summary>Unit commitment, as one MILP.</summary>
    [JsonStringEnumMemberName("commitment")]
    Commitment,

    /// <summary>Scheduling on the exact production functions.</summary>
    [JsonStringEnumMemberName("nonlinear")]
    Nonlinear,

    /// <summary>Long-term hydrothermal coordination.</summary>
    [JsonStringEnumMemberName("htcoor")]
    Htcoor,
}
