using HydroDsl.Runtime.Solvers.Native;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Tests.Htcoor;

/// <summary>
/// A small system's least expected cost as one LP, with a dispatch for every stage, quantile of inflow, block and set of units that are
/// out.
/// It knows nothing of merit orders or convolutions.
/// </summary>
/// <param name="Loads">By stage and block, in MW. Each block lasts an hour.</param>
/// <param name="EnergyLimits">By unit, the most expected energy over all stages, in MWh.</param>
/// <param name="Inflows">By quantile, the mean power of the water that a plant gets in each stage and cannot store.</param>
internal sealed record OutageEnumeration(Fleet Fleet, double[][] Loads, double[] EnergyLimits, double[] Inflows, double HydroCapacity)
{
    public double Cost()
    {
        var lp = new LinearProgram();
        List<(int Column, double Weight)>[] unitOutputs = [.. Fleet.Units.Select(_ => new List<(int, double)>())];
        foreach (double[] loads in Loads)
        {
            for (int k = 0; k < Inflows.Length; k++)
            {
                bool isExtreme = k == 0 || k == Inflows.Length - 1;
                double quantileWeight = (isExtreme ? 0.5 : 1) / (Inflows.Length - 1);
                List<(int Column, double Weight)> hydroOutputs = [];
                foreach (double load in loads)
                {
                    for (int outs = 0; outs < 1 << Fleet.Units.Length; outs++)
                    {
                        int hydro = AddDispatch(lp, load, outs, quantileWeight * Fleet.Chance(outs), unitOutputs);
                        hydroOutputs.Add((hydro, Fleet.Chance(outs)));
                    }
                }
                AddLimit(lp, hydroOutputs, Inflows[k] * loads.Length);
            }
        }
        foreach (var (outputs, limit) in unitOutputs.Zip(EnergyLimits))
            AddLimit(lp, outputs, limit);

        LpSolution solution = Highs.Solve(lp);
        Assert.Equal(LpStatus.Optimal, solution.Status);
        return solution.Objective;
    }

    private static void AddLimit(LinearProgram lp, List<(int Column, double Weight)> outputs, double limit)
    {
        lp.AddRow(double.NegativeInfinity, limit);
        foreach (var (column, weight) in outputs)
            lp.AddEntry(column, weight);
    }

    /// <summary>Returns the column of hydro power.</summary>
    private int AddDispatch(LinearProgram lp, double load, int outs, double weight, List<(int Column, double Weight)>[] unitOutputs)
    {
        lp.AddRow(load, load);
        foreach (var (j, unit) in Fleet.Units.Index().Where(unit => !Fleet.IsOut(outs, unit.Index)))
        {
            int output = lp.AddColumn(weight * unit.Cost, 0, unit.Capacity);
            lp.AddEntry(output, 1);
            unitOutputs[j].Add((output, weight));
        }
        lp.AddEntry(lp.AddColumn(weight * Fleet.EmergencyPrice, 0, double.PositiveInfinity), 1);
        int hydro = lp.AddColumn(0, 0, HydroCapacity);
        lp.AddEntry(hydro, 1);
        return hydro;
    }
}
