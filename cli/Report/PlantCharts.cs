namespace HydroDsl.Cli.Report;

/// <summary>The charts that compare plants or lines with one another.</summary>
internal sealed class PlantCharts(Clock clock, RunResults results)
{
    private const int MostDots = 3000, MostBars = 20, MostSteps = 2000;

    public Chart? Production()
    {
        List<Track> plants = results.Of("exact_power", "hydro");
        if (plants.Count == 0)
            return null;
        List<double> exact = [], planned = [];
        List<string> labels = [];
        int slots = clock.Hours.Length, stride = (int)((long)plants.Count * slots / MostDots) + 1;
        for (long k = 0; k < (long)plants.Count * slots; k += stride)
        {
            Track plant = plants[(int)(k / slots)];
            exact.Add(plant.Mean[k % slots]);
            planned.Add(results.Find("power", plant.Id)!.Mean[k % slots]);
            labels.Add(plant.Label);
        }
        double top = Math.Max(exact.Max(), planned.Max());
        return new Chart("production", "Planned against exact hydro power", "exact power [MW]", [new View("", "planned power [MW]", null,
        [
            new Trace("equal", "line guide", [0, top]) { X = [0, top] },
            new Trace("plant and step", "dots", [.. planned]) { X = [.. exact], Labels = [.. labels] },
        ])])
        { Caption = $"The exact production function at the planned storage and flows{(results.HasSpread ? ", as means over the scenarios" : "")}.{(stride > 1 ? $" One point in {stride} is shown." : "")}" };
    }

    /// <summary>A span for each run of steps in which a unit is on, shaded by the share of a plant's machines that run.</summary>
    public Chart? Commitment()
    {
        List<Track> all = [.. results.Of("on"), .. results.Of("units_on")], units = all.FindAll(unit => Array.Exists(unit.Mean, value => value > 1e-6));
        if (units.Count == 0)
            return null;
        int[] cuts = clock.Cuts(MostSteps);
        double[] places = clock.Places(cuts);
        List<Trace> traces = [];
        foreach (string kind in units.Select(unit => unit.Part.KindName).Distinct())
        {
            List<double> rows = [], starts = [], ends = [], shades = [];
            List<string> labels = [];
            for (int row = 0; row < units.Count; row++)
            {
                double[] on = units[row].Part.KindName == kind ? clock.Means(units[row].Mean, cuts) : [];
                for (int from = 0, to = 1; from < on.Length; from = to++)
                {
                    while (to < on.Length && Math.Abs(on[to] - on[from]) < 1e-4)
                        to++;
                    if (!(on[from] > 1e-6))
                        continue;
                    rows.Add(row);
                    starts.Add(places[from]);
                    ends.Add(places[to]);
                    shades.Add(on[from] / Math.Max(1, on.Max()));
                    labels.Add($"{units[row].Label}: {on[from]:0.##} on");
                }
            }
            traces.Add(new Trace(kind, $"spans {kind}", [.. rows]) { X = [.. starts], Spans = ([.. ends], [.. shades]), Labels = [.. labels] });
        }
        return new Chart("commitment", "Commitment", null, [new View("", "", null, traces)])
        {
            Rows = [.. units.Select(unit => unit.Label)],
            Caption = $"A bar is time on, and paler with fewer machines running.{(all.Count > units.Count ? $" Units that never run, {all.Count - units.Count} of {all.Count}, are left out." : "")}",
        };
    }

    public Chart? Loading()
    {
        List<Track> all = results.Of("loading").ConvertAll(line => line with { Mean = Array.ConvertAll(line.Mean, Math.Abs) });
        if (all.Count == 0)
            return null;
        double Mean(Track line) => clock.Means(line.Mean, [0, clock.Hours.Length])[0];
        Track[] lines = [.. all.OrderByDescending(line => Math.Round(line.Mean.Max(), 3)).ThenByDescending(Mean).Take(MostBars)];
        return new Chart("loading", "Line loading", "loading [%]", [new View("", "", null,
        [
            new Trace("peak", "bars pale", Array.ConvertAll(lines, line => (double)line.Mean.Max())),
            new Trace("mean", "bars", Array.ConvertAll(lines, Mean)),
        ])])
        { Rows = Array.ConvertAll(lines, line => line.Label), Caption = all.Count > MostBars ? $"The {MostBars} most loaded of {all.Count} lines." : "" };
    }
}
