namespace HydroDsl.Compiler.Schema;

/// <summary>How often something takes a new value, from the slowest to the fastest.</summary>
internal enum Pace
{
    Horizon,
    Stage,
    Step,
}
