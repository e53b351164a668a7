using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Solvers.Native;

/// <summary>An optimal point, with each row's dual: the change in the objective per unit of the row's bound.</summary>
internal sealed record LpSolution(LpStatus Status, double Objective, double[] Values, double[] Duals);
