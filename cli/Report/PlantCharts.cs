using HydroDsl.Runtime.Contract;

namespace HydroDsl.Cli.Report;

/// <summary>The charts that compare plants or lines with one another. Each is null if the results have nothing for it.</summary>
internal sealed class PlantCharts(TimeAxis time, RunResults results)
{
    private const int MaxDots = 3000;
    private const int MaxBars = 20;
    private const int MaxCommitmentSteps = 2000;

    /// <summary>A unit whose commitment is no higher than this is off.</summary>
    private const double OffTolerance = 1e-6;

    /// <summary>A span goes on while the commitment stays this near its first value.</summary>
    private const double SameCommitmentTolerance = 1e-4;

    /// <summary>Lines whose peak loadings agree to this many decimals are ranked by their means.</summary>
    private const int PeakDecimals = 3;

    /// <summary>The planned power of each plant and step, against what the exact production function gives.</summary>
    public Chart? Production()
    {
        List<Track> plants = results.Of(RunResults.ExactPower, PartKind.Hydro);
        if (plants.Count == 0)
            return null;

        List<double> exact = [];
        List<double> planned = [];
        List<string> labels = [];
        long points = (long)plants.Count * time.Slots;
        int stride = (int)(points / MaxDots) + 1;
        for (long k = 0; k < points; k += stride)
        {
            Track plant = plants[(int)(k / time.Slots)];
            long slot = k % time.Slots;
            exact.Add(plant.Mean[slot]);
            planned.Add(results.Find(ResultColumns.Power, plant.PartId)!.Mean[slot]);
            labels.Add(plant.Label);
        }

        double maxPower = Math.Max(exact.Max(), planned.Max());
        var diagonal = new Trace("equal", "line guide", [0, maxPower]) { X = [0, maxPower] };
        var dots = new Trace("plant and step", "dots", [.. planned]) { X = [.. exact], Labels = [.. labels] };
        string averaging = results.HasSpread ? ", as means over the scenarios" : "";
        string thinning = stride > 1 ? $" One point in {stride} is shown." : "";
        return new Chart("production", "Planned against exact hydro power", "exact power [MW]", "planned power [MW]", [diagonal, dots])
        {
            Caption = $"The exact production function at the planned storage and flows{averaging}.{thinning}",
        };
    }

    /// <summary>A Gantt chart, with a row for each unit that ever runs.</summary>
    public Chart? Commitment()
    {
        List<Track> all = [.. results.Of(ResultColumns.On), .. results.Of(RunResults.UnitsOn)];
        List<Track> units = all.FindAll(unit => Array.Exists(unit.Mean, value => value > OffTolerance));
        if (units.Count == 0)
            return null;

        int[] edges = time.Edges(MaxCommitmentSteps);
        IEnumerable<string> kinds = units.Select(unit => unit.Part.Kind.Name).Distinct();
        List<Trace> traces = [.. kinds.Select(kind => Spans(units, new PartKind(kind), edges))];
        int idle = all.Count - units.Count;
        string omission = idle > 0 ? $" Units that never run, {idle} of {all.Count}, are left out." : "";
        return new Chart("commitment", "Commitment", xTitle: null, yTitle: "", traces)
        {
            Rows = [.. units.Select(unit => unit.Label)],
            Caption = $"A bar is time on, and paler with fewer machines running.{omission}",
        };
    }

    /// <summary>The peak and the mean loading of the most loaded lines, in either direction.</summary>
    public Chart? Loading()
    {
        List<Track> all = results.Of(RunResults.Loading).ConvertAll(line => line with { Mean = Array.ConvertAll(line.Mean, Math.Abs) });
        if (all.Count == 0)
            return null;

        double Peak(Track line) => line.Mean.Max();
        double Mean(Track line) => time.Means(line.Mean, [0, time.Slots])[0];
        IEnumerable<Track> ranked = all.OrderByDescending(line => Math.Round(Peak(line), PeakDecimals)).ThenByDescending(Mean);
        Track[] lines = [.. ranked.Take(MaxBars)];
        var peaks = new Trace("peak", "bars pale", Array.ConvertAll(lines, Peak));
        var means = new Trace("mean", "bars", Array.ConvertAll(lines, Mean));
        return new Chart("loading", "Line loading", "loading [%]", yTitle: "", [peaks, means])
        {
            Rows = Array.ConvertAll(lines, line => line.Label),
            Caption = all.Count > MaxBars ? $"The {MaxBars} most loaded of {all.Count} lines." : "",
        };
    }

    /// <summary>The first interval after <paramref name="start"/> with another commitment, or else the end.</summary>
    private static int EndOfRun(double[] commitment, int start)
    {
        int end = start + 1;
        while (end < commitment.Length && Math.Abs(commitment[end] - commitment[start]) < SameCommitmentTolerance)
            end++;
        return end;
    }

    /// <summary>A span for each run of steps in which a unit of one kind is on, shaded by the share of its machines that run.</summary>
    private Trace Spans(List<Track> units, PartKind kind, int[] edges)
    {
        double[] positions = time.Positions(edges);
        List<Span> spans = [];
        for (int row = 0; row < units.Count; row++)
        {
            if (units[row].Part.Kind != kind)
                continue;
            double[] commitment = time.Means(units[row].Mean, edges);
            double maxMachines = Math.Max(1, commitment.Max());
            int start = 0;
            while (start < commitment.Length)
            {
                int end = EndOfRun(commitment, start);
                double machines = commitment[start];
                if (machines > OffTolerance)
                {
                    string label = $"{units[row].Label}: {machines:0.##} on";
                    spans.Add(new Span(row, positions[start], positions[end], machines / maxMachines, label));
                }
                start = end;
            }
        }
        return new Trace(kind.Name, $"spans {kind.Name}", [.. spans.Select(span => (double)span.Row)])
        {
            X = [.. spans.Select(span => span.Start)],
            SpanEnds = [.. spans.Select(span => span.End)],
            SpanShades = [.. spans.Select(span => span.Shade)],
            Labels = [.. spans.Select(span => span.Label)],
        };
    }

    private sealed record Span(int Row, double Start, double End, double Shade, string Label);
}
