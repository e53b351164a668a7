namespace HydroDsl.Compiler.Diagnostics;

/// <summary>Something that the compiler chose, and why.</summary>
internal sealed record Decision(string Subject, string Topic, string Choice, string Reason);
