namespace HydroDsl.Runtime.Contract;

/// <summary>
/// What a study method can do. Code outside a study asks for a trait wherever one says what it means, rather than for a method.
/// </summary>
/// <param name="Name">As a case writes it.</param>
internal sealed record MethodTraits(StudyMethod Method, string Name)
{
    /// <summary>In the order of <see cref="StudyMethod"/>.</summary>
    public static readonly MethodTraits[] All =
    [
        new(StudyMethod.Dispatch, "dispatch") { HasImmediateCostForms = true },
        new(StudyMethod.Ddp, "ddp") { HasImmediateCostForms = true, MakesPolicy = true },
        new(StudyMethod.Sddp, "sddp")
        {
            HasImmediateCostForms = true,
            MakesPolicy = true,
            SamplesScenarios = true,
            Solvers = ["plain"],
        },
        new(StudyMethod.Commitment, "commitment") { KeepsIntegers = true, Solvers = ["scip"] },
        new(StudyMethod.Nonlinear, "nonlinear") { IsNonlinear = true, Solvers = ["ipopt"] },
        new(StudyMethod.Htcoor, "htcoor") { IsNonlinear = true, Solvers = ["ipopt", "plain"] },
    ];

    /// <summary>Whether integer variables stay integer. Other methods solve the LP relaxation.</summary>
    public bool KeepsIntegers { get; private init; }

    /// <summary>Whether it uses the exact production functions rather than linear forms.</summary>
    public bool IsNonlinear { get; private init; }

    /// <summary>Whether it trains cuts, and so writes a policy and checkpoints.</summary>
    public bool MakesPolicy { get; private init; }

    /// <summary>Whether it samples paths instead of solving a tree. Only then may a horizon be cyclic, or ranks share work.</summary>
    public bool SamplesScenarios { get; private init; }

    /// <summary>Whether an immediate cost function may stand in for the steps of a stage.</summary>
    public bool HasImmediateCostForms { get; private init; }

    /// <summary>The values of <c>--solver</c> that it takes, besides those that every method does.</summary>
    public string[] Solvers { get; private init; } = [];

    public static MethodTraits Of(StudyMethod method) => All[(int)method];

    /// <summary>Null if no method has that name.</summary>
    public static MethodTraits? Find(string? name) => Array.Find(All, traits => traits.Name == name);

    /// <summary>The traits of a study that asks this method to keep its integers.</summary>
    public MethodTraits WithIntegers() => this with { KeepsIntegers = true };
}
