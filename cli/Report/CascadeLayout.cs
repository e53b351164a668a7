using HydroDsl.Runtime.Contract;

namespace HydroDsl.Cli.Report;

/// <summary>
/// Places the hydro plants on a grid, with the rivers flowing from left to right and the longest river on top. A river's longest branch
/// keeps its row, and each other branch takes a new one. It uses no recursion, since a river may have thousands of plants.
/// </summary>
internal sealed class CascadeLayout
{
    /// <summary>Plants that stand alone share rows, which are as wide as the longest river, and at least this.</summary>
    private const int MinPlantsPerRow = 4;

    /// <summary>By part, the plants that release straight into it; null if there are none.</summary>
    private readonly List<int>?[] upstream;

    /// <summary>By part, how many plants lie above it on its longest branch.</summary>
    private readonly int[] length;

    /// <summary>The plants with none below them.</summary>
    private readonly List<int> mouths = [];

    private int rowCount;

    public CascadeLayout(PartData[] parts)
    {
        upstream = new List<int>?[parts.Length];
        length = new int[parts.Length];
        X = new double[parts.Length];
        Y = new double[parts.Length];
        LinkPlants(parts);
        MeasureBranches(parts);
        PlaceRivers();
    }

    public List<int> Plants { get; } = [];

    /// <summary>The column, by part.</summary>
    public double[] X { get; }

    /// <summary>The row from the top, by part.</summary>
    public double[] Y { get; }

    private void LinkPlants(PartData[] parts)
    {
        for (int plant = 0; plant < parts.Length; plant++)
        {
            if (parts[plant].Kind != PartKind.Hydro)
                continue;
            Plants.Add(plant);
            if (parts[plant].Links.TryGetValue(LinkNames.Downstream, out int below))
            {
                upstream[below] ??= [];
                upstream[below]!.Add(plant);
            }
            else
            {
                mouths.Add(plant);
            }
        }
    }

    private void MeasureBranches(PartData[] parts)
    {
        // Breadth first from the mouths, so that a plant comes after the one below it.
        List<int> upwards = [.. mouths];
        for (int k = 0; k < upwards.Count; k++)
            upwards.AddRange(upstream[upwards[k]] ?? []);

        for (int k = upwards.Count - 1; k >= 0; k--)
        {
            int plant = upwards[k];
            if (parts[plant].Links.TryGetValue(LinkNames.Downstream, out int below))
                length[below] = Math.Max(length[below], length[plant] + 1);
        }
    }

    /// <summary>Of two branches of one length, the one that the case declares first comes first.</summary>
    private int LongestFirst(int a, int b) => length[a] != length[b] ? length[b] - length[a] : a - b;

    private void PlaceRivers()
    {
        mouths.Sort(LongestFirst);
        int longest = mouths.Count > 0 ? length[mouths[0]] : 0;
        int plantsPerRow = Math.Max(longest + 1, MinPlantsPerRow);
        int lonePlants = 0;
        foreach (int mouth in mouths)
        {
            if (upstream[mouth] is not null)
            {
                PlaceRiver(mouth);
                continue;
            }
            int column = lonePlants % plantsPerRow;
            if (column == 0)
                rowCount++;
            X[mouth] = column;
            Y[mouth] = rowCount - 1;
            lonePlants++;
        }
    }

    /// <summary>Depth first from the mouth. A row ends at a headwater.</summary>
    private void PlaceRiver(int mouth)
    {
        X[mouth] = length[mouth];
        var waiting = new Stack<int>([mouth]);
        while (waiting.Count > 0)
        {
            int plant = waiting.Pop();
            Y[plant] = rowCount;
            if (upstream[plant] is not { } branches)
            {
                rowCount++;
                continue;
            }

            // The longest branch is pushed last, so that it goes on in this row.
            branches.Sort(LongestFirst);
            branches.Reverse();
            foreach (int branch in branches)
            {
                X[branch] = X[plant] - 1;
                waiting.Push(branch);
            }
        }
    }
}
