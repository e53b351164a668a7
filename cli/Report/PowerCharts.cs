using HydroDsl.Cli.Output;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Audit;

namespace HydroDsl.Cli.Report;

/// <summary>Who meets the load: over time, and by duration. Each chart is null if the results have nothing for it.</summary>
internal sealed class PowerCharts(CaseData data, TimeAxis time, RunResults results)
{
    private const string PowerTitle = "power [MW]";
    private const int MaxPoints = 1000;
    private const int MaxDurationPoints = 300;

    /// <summary>With more plants than this, a stack has a layer for each kind rather than for each plant.</summary>
    private const int MaxSeparatePlants = 8;

    /// <summary>The most areas or buses in a chart's menu.</summary>
    private const int MaxAreas = 40;

    // Undivided stages make a duration curve only if they are many, and shorter than a day.
    private const int MinDurationStages = 24;
    private const double HoursPerDay = 24;

    // An imbalance within so many MW, plus this share of the load, is the rounding of the tables.
    private const double AbsoluteRounding = 1e-2;
    private const double RelativeRounding = 1e-4;

    /// <summary>From the bottom of the stack. Any other kind comes after these.</summary>
    private static readonly PartKind[] StackOrder = [PartKind.Renewable, PartKind.Hydro, PartKind.EnergyReservoir, PartKind.Thermal];

    public Chart? Generation()
    {
        List<Track> loads = results.Of(ResultColumns.Load, PartKind.Area);
        if (loads.Count == 0)
            return null;

        int[] edges = time.Edges(MaxPoints);
        List<View> views = [Stack("System", area: null, edges)];
        if (loads.Count is > 1 and <= MaxAreas)
            views.AddRange(loads.Select(load => Stack(load.Label, load.PartId, edges)));
        string spread = results.HasSpread ? "The mean over the scenarios." : "";
        return new Chart("generation", "Generation", null, views) { Caption = spread + time.DescribeAveraging(edges) };
    }

    public Chart? Durations()
    {
        List<Track> loads = results.Of(ResultColumns.Load, PartKind.Area);
        bool isTooCoarse = time.Slots == time.Stages && (time.Stages < MinDurationStages || time.Hours[0] >= HoursPerDay);
        if (loads.Count == 0 || isTooCoarse)
            return null;

        List<Trace> powerCurves = [DurationCurve("load", Sum(loads))];
        foreach (PartKind kind in StackOrder)
        {
            List<Track> plants = results.Of(ResultColumns.Power, kind);
            if (plants.Count > 0)
                powerCurves.Add(DurationCurve(kind.Name, Sum(plants)));
        }

        List<View> views = [new View("Power", PowerTitle, null, powerCurves)];
        foreach (Track price in results.Of(ResultColumns.Price, PartKind.Area, PartKind.Bus).Take(MaxAreas))
            views.Add(new View($"Price at {price.Label}", price.AxisTitle, null, [DurationCurve("price", price.Mean)]));
        string spread = results.HasSpread ? ", after the mean over the scenarios is taken" : "";
        return new Chart("durations", "Duration curves", "share of the time [%]", views)
        {
            Caption = $"Each curve is sorted by itself{spread}.",
        };
    }

    /// <summary>Layers that add up to the load.</summary>
    /// <param name="area">Null for the whole system.</param>
    private View Stack(string name, int? area, int[] edges)
    {
        List<Track> InArea(List<Track> tracks) => tracks.FindAll(track => area is null || AreaOf(track.PartId) == area);

        List<Layer> layers = PlantLayers(InArea(results.Of(ResultColumns.Power)));
        layers.Add(new Layer("purchase", PartKind.Market, Sum(InArea(results.Of(ResultColumns.Purchase, PartKind.Market)))));
        layers.Add(new Layer("sale", PartKind.Market, Sum(InArea(results.Of(ResultColumns.Sale, PartKind.Market)), sign: -1)));
        layers.Add(new Layer("deficit", PartKind.Deficit, Sum(InArea(results.Of(ResultColumns.Deficit, PartKind.Area)))));
        float[] load = Sum(InArea(results.Of(ResultColumns.Load, PartKind.Area)));
        if (Array.Exists(data.Parts, part => part.Kind == PartKind.Link))
            layers.Add(new Layer(area is null ? "losses" : "net import", PartKind.Link, Imbalance(load, layers)));

        List<Trace> traces = [];
        foreach (Layer layer in layers)
            AddTraces(traces, layer, edges);
        traces.Add(new Trace("load", "step load", time.Means(load, edges)));
        return new View(name, PowerTitle, time.Positions(edges), traces);
    }

