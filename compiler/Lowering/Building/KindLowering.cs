using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;

namespace HydroDsl.Compiler.Lowering.Building;

/// <summary>The phases in which kinds are lowered and formulated. A kind may read the variables of those before it.</summary>
internal enum Phase
{
    /// <summary>The power balances and what joins them.</summary>
    Network,

    /// <summary>Whatever gives, takes or stores power, water or fuel.</summary>
    Resources,

    /// <summary>Limits on what several resources do over many stages.</summary>
    Quotas,

    /// <summary>Functions of time, on any of the above.</summary>
    Time,

    /// <summary>The case's own relations, which may read any variable.</summary>
    Constraints,
}

/// <summary>The formulation of one kind of the schema. Its file registers it with <see cref="LowersAttribute{T}"/>.</summary>
/// <param name="order">
/// Its place within the phase. That fixes the order of rows and columns, which users' snapshots hold, so it never changes. A new kind
/// needs none: it follows those that have one.
/// </param>
internal abstract class KindLowering(KindSpec kind, Phase phase, int order = int.MaxValue)
{
    /// <summary>Every registered lowering, in the order of formulation.</summary>
    public static IReadOnlyList<KindLowering> All { get; } = InOrder(Registered());

    public KindSpec Kind => kind;

    public Phase Phase => phase;

    public int Order => order;

    /// <summary>
    /// Whether the closed forms of the immediate cost function have been tested against the full LP with this kind in a power balance.
    /// Until then, a case in which it gives or takes power keeps its steps in the LP, which is slower but always right.
    /// </summary>
    public virtual bool SuitsClosedImmediateCost => false;

    /// <summary>Writes the variables, constraints, costs and results of one entity.</summary>
    public abstract void Lower(Component component);

    /// <summary>The variables of other entities that it reads. Their lowerings then keep them, even where they need none.</summary>
    public virtual IEnumerable<(Entity Entity, string Variable)> VariablesRead(CheckedCase @case, Entity entity) => [];

    /// <summary>Adds the notices of its own that follow from the case and the study alone.</summary>
    public virtual void AddNotices(Component component) { }

    internal static KindLowering[] InOrder(IEnumerable<KindLowering> lowerings) =>
        [.. lowerings.OrderBy(item => item.Phase).ThenBy(item => item.Order).ThenBy(item => item.Kind.Name, StringComparer.Ordinal)];

    private static IEnumerable<KindLowering> Registered()
    {
        object[] attributes = typeof(KindLowering).Assembly.GetCustomAttributes(typeof(LowersAttribute), inherit: false);
        return attributes.Select(attribute => ((LowersAttribute)attribute).Create());
    }
}
