using HydroDsl.Compiler.Evaluation;

namespace HydroDsl.Compiler.Production;

/// <summary>What a case asks of the forms of its hydro production functions, by the options <c>hpf</c> and <c>hpf_tolerance</c>.</summary>
internal sealed class FormRequest(Entity study)
{
    public const string Auto = "auto";
    public const string Constant = "constant";
    public const string Exact = "exact";
    public const string Multiplant = "multiplant";

    private const double DefaultTolerance = 0.005;

    /// <summary>The mean error that a form may have, as a share of the exact power.</summary>
    public double Tolerance => StatedTolerance ?? DefaultTolerance;

    public double? StatedTolerance { get; } = study.Number("hpf_tolerance");

    /// <summary>Whether the plant asks for a form itself, rather than the study for all.</summary>
    public static bool IsOwn(Entity plant) => plant.Has("hpf");

    public string For(Entity plant) => plant.Option("hpf") ?? study.Option("hpf") ?? Auto;
}
