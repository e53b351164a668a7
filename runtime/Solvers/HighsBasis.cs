namespace HydroDsl.Runtime.Solvers;

/// <summary>Where HiGHS stopped on a stage: the cuts that it held, and the status of each column, then of each row.</summary>
/// <param name="Keys">The lazy rows among the cuts, in their order.</param>
internal sealed record HighsBasis(int[] Cuts, byte[] Status, int[][] Keys);
