namespace HydroDsl.Compiler.Evaluation.Clocks;

/// <summary>The clock of a case's first series that has rows within the day and shows its zone.</summary>
/// <param name="Offset">How far it is ahead of UTC at the horizon's start, in ticks.</param>
internal sealed record SeriesClock(long Offset, TextSpan Call);
