namespace HydroDsl.Runtime.Solvers.Problems;

/// <summary>A cut, by its id, or a lazy row, by its key, that a solver holds. The dual is per unit of its constant.</summary>
internal readonly record struct HeldRow(int Cut, int[]? Key, double Dual);
