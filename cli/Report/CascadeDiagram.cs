using HydroDsl.Runtime.Contract;

namespace HydroDsl.Cli.Report;

/// <summary>The rivers from left to right. A river's longest branch keeps its row, and each other branch takes a new one.</summary>
internal static class CascadeDiagram
{
    public static Chart? Of(CaseData data)
    {
        PartData[] parts = data.Parts;
        List<int> plants = [], mouths = [];
        var above = new List<int>?[parts.Length];
        for (int p = 0; p < parts.Length; p++)
        {
            if (parts[p].KindName != "hydro")
                continue;
            plants.Add(p);
            (parts[p].Links.TryGetValue("downstream", out int below) ? above[below] ??= [] : mouths).Add(p);
        }

        // From the mouths up, so that a plant comes after the one below it. Rivers may be too long for recursion.
        List<int> upwards = [.. mouths];
        for (int k = 0; k < upwards.Count; k++)
            upwards.AddRange(above[upwards[k]] ?? []);
        var length = new int[parts.Length];
        for (int k = upwards.Count - 1; k >= 0; k--)
        {
            if (parts[upwards[k]].Links.TryGetValue("downstream", out int below))
                length[below] = Math.Max(length[below], length[upwards[k]] + 1);
        }

        double[] x = new double[parts.Length], y = new double[parts.Length];
        int rows = 0, widest = 0;
        foreach (int mouth in mouths)
            widest = Math.Max(widest, length[mouth]);
        int used = 0;
        mouths.Sort((a, b) => length[a] != length[b] ? length[b] - length[a] : a - b);
        foreach (int mouth in mouths)
        {
            // Plants that stand alone share rows.
            if (above[mouth] is null)
            {
                rows += used % (Math.Max(widest, 3) + 1) == 0 ? 1 : 0;
                (x[mouth], y[mouth]) = (used++ % (Math.Max(widest, 3) + 1), rows - 1);
                continue;
            }
            x[mouth] = length[mouth];
            for (var waiting = new Stack<int>([mouth]); waiting.TryPop(out int plant);)
            {
                y[plant] = above[plant] is null ? rows++ : rows;
                above[plant]?.Sort((a, b) => length[a] != length[b] ? length[a] - length[b] : b - a);
                foreach (int next in above[plant] ?? [])
                {
                    x[next] = x[plant] - 1;
                    waiting.Push(next);
                }
            }
        }

        Trace Edges(string name, string style, params string[] links)
        {
            List<double> xs = [], ys = [];
            for (int p = 0; p < parts.Length; p++)
            {
                foreach (string link in parts[p].KindName is "hydro" or "pump" ? links : [])
                {
                    if (!parts[p].Links.TryGetValue(link, out int to))
                        continue;
                    int from = parts[p].Links.GetValueOrDefault("from", p);
                    xs.AddRange([x[from], link == "downstream" ? x[to] - 0.35 : x[from], x[to], double.NaN]);
                    ys.AddRange([y[from], y[from], y[to], double.NaN]);
                    if (link == "downstream" && y[from] != y[to])
                    {
                        xs.Insert(xs.Count - 2, x[to] - 0.35);
                        ys.Insert(ys.Count - 2, y[to]);
                    }
                }
            }
            return new Trace(name, style, [.. ys]) { X = [.. xs] };
        }

        Trace Nodes(string name, string style, bool stores)
        {
            List<int> own = plants.FindAll(p => parts[p].Data.ContainsKey("initial") == stores);
            return new Trace(name, style, [.. own.ConvertAll(p => y[p])]) { X = [.. own.ConvertAll(p => x[p])], Labels = [.. own.ConvertAll(p => Track.Short(parts[p].Name))] };
        }

        List<Trace> traces = [Edges("river", "line river", "downstream"), Edges("diversion, spillway or pump", "line guide", "spill_to", "divert_to", "to")];
        if (traces.RemoveAll(trace => trace.Y.Length == 0) == 2)
            return null;
        traces.AddRange([Nodes("reservoir", "nodes reservoir", stores: true), Nodes("run-of-river", "nodes", stores: false)]);
        return new Chart("cascades", "Cascades", "", [new View("", "", null, traces)]) { Caption = "Water flows from left to right." };
    }
}
