using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.ByKind;
using HydroDsl.Compiler.Lowering.Common;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

[assembly: Lowers<BusLowering>]

namespace HydroDsl.Compiler.Lowering.ByKind;

/// <summary>A bus balances its own load and its share of its area's.</summary>
internal sealed class BusLowering() : KindLowering(Kinds.Bus, Phase.Network, order: 2)
{
    public override void Lower(Component bus)
    {
        Entity area = bus.Context.Case.Network.AreaOf(bus.Entity);
        var ownLoad = bus.Data(DataKeys.Load) as DataRef;
        DataRef? areaLoad = bus.Context.ComponentOf(area).FindData(DataKeys.Load);
        DataRef? share = areaLoad is null
            ? null
            : bus.Data(DataKeys.LoadShare, LoadShare(bus, area), ModelUnits.Plain, perStep: false, bus.Span);

        Expr LoadSeenFrom(Component reader, LinkRef? toBus)
        {
            Expr load = ownLoad is null ? 0 : ownLoad.Through(toBus);
            if (share is not null)
                load += share.Through(toBus) * areaLoad!.Through(reader.Link(LinkNames.Area, area));
            return load;
        }

        Expr load = LoadSeenFrom(bus, toBus: null);
        PowerBalance.Add(bus, area, load, LoadSeenFrom);
        LinkRef toArea = bus.Link(LinkNames.Area, area);
        bus.Send(toArea, PowerBalance.BusLoads, load);
        bool hasDeficitTiers = area.Body.Children.Count > 0;
        if (hasDeficitTiers)
            bus.Send(toArea, PowerBalance.Unserved, bus.Receive(PowerBalance.Unserved));
    }

    /// <summary>A bus's share of its area's load follows its own mean load, in each outcome.</summary>
    private static Data LoadShare(Component bus, Entity area)
    {
        LoweringContext context = bus.Context;
        Entity[] buses = [.. context.Case.Network.BusesOf(area)];
        int own = Array.IndexOf(buses, bus.Entity);
        double Mean(Data load) => Math.Max(0, Enumerable.Range(0, context.Horizon.Stages).Average(t => Sampler.StageMean(load, t)));
        Data ShareOf(Data[] loads)
        {
            double total = loads.Sum(Mean);
            return new Quantity(total > 0 ? Mean(loads[own]) / total : 1.0 / buses.Length);
        }

        Data[] loads = Array.ConvertAll(buses, other => context.Drawn(other, DataKeys.Load));
        if (buses.Length > 1 && Array.TrueForAll(loads, load => load.Highest <= 0))
        {
            string text =
                $"The load of {NoticeText.Names} is shared equally among its buses, since none has a load of its own. "
                + "To share it otherwise, give each bus its load.";
            context.Notices.Add(area.Name, area.SiteOf(DataKeys.Load).Span, text);
        }
        return Array.Exists(loads, load => load is RandomData) ? RandomData.Map(loads, ShareOf) : ShareOf(loads);
    }
}
