namespace HydroDsl.Runtime.Modeling;

/// <summary>A place in a case. <paramref name="File"/> indexes the data file's list of sources; the main file is 0.</summary>
public readonly record struct Source(int Line, int Column, int File = 0);
