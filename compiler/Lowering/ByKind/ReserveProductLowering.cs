using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.ByKind;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Lowering.Reserves;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;

[assembly: Lowers<ReserveProductLowering>]

namespace HydroDsl.Compiler.Lowering.ByKind;

/// <summary>A reserve product is the sum of its providers' shares. Each <see cref="Provider"/> limits all of its own together.</summary>
internal sealed class ReserveProductLowering() : KindLowering(Kinds.Reserve, Phase.Quotas), IKindCheck
{
    private static readonly AccountRef Shares = new("shares");

    public override IEnumerable<(Entity Entity, string Variable)> VariablesRead(CheckedCase @case, Entity entity) =>
        ReserveProducts.ProvidersOf(entity).Select(provider => (provider, ResultColumns.Power));

    public void Check(CheckedCase @case, Entity entity)
    {
        foreach (Entity provider in ReserveProducts.ProvidersOf(entity))
        {
            if (MissingLimit(entity, provider) is not { } missing)
                continue;
            string message = $"{provider.Name} provides {entity.Name}, and its power has no hard {missing.Side}.";
            entity.SiteOf(LinkNames.From).ReportConflict(message, $"Give {provider.Name} one, as in {missing.Example}.");
        }
    }

    public override void Lower(Component product)
    {
        VariableRef amount = product.Variable(Role.Other, ReserveNames.Amount);
        product.StopOutOfService(ReserveNames.Amount, ModelUnits.Power, amount);
        RowRef sum = product.AddPhysics(Role.Other, "shares", ModelUnits.Power, product.Receive(Shares).EqualTo(amount));
        AddPrices(product, amount, sum);
        KeepForAudit(product);

        foreach (Component provider in ReserveProducts.ProvidersOf(product.Entity).Select(product.Context.ComponentOf))
        {
            AddShare(product, provider);
            bool isItsFirstProduct = ReserveProducts.Of(provider)[0] == product.Entity;
            if (isItsFirstProduct)
                Provider.For(provider).Limit();
        }
    }

    public override void AddNotices(Component product) => ReserveNotices.Add(product);

    /// <summary>Null if the provider's limits bound its share. A battery's storage does, and so does a renewable's weather.</summary>
    private static (string Side, string Example)? MissingLimit(Entity product, Entity provider)
    {
        bool HasHardLimit(string variable, bool upper) => Margin.HardBounds(provider, variable, upper).Any();

        if (provider.Kind == Kinds.Battery)
            return null;
        bool hasMaximum =
            provider.Kind == Kinds.Renewable
            || HasHardLimit(ResultColumns.Power, upper: true)
            || HasHardLimit(ResultColumns.Turbine, upper: true);
        if (!hasMaximum && ReserveProducts.Moves(product, Direction.Up))
            return ("maximum", "power <= 400 MW");
        bool hasMinimum =
            HasHardLimit(ResultColumns.Power, upper: false) || !BoundBinder.AllowsNegative(provider.BoundsOn(ResultColumns.Power));
        return !hasMinimum && ReserveProducts.Moves(product, Direction.Down) ? ("minimum", "power >= 0") : null;
    }

    /// <summary>The price of a product that is not sold is what one more MW of it would cost.</summary>
    private static void AddPrices(Component product, VariableRef amount, RowRef sum)
    {
        Expr price = product.Data(DataKeys.Price);
        product.AddCost(ReserveNames.Heading, -price * Expr.Hours * amount);
        if (price.IsZero)
            product.AddPrice(ResultColumns.Price, ModelUnits.EnergyPrice, sum, 1 / Expr.Hours);
        else
            product.AddResult(ResultColumns.Price, ModelUnits.EnergyPrice, price);
        product.AddPrice(ReserveNames.MarginalCost, ModelUnits.EnergyPrice, sum, 1 / Expr.Hours);
    }

    private static void AddShare(Component product, Component provider)
    {
        Component share = product.Context.AddPart(product.Entity, ReserveNames.ShareKind, $"{product.Name}.from[{provider.Name}]");
        VariableRef amount = share.AddVariable(Role.Other, ReserveNames.Amount, ModelUnits.Power);
        share.AddResult(ReserveNames.Amount, ModelUnits.Power, amount);
        share.Send(share.Link(ReserveNames.Product, product), Shares, amount);
        share.Send(share.Link(ReserveNames.Provider, provider), ReserveProducts.AccountOf(provider, product.Entity), amount);
    }

    private static void KeepForAudit(Component product)
    {
        void Keep(string key, double value) => product.Record.Data[key] = new Datum(Profile.Constant(value));

        Keep(ReserveNames.Up, ReserveProducts.Moves(product.Entity, Direction.Up) ? 1 : 0);
        Keep(ReserveNames.Down, ReserveProducts.Moves(product.Entity, Direction.Down) ? 1 : 0);
        if (product.Entity.Number(ReserveNames.Duration) is { } duration)
            Keep(ReserveNames.Duration, ModelUnits.Hours.Express(duration));
    }
}
