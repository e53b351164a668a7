using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Schema;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Reserves;

/// <summary>Says what a call for a reserve product is not held to.</summary>
internal static class ReserveNotices
{
    private const string Names = NoticeText.Names;

    /// <summary>The variables that a call moves.</summary>
    private static readonly string[] Moved =
    [
        ResultColumns.Power,
        ResultColumns.Turbine,
        ResultColumns.Spill,
        ResultColumns.Outflow,
        ResultColumns.Storage,
        ResultColumns.Charge,
        ResultColumns.Discharge,
        ResultColumns.Curtailment,
    ];

    public static void Add(Component product)
    {
        Entity entity = product.Entity;
        LoweringContext context = product.Context;
        bool isSold = entity.Has(DataKeys.Price) || context.IsRandom(entity, DataKeys.Price);
        bool isRequired = entity.Bounds.Exists(bound => bound.Lower is not null) || context.IsConstrained(entity, ReserveNames.Amount);
        if (!isSold && !isRequired)
            product.Notice(product.Span, $"Nothing asks for the reserve {Names}. Give it a 'price', or a minimum, as in amount >= 30 MW.");

        Entity[] providers = ReserveProducts.ProvidersOf(entity);
        if (providers.Length == 0)
            product.Notice(product.SpanOf(LinkNames.From), $"The reserve {Names} has no provider, so its amount is zero.");
        foreach (Component provider in providers.Select(context.ComponentOf))
        {
            if (ReserveProducts.Of(provider)[0] == entity)
                AddProvider(provider);
        }
        AddConstraints(product, [.. providers]);
    }

    private static void AddProvider(Component provider)
    {
        bool isCalledUp = ReserveProducts.Of(provider, Direction.Up).Length > 0;
        foreach (Bound bound in provider.Entity.Bounds)
        {
            if (WhyPassed(bound, isCalledUp) is { } reason)
                provider.Notice(bound.Site.Span, $"A call for reserve on {Names} may pass its limit on '{bound.Variable.Name}': {reason}.");
        }
        foreach (Bound bound in FuelRules.BurnsOf(provider.Entity).SelectMany(burn => burn.Bounds).Where(bound => !bound.IsPlain))
            provider.Notice(bound.Site.Span, $"A call for reserve on {Names} may pass this limit by fuel: only hard limits of data count.");
        if (Machines.GroupsOf(provider.Entity) is [var machines, ..] && !Machines.AreCommitted(provider.Entity))
        {
            provider.Notice(
                machines.Site.Span,
                $"The reserve of {Names} counts all its machines, running or not, and a call may end in a forbidden zone. "
                    + "To count only those that run, give them a 'start_cost' or an 'initial_on'."
            );
        }
    }

    /// <summary>Null if a call keeps the bound, or has nothing to do with it.</summary>
    private static string? WhyPassed(Bound bound, bool isCalledUp)
    {
        string variable = bound.Variable.Name;
        if (variable == ResultColumns.Energy)
            return "the energy of calls is not counted";
        if (!Moved.Contains(variable))
            return null;
        if (bound.Penalty is not null)
            return "only hard limits count";
        bool limitsRise =
            (variable == ResultColumns.Spill && bound.Lower is not null) || (variable == ResultColumns.Outflow && bound.Upper is not null);
        return isCalledUp && limitsRise && !bound.IsPlain ? "here only a limit that is data counts" : null;
    }

    /// <summary>A constraint that reads the product's amount has been written with the call in mind.</summary>
    private static void AddConstraints(Component product, HashSet<Entity> providers)
    {
        bool IsMoved(VariableTerm term) => providers.Contains(term.Entity) && Moved.Contains(term.Variable.Name);
        foreach (var (constraint, stated) in product.Context.Case.Constraints)
        {
            if (!Array.Exists(stated.Terms, IsMoved) || Array.Exists(stated.Terms, term => term.Entity.Kind == Kinds.Reserve))
                continue;
            string text =
                $"The constraint {Names} holds for the plan, and a call for reserve may pass it. "
                + "To prevent that, write it as a bound of the provider, or add the product's amount to it.";
            product.Context.Notices.Add(constraint.Name, constraint.Site.Span, text);
        }
    }
}
