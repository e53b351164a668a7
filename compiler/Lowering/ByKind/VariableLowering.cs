using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.ByKind;
using HydroDsl.Compiler.Schema;
using HydroDsl.Runtime.Contract;

[assembly: Lowers<VariableLowering>]

namespace HydroDsl.Compiler.Lowering.ByKind;

/// <summary>A decision of the case's own. It comes before the resources, whose bounds may read it.</summary>
internal sealed class VariableLowering() : KindLowering(Kinds.Variable, Phase.Network)
{
    public override void Lower(Component variable)
    {
        Pace pace = variable.SpecOf(Kinds.ValueMember).Pace!.Value;
        variable.Variable(Role.Other, ResultColumns.Value, new When(PerStep: pace == Pace.Step));
    }
}
