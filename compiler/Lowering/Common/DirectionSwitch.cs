using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Common;

/// <summary>
/// The binary by which a reversible pump, battery or link works one way at a time. Each way is held to its limit times its side of
/// the binary. Relaxed, the two ways share the step: their shares of their limits add up to at most 1.
/// </summary>
internal sealed class DirectionSwitch
{
    private readonly Component part;
    private readonly TextSpan at;
    private readonly VariableRef isFirst;

    private DirectionSwitch(Component part, Way[] ways, string binary)
    {
        this.part = part;
        at = part.SpanOf(MachineKeys.Reversible);
        isFirst = part.AddBinary(Role.Other, binary, at);
        First = ways[0];
        Second = ways[1];
    }

    public Way First { get; }

    public Way Second { get; }

    /// <summary>Null if the part needs none.</summary>
    /// <param name="binary">What it does when the binary is 1, such as "charging".</param>
    /// <param name="both">What the switch rules out, such as "charge and discharge".</param>
    public static DirectionSwitch? Add(Component part, string binary, string both)
    {
        if (!Reversal.IsAsked(part.Entity))
            return null;
        Way[] ways = new Reversal(part.Context.Case.General.Extents).WaysOf(part.Entity);
        if (ways.Length == 0)
        {
            part.Explain(MachineKeys.Reversible, "no binary variable", "it has no loss or no way back, so it has one flow anyway");
            return null;
        }

        bool isInteger = part.Context.KeepsIntegers;
        part.Explain(MachineKeys.Reversible, isInteger ? "1 binary variable" : "relaxed", "in each step; the bounds give the big-M values");
        if (!isInteger)
        {
            part.Notice(
                part.SpanOf(MachineKeys.Reversible),
                $"The 'reversible' of {NoticeText.Names} is relaxed, so it may {both} in one step, each for a part of it. "
                    + "To keep it exactly, use a commitment study, or an sddp study with integers = exact."
            );
        }
        return new DirectionSwitch(part, ways, binary);
    }

    /// <summary>Holds an amount to the limit of a way while it works the first way, and otherwise to zero.</summary>
    public void LimitToFirst(Way way, Expr amount) => Limit(way, amount, isFirst);

    /// <summary>The same for the second way.</summary>
    public void LimitToSecond(Way way, Expr amount) => Limit(way, amount, 1 - isFirst);

    private void Limit(Way way, Expr amount, Expr isOpen)
    {
        Unit unit = way.Owner.Kind.Variable(way.Variable)!.Unit;
        DataRef limit = part.Data($"one_way_{(way.IsBackward ? "backward" : way.Variable)}", way.Limit!, unit, perStep: true, at);
        part.AddRequirement(Role.Other, limit.Name, unit, amount <= limit * isOpen, at: at);
    }
}
