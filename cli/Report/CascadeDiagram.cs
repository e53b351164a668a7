using HydroDsl.Runtime.Contract;

namespace HydroDsl.Cli.Report;

/// <summary>The map of the hydro plants and of the ways that water takes between them.</summary>
internal sealed class CascadeDiagram(PartData[] parts)
{
    /// <summary>How far before a plant, in columns, a tributary turns into that plant's row.</summary>
    private const double BendDistance = 0.35;

    private readonly CascadeLayout layout = new(parts);

    /// <summary>Null if no plant is joined to another.</summary>
    public Chart? Draw()
    {
        List<Trace> traces =
        [
            Waterways("river", "line river", LinkNames.Downstream),
            Waterways("diversion, spillway or pump", "line guide", LinkNames.SpillTo, LinkNames.DivertTo, LinkNames.To),
        ];
        traces.RemoveAll(trace => trace.Y.Length == 0);
        if (traces.Count == 0)
            return null;

        traces.Add(Plants("reservoir", "nodes reservoir", withStorage: true));
        traces.Add(Plants("run-of-river", "nodes", withStorage: false));
        return new Chart("cascades", "Cascades", xTitle: "", yTitle: "", traces) { Caption = "Water flows from left to right." };
    }

    /// <summary>One line through all the links with these names, broken by a NaN after each.</summary>
    private Trace Waterways(string name, string style, params string[] linkNames)
    {
        List<double> xs = [];
        List<double> ys = [];
        void AddPoint(double x, double y)
        {
            xs.Add(x);
            ys.Add(y);
        }

        for (int partId = 0; partId < parts.Length; partId++)
        {
            PartData part = parts[partId];
            if (!part.Kind.IsAny(PartKind.Hydro, PartKind.Pump))
                continue;

            // A pump has no place on the map. Its line starts at the plant that it draws from.
            int from = part.Links.GetValueOrDefault(LinkNames.From, partId);
            foreach (string link in linkNames)
            {
                if (!part.Links.TryGetValue(link, out int to))
                    continue;
                bool isRiver = link == LinkNames.Downstream;
                double bend = isRiver ? layout.X[to] - BendDistance : layout.X[from];
                AddPoint(layout.X[from], layout.Y[from]);
                AddPoint(bend, layout.Y[from]);
                if (isRiver && layout.Y[from] != layout.Y[to])
                    AddPoint(bend, layout.Y[to]);
                AddPoint(layout.X[to], layout.Y[to]);
                AddPoint(double.NaN, double.NaN);
            }
        }
        return new Trace(name, style, [.. ys]) { X = [.. xs] };
    }

    private Trace Plants(string name, string style, bool withStorage)
    {
        int[] plants = [.. layout.Plants.FindAll(plant => Track.HasStorage(parts[plant]) == withStorage)];
        return new Trace(name, style, Array.ConvertAll(plants, plant => layout.Y[plant]))
        {
            X = Array.ConvertAll(plants, plant => layout.X[plant]),
            Labels = Array.ConvertAll(plants, plant => Track.LabelOf(parts[plant])),
        };
    }
}
