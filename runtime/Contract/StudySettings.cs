using System.Globalization;
using System.Text.Json.Serialization;

namespace HydroDsl.Runtime.Contract;

/// <summary>How results are written: as tables of every scenario, or as their statistics alone.</summary>
internal enum OutputForm
{
    Csv,
    Parquet,
    Statistics,
}

/// <summary>How a stage's steps enter its LP: one by one, or through an immediate cost function (ICF).</summary>
internal enum IcfForm
{
    /// <summary>Each has its own rows and columns.</summary>
    Off,

    /// <summary>As a closed function of each plant's energy.</summary>
    Closed,

    /// <summary>As a closed function of each area's energy.</summary>
    Aggregated,

    /// <summary>In SDDP's backward pass, as planes that the forward passes made.</summary>
    Planes,
}

/// <summary>A study's options. A stopping rule that is null does not apply.</summary>
internal sealed record StudySettings(string Name, StudyMethod Method)
{
    public MethodTraits Traits => ExactIntegers ? MethodTraits.Of(Method).WithIntegers() : MethodTraits.Of(Method);

    public int? Iterations { get; init; }

    public double? TimeLimitSeconds { get; init; }

    /// <summary>As a share of the upper bound or, for SDDP, of the upper end of its confidence interval.</summary>
    public double? Gap { get; init; }

    /// <summary>Training ends when the bound has risen by less than this share in <see cref="StallIterations"/> iterations.</summary>
    public double? Stall { get; init; }

    public int StallIterations { get; init; }

    /// <summary>A nonlinear solve ends when its steps gain less than this share of the objective.</summary>
    public double? Tolerance { get; init; }

    public int ForwardPaths { get; init; } = 1;

    /// <summary>Whether training leaves out the costs of spill, turbined flow and links.</summary>
    public bool FlowCostsBreakTies { get; init; }

    /// <summary>Null to simulate every scenario once.</summary>
    public int? Simulations { get; init; }

    public int Seed { get; init; }

    public bool MultiCut { get; init; }

    /// <summary>How many cycles of a cyclic horizon the results cover.</summary>
    public int Cycles { get; init; } = 1;

    public OutputForm Output { get; init; }

    public IcfForm Icf { get; set; }

    /// <summary>Whether SDDP solves its stages as MILPs, and strengthens its cuts.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingDefault)]
    public bool ExactIntegers { get; init; }

    /// <summary>Whether a MILP goes to the solver as it is formulated.</summary>
    public bool Plain { get; init; }

    /// <summary>The options that apply to the method, under their names in the language.</summary>
    public IEnumerable<(string Name, string Value)> Describe()
    {
        bool samples = Traits.SamplesScenarios;
        string cuts = MultiCut ? "multi" : "single";
        (string Name, string? Value)[] options =
        [
            ("iterations", Show(Iterations)),
            ("time_limit", Show(TimeLimitSeconds, " s")),
            ("gap", Show(100 * Gap, " %")),
            ("stall", Show(100 * Stall, $" % in {StallIterations} iterations")),
            ("tolerance", Show(100 * Tolerance, " %")),
            ("cuts", Method == StudyMethod.Ddp ? cuts : null),
            ("forward_paths", samples ? Show(ForwardPaths) : null),
            ("flow_costs", FlowCostsBreakTies ? "tie_break" : null),
            ("integers", ExactIntegers ? "exact" : null),
            ("simulations", samples ? Show(Simulations) ?? "every scenario" : null),
            ("seed", samples ? Show(Seed) : null),
            ("formulation", Plain ? "plain" : null),
            ("output", Output == OutputForm.Csv ? null : Output.ToString().ToLowerInvariant()),
        ];
        return options.Where(option => option.Value is not null).Select(option => (option.Name, option.Value!));
    }

    private static string? Show(double? value, string unit = "") =>
        value is { } number ? number.ToString("G10", CultureInfo.InvariantCulture) + unit : null;
}
