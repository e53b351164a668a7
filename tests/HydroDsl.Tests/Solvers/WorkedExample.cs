using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Solvers.Simplex;

namespace HydroDsl.Tests.Solvers;

/// <summary>
/// The stage of docs/simplex.md: a lake and three other sources meet a load of 100. The incoming state is the lake's water.
/// </summary>
internal sealed class WorkedExample
{
    public const int Storage = 0;
    public const int Hydro = 1;
    public const int Coal = 2;
    public const int Gas = 3;
    public const int Deficit = 4;

    public WorkedExample()
    {
        var stage = new StageLpBuilder();
        stage.AddColumn(cost: 0, lower: 0, upper: 100);
        stage.AddColumn(cost: 0, lower: 0, upper: 80);
        stage.AddColumn(cost: 20, lower: 0, upper: 40);
        stage.AddColumn(cost: 50, lower: 0, upper: 50);
        stage.AddColumn(cost: 500, lower: 0, upper: 100);

        // storage + hydro = incoming water
        stage.AddRow(0, 0);
        stage.AddEntry(Storage, 1);
        stage.AddEntry(Hydro, 1);
        stage.AddCoupling(state: 0, -1);

        // hydro + coal + gas + deficit = 100
        stage.AddRow(100, 100);
        foreach (int source in (int[])[Hydro, Coal, Gas, Deficit])
            stage.AddEntry(source, 1);

        Compact = CompactLp.TryCreate(stage.Build([Storage], outcomes: 1), Future.Weight, Future.LowerBound)!;
    }

    /// <summary>It starts without cuts.</summary>
    public FutureCost Future { get; } = new(states: 1, weight: 1, lowerBound: 0);

    public CompactLp Compact { get; }
}
