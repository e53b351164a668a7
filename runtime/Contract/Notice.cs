using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Runtime.Contract;

/// <summary>
/// Something that the case states and the model relaxes, drops, rounds or averages, with the remedy. Every run repeats it.
/// </summary>
internal sealed record Notice(string Text, Source At);
