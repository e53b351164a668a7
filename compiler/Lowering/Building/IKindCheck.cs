using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;

namespace HydroDsl.Compiler.Lowering.Building;

/// <summary>
/// For a <see cref="KindLowering"/> that refuses some cases which the schema allows. Lowering itself comes after the check, and so too
/// late to report an error.
/// </summary>
internal interface IKindCheck
{
    /// <summary>Has each registered lowering check its entities. The case must be free of other errors.</summary>
    static void CheckAll(CheckedCase @case)
    {
        foreach (KindLowering lowering in KindLowering.All)
        {
            if (lowering is not IKindCheck check)
                continue;
            foreach (Entity entity in @case.OfKind(lowering.Kind))
                check.Check(@case, entity);
        }
    }

    /// <summary>Reports what cannot be lowered, through the entity's <see cref="Entity.SiteOf"/>.</summary>
    void Check(CheckedCase @case, Entity entity);
}
