using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.ByKind;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

[assembly: Lowers<VariableLowering>]

namespace HydroDsl.Compiler.Lowering.ByKind;

/// <summary>A decision of the case's own. It comes before the resources, whose bounds may read it.</summary>
internal sealed class VariableLowering() : KindLowering(Kinds.Variable, Phase.Network)
{
    public override void Lower(Component variable)
    {
        Pace pace = variable.SpecOf(Kinds.ValueMember).Pace!.Value;
        VariableRef value = variable.Variable(Role.Other, ResultColumns.Value, new When(PerStep: pace == Pace.Step));
        if (pace == Pace.Horizon)
            variable.DecideOnce(value, variable.SpanOf("per"));
        else
            variable.DecideAsStated(value, variable.Entity);
        if (IsInteger(variable))
            variable.MakeInteger(value);
    }

    public override void AddNotices(Component variable)
    {
        if (!IsInteger(variable))
            return;
        TextSpan at = variable.SpanOf("integer");
        if (!variable.Context.KeepsIntegers)
        {
            variable.Notice(
                at,
                $"This study relaxes 'integer' in {NoticeText.Names}, so the value may be fractional. "
                    + "To keep it whole, use a commitment study, or an sddp study with integers = exact."
            );
            return;
        }

        string unit = variable.UnitOf(ResultColumns.Value).Text;
        bool isWrittenSo = variable
            .BoundsOf(ResultColumns.Value)
            .Any(bound => bound.Site.Span.Text.EndsWith($" {unit}", StringComparison.Ordinal));
        if (unit.Length > 0 && !isWrittenSo)
        {
            variable.Notice(
                at,
                $"The value of {NoticeText.Names} is a whole number of {unit}, the unit of its results. "
                    + "For steps of another size, multiply an integer variable without a unit by that size."
            );
        }
    }

    private static bool IsInteger(Component variable) => variable.Entity.Get("integer") is TruthValue { IsTrue: true };
}
