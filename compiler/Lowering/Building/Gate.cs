using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Evaluation.Temporal;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Building;

/// <summary>
/// Data that is zero wherever something does not count: a window that has not closed, a lag that has no earlier value yet, or a
/// condition on data that is false.
/// </summary>
/// <param name="Masks">The factors of <paramref name="Holds"/>, for the audit.</param>
internal sealed record Gate(Expr Holds, StatedDatum[] Masks)
{
    public static readonly Gate Open = new(1, []);

    /// <summary>Null if it is always open.</summary>
    public List<StatedDatum>? ForAudit => Masks.Length > 0 ? [.. Masks] : null;

    /// <summary>Whether a function of time has a value in only some periods, and so has the datum that says in which.</summary>
    public static bool IsGated(TimeOperation operation, Timing timing) =>
        operation.IsLag ? timing.KnownFrom(operation) > 0 : !operation.Options.IsByStage;

    /// <summary>Open where all the functions of time in a sum have a value.</summary>
    public static Gate Of(Component reader, IEnumerable<VariableTerm> terms)
    {
        Gate gate = Open;
        foreach (Entity entity in terms.Where(term => !term.Variable.IsSettled).Select(term => term.Entity).Distinct())
        {
            if (TimeOperation.Of(entity) is not { } operation || !IsGated(operation, reader.Context.Timing))
                continue;
            Component owner = reader.Context.ComponentOf(entity);
            gate = gate.And(reader, new DataRef(DataKeys.Holds, reader.FreshLink("timing", owner)));
        }
        return gate;
    }

    public Gate And(Component reader, DataRef mask) =>
        new(Holds * mask, [.. Masks, new StatedDatum(reader.Linked(mask.Owner).Id, mask.Name)]);

    /// <summary>A soft limit on what is decided once is charged once.</summary>
    public Gate AndFirstStage(Component reader, TextSpan at) =>
        And(reader, reader.ByStage("first_stage", reader.Context.ForEachStage(t => t == 0 ? 1.0 : 0), ModelUnits.Plain, at));
}