    /// <summary>The layers of whatever has a power and stands at an area or a bus.</summary>
    private List<Layer> PlantLayers(List<Track> powers)
    {
        List<Track> plants = powers.FindAll(track => PartPlaces.PlaceOf(data.Parts, track.PartId) is not null);
        List<PartKind> kinds = [.. StackOrder];
        foreach (Track plant in plants)
        {
            if (!kinds.Contains(plant.Part.Kind))
                kinds.Add(plant.Part.Kind);
        }

        List<Layer> layers = [];
        foreach (PartKind kind in kinds)
        {
            List<Track> plantsOfKind = plants.FindAll(plant => plant.Part.Kind == kind);

            // A pump's power is what it consumes.
            float sign = kind == PartKind.Pump ? -1 : 1;
            if (plants.Count <= MaxSeparatePlants)
                layers.AddRange(plantsOfKind.ConvertAll(plant => new Layer(plant.Label, kind, Sum([plant], sign))));
            else
                layers.Add(new Layer(SummaryFacts.InWords(kind.Name), kind, Sum(plantsOfKind, sign)));
        }
        return layers;
    }

    /// <summary>The load that the layers leave unmet, which the links must carry.</summary>
    private static float[] Imbalance(float[] load, List<Layer> layers)
    {
        var imbalance = new float[load.Length];
        for (int slot = 0; slot < load.Length; slot++)
        {
            float unmet = load[slot];
            foreach (Layer layer in layers)
                unmet -= layer.Power[slot];
            double rounding = AbsoluteRounding + RelativeRounding * Math.Abs(load[slot]);
            imbalance[slot] = Math.Abs(unmet) > rounding ? unmet : 0;
        }
        return imbalance;
    }

    /// <summary>What a layer supplies is stacked above the axis, and what it takes is stacked below.</summary>
    private void AddTraces(List<Trace> traces, Layer layer, int[] edges)
    {
        var supplied = new float[time.Slots];
        var taken = new float[time.Slots];
        for (int slot = 0; slot < time.Slots; slot++)
        {
            supplied[slot] = Math.Max(0, layer.Power[slot]);
            taken[slot] = Math.Min(0, layer.Power[slot]);
        }
        if (Array.Exists(supplied, power => power > 0))
            traces.Add(new Trace(layer.Label, $"step above {layer.Kind.Name}", time.Means(supplied, edges)));
        if (Array.Exists(taken, power => power < 0))
            traces.Add(new Trace(layer.Label, $"step below {layer.Kind.Name}", time.Means(taken, edges)));
    }

    private int AreaOf(int partId)
    {
        int areaOrBus = PartPlaces.PlaceOf(data.Parts, partId) ?? partId;
        return data.Parts[areaOrBus].Links.GetValueOrDefault(LinkNames.Area, areaOrBus);
    }

    private float[] Sum(List<Track> tracks, float sign = 1)
    {
        var sum = new float[time.Slots];
        foreach (Track track in tracks)
        {
            for (int slot = 0; slot < sum.Length; slot++)
                sum[slot] += sign * track.Mean[slot];
        }
        return sum;
    }

    /// <summary>The values from the highest down, against the percentage of the time in which they are exceeded.</summary>
    private Trace DurationCurve(string name, float[] values)
    {
        float[] sorted = [.. values];
        double[] hours = [.. time.Hours];
        Array.Sort(sorted, hours);
        double totalHours = hours.Sum();
        int highest = sorted.Length - 1;
        int stride = sorted.Length / MaxDurationPoints + 1;

        List<double> shares = [];
        List<double> levels = [];
        double hoursAbove = 0;
        for (int k = highest; k >= 0; k--)
        {
            if (k == highest || k % stride == 0)
            {
                shares.Add(100 * hoursAbove / totalHours);
                levels.Add(sorted[k]);
            }
            hoursAbove += hours[k];
        }
        shares.Add(100);
        return new Trace(SummaryFacts.InWords(name), $"step {name}", [.. levels]) { X = [.. shares] };
    }

    /// <param name="Kind">It decides the colour.</param>
    /// <param name="Power">By slot; negative for what is taken from the grid.</param>
    private sealed record Layer(string Label, PartKind Kind, float[] Power);
}
