using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Ir;

/// <summary>One study of a case, lowered. It is all that the emitter and <c>hydro explain</c> see.</summary>
/// <param name="Data">The numbers; its parts are the families' members.</param>
internal sealed record Model(IReadOnlyList<SourceFile> Sources, Family[] Families, Decision[] Decisions, CaseData Data)
{
    public PolicySource? Terminal { get; init; }

    public PolicySource? StartFrom { get; init; }
}

/// <summary>Where a policy comes from: another study of the case, or else a file. Whoever runs the model fetches it.</summary>
internal sealed record PolicySource(string? Study, string? Path, TextSpan At);

/// <summary>Components that come from one declaration and have the same formulation, and so share one piece of code.</summary>
/// <param name="Name">A C# identifier, unique in the model.</param>
/// <param name="Members">Indices into the data's parts.</param>
internal sealed record Family(string Name, string Kind, TextSpan At, Parameter[] Parameters, string[] Links, Instruction[] Body, int[] Members);

internal sealed record Parameter(string Name, string Unit, TextSpan At);
