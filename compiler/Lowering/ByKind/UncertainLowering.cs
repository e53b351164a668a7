using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.ByKind;
using HydroDsl.Compiler.Schema;
using HydroDsl.Runtime.Contract;

[assembly: Lowers<UncertainLowering>]

namespace HydroDsl.Compiler.Lowering.ByKind;

/// <summary>An uncertain value is data to whatever reads it, so all that is left is to report it.</summary>
internal sealed class UncertainLowering() : KindLowering(Kinds.Uncertain, Phase.Network)
{
    public override void Lower(Component uncertain)
    {
        Expr value = uncertain.Data(Kinds.ValueMember);
        uncertain.AddResult(ResultColumns.Value, uncertain.Entity.Attribute(Kinds.ValueMember)!.Units[0], value);
    }
}
