using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Common;

/// <summary>The way in which a call for reserve moves a provider's output.</summary>
internal enum Direction
{
    Up,
    Down,
}

/// <summary>Which reserve products a provider serves, and what it holds of each.</summary>
internal static class ReserveProducts
{
    /// <summary>Unless a product says otherwise, reserve must last this long, or for the step if that is shorter.</summary>
    private const double DefaultCallHours = 1;

    public static Entity[] ProvidersOf(Entity product) => [.. ((EntitySet)product.Get(LinkNames.From)!).Members.Distinct()];

    /// <summary>The products that name a provider, in the order of the case.</summary>
    public static Entity[] Of(Component provider)
    {
        bool NamesIt(Entity product) => ((EntitySet)product.Get(LinkNames.From)!).Members.Contains(provider.Entity);
        return [.. provider.Context.Case.OfKind(Kinds.Reserve).Where(NamesIt)];
    }

    public static Entity[] Of(Component provider, Direction direction) => Array.FindAll(Of(provider), product => Moves(product, direction));

    public static bool Moves(Entity product, Direction direction) =>
        product.Option("direction") switch
        {
            "both" => true,
            "down" => direction == Direction.Down,
            _ => direction == Direction.Up,
        };

    /// <summary>The provider's account of its share of a product. It is numbered, so that providers that are alike share code.</summary>
    public static AccountRef AccountOf(Component provider, Entity product) => new($"product{Array.IndexOf(Of(provider), product) + 1}");

    /// <summary>What a provider holds of all products in one direction; zero if none names it.</summary>
    public static Expr Held(Component provider, Direction direction) =>
        Of(provider, direction).Aggregate((Expr)0, (sum, product) => sum + provider.Receive(AccountOf(provider, product)));

    /// <summary>By stage, how long a call lasts.</summary>
    /// <param name="product">Null for an area's own reserve.</param>
    public static double[] CallHours(Horizon horizon, Entity? product)
    {
        double? stated = product?.Number(ReserveNames.Duration) is { } duration ? ModelUnits.Hours.Express(duration) : null;
        return Array.ConvertAll(horizon.StepHours, steps => stated ?? Math.Min(DefaultCallHours, steps.Min()));
    }
}
