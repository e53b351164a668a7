using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Ir;

/// <summary>One study of a case, lowered. It is all that the emitter and <c>hydro explain</c> see.</summary>
/// <param name="Families">In the order in which they are formulated.</param>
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
internal sealed record Family(string Name, PartKind Kind, TextSpan At, Instruction[] Body, int[] Members)
{
    public Parameter[] Parameters { get; init; } = [];

    public LinkRef[] Links { get; init; } = [];

    /// <summary>The accounts that others may send to.</summary>
    public AccountRef[] Accounts { get; init; } = [];

    /// <summary>The instructions in the order in which they run: by section, and then again by section those of the last stage.</summary>
    public IEnumerable<Instruction> InRunningOrder() => Body.OrderBy(step => step.When.LastStageOnly).ThenBy(step => step.Section);

    /// <summary>The roles for the data file. <see cref="Role.Other"/> is left out, since it is what a name without a role gets.</summary>
    public FamilyRoles Roles()
    {
        var roles = new FamilyRoles(Columns: [], Rows: []);
        foreach (Instruction instruction in Body)
        {
            if (instruction is AddVariable { Role: not Role.Other } variable)
                roles.Columns[variable.Name] = variable.Role;
            else if (instruction is AddConstraint { Role: not Role.Other } row)
                roles.Rows[row.Name] = row.Role;
        }
        return roles;
    }
}

/// <summary>A datum that a family's code reads. Each member has its own values.</summary>
internal sealed record Parameter(string Name, string Unit, TextSpan At);
