using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Reserves;

/// <summary>The first hours of a call, up to the end of one of its products.</summary>
/// <param name="Hours">By stage.</param>
/// <param name="MeanPower">The mean of what is called in those hours. A product that ends sooner counts in part.</param>
internal sealed record CallSpan(double[] Hours, Expr MeanPower, TextSpan At);

/// <summary>
/// All that a provider holds in one direction, for its products and its area. It may all be called at once, each for its own duration.
/// </summary>
internal sealed class Calls
{
    private readonly Component provider;
    private readonly List<Holding> holdings = [];

    public Calls(Component provider, Direction direction)
    {
        this.provider = provider;
        Entity[] products = ReserveProducts.Of(provider, direction);
        HasProducts = products.Length > 0;
        Horizon horizon = provider.Context.Horizon;
        foreach (Entity product in products)
        {
            Expr share = provider.Receive(ReserveProducts.AccountOf(provider, product));
            holdings.Add(new Holding(share, ReserveProducts.CallHours(horizon, product), product.SiteOf(ReserveNames.Duration).Span));
        }
        if (direction == Direction.Up && ReserveLowering.FindPart(provider) is { } forArea)
            holdings.Add(new Holding(forArea, ReserveProducts.CallHours(horizon, product: null), provider.Span));
    }

    public bool HasProducts { get; }

    /// <summary>The power that is called at first.</summary>
    public Expr Peak => holdings.Aggregate((Expr)0, (sum, holding) => sum + holding.Power);

    /// <summary>
    /// One for each distinct duration. The call falls at each of them, so a store that lasts to all of them lasts throughout.
    /// They are declared on first use.
    /// </summary>
    public CallSpan[] Spans => field ??= DeclareSpans();

    private CallSpan[] DeclareSpans()
    {
        List<CallSpan> spans = [];
        foreach (Holding last in holdings)
        {
            if (spans.Exists(span => span.Hours.SequenceEqual(last.Hours)))
                continue;
            Expr mean = holdings.Aggregate((Expr)0, (sum, holding) => sum + ShareOfTime(holding, last.Hours) * holding.Power);
            spans.Add(new CallSpan(last.Hours, mean, last.At));
        }
        return [.. spans];
    }

    /// <summary>For what share of some hours a holding is called.</summary>
    private Expr ShareOfTime(Holding holding, double[] hours)
    {
        double[] shares = [.. holding.Hours.Zip(hours, (own, all) => Math.Min(1, own / all))];
        return Array.TrueForAll(shares, share => share == 1) ? 1 : provider.ByStage("called_share", shares, ModelUnits.Plain, holding.At);
    }

    /// <param name="Hours">By stage, how long it is called for.</param>
    private sealed record Holding(Expr Power, double[] Hours, TextSpan At);
}
