using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Audit;

namespace HydroDsl.Cli.Report;

/// <summary>Who meets the load: over time, and by duration.</summary>
internal sealed class PowerCharts(CaseData data, Clock clock, RunResults results)
{
    private const int MostPoints = 1000, MostPlants = 8, MostAreas = 40, DurationPoints = 300, LeastSteps = 24;

    /// <summary>From the bottom of the stack. Any other kind comes after these.</summary>
    private static readonly string[] Order = ["renewable", "hydro", "energy_reservoir", "thermal"];

    public Chart? Generation()
    {
        List<Track> loads = results.Of("load", "area");
        if (loads.Count == 0)
            return null;
        int[] cuts = clock.Cuts(MostPoints);
        List<View> views = [Stack("System", -1, cuts)];
        if (loads.Count is > 1 and <= MostAreas)
            views.AddRange(loads.Select(load => Stack(load.Label, load.Id, cuts)));
        return new Chart("generation", "Generation", null, views) { Caption = (results.HasSpread ? "The mean over the scenarios." : "") + TimeCharts.Averaging(clock, cuts) };
    }

    public Chart? Durations()
    {
        List<Track> loads = results.Of("load", "area"), prices = results.Of("price", "area", "bus");
        if (loads.Count == 0 || (clock.Hours.Length == clock.Stages && (clock.Stages < LeastSteps || clock.Hours[0] >= 24)))
            return null;
        List<Trace> power = [Duration("load", Sum(loads, 1))];
        foreach (string kind in Order)
        {
            if (results.Of("power", kind) is [_, ..] plants)
                power.Add(Duration(kind.Replace('_', ' '), Sum(plants, 1)));
        }
        List<View> views = [new View("Power", "power [MW]", null, power)];
        views.AddRange(prices.Take(MostAreas).Select(price => new View($"Price at {price.Label}", price.Title, null, [Duration("price", price.Mean)])));
        return new Chart("durations", "Duration curves", "share of the time [%]", views) { Caption = $"Each curve is sorted by itself{(results.HasSpread ? ", after the mean over the scenarios is taken" : "")}." };
    }

    /// <param name="area">-1 for the system.</param>
    private View Stack(string name, int area, int[] cuts)
    {
        List<Track> Here(List<Track> tracks) => tracks.FindAll(track => area < 0 || AreaOf(track.Id) == area);
        List<Track> plants = Here(results.Of("power")).FindAll(track => PowerRules.PlaceOf(data.Parts, track.Id) is not null);
        float[] load = Sum(Here(results.Of("load", "area")), 1), rest = [.. load];
        List<Trace> traces = [];
        void Add(string label, string kind, float[] power)
        {
            float[] above = new float[power.Length], below = new float[power.Length];
            for (int slot = 0; slot < power.Length; slot++)
                (above[slot], below[slot], rest[slot]) = (Math.Max(0, power[slot]), Math.Min(0, power[slot]), rest[slot] - power[slot]);
            if (Array.Exists(above, value => value > 0))
                traces.Add(new Trace(label, $"step above {kind}", clock.Means(above, cuts)));
            if (Array.Exists(below, value => value < 0))
                traces.Add(new Trace(label, $"step below {kind}", clock.Means(below, cuts)));
        }

        foreach (string kind in Order.Union(plants.Select(plant => plant.Part.KindName)))
        {
            List<Track> own = plants.FindAll(plant => plant.Part.KindName == kind);
            foreach (List<Track> group in plants.Count <= MostPlants ? own.ConvertAll(plant => new List<Track> { plant }) : [own])
                Add(plants.Count <= MostPlants ? group[0].Label : kind.Replace('_', ' '), kind, Sum(group, kind == "pump" ? -1 : 1));
        }
        Add("purchase", "market", Sum(Here(results.Of("purchase", "market")), 1));
        Add("sale", "market", Sum(Here(results.Of("sale", "market")), -1));
        Add("deficit", "deficit", Sum(Here(results.Of("deficit", "area")), 1));

        // What is left is carried by links, apart from the rounding of the tables.
        var carried = new float[rest.Length];
        for (int slot = 0; slot < rest.Length && Array.Exists(data.Parts, part => part.KindName == "link"); slot++)
            carried[slot] = Math.Abs(rest[slot]) > 1e-2 + 1e-4 * Math.Abs(load[slot]) ? rest[slot] : 0;
        Add(area < 0 ? "losses" : "net import", "link", carried);
        traces.Add(new Trace("load", "step load", clock.Means(load, cuts)));
        return new View(name, "power [MW]", clock.Places(cuts), traces);
    }

    private int AreaOf(int part)
    {
        int place = PowerRules.PlaceOf(data.Parts, part) ?? part;
        return data.Parts[place].Links.GetValueOrDefault("area", place);
    }

    private float[] Sum(List<Track> tracks, float sign)
    {
        var sum = new float[clock.Hours.Length];
        foreach (Track track in tracks)
        {
            for (int slot = 0; slot < sum.Length; slot++)
                sum[slot] += sign * track.Mean[slot];
        }
        return sum;
    }

    private Trace Duration(string name, float[] values)
    {
        float[] sorted = [.. values];
        double[] hours = [.. clock.Hours];
        Array.Sort(sorted, hours);
        List<double> x = [], y = [];
        double total = hours.Sum(), passed = 0;
        for (int k = sorted.Length - 1, stride = sorted.Length / DurationPoints + 1; k >= 0; passed += hours[k--])
        {
            if (k % stride != 0 && k != sorted.Length - 1)
                continue;
            x.Add(100 * passed / total);
            y.Add(sorted[k]);
        }
        x.Add(100);
        return new Trace(name, $"step {name.Replace(' ', '_')}", [.. y]) { X = [.. x] };
    }
}
