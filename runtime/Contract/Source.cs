namespace HydroDsl.Runtime.Modeling;

/// <summary>The place in a case from which a variable or a row comes. Messages about it point there.</summary>
/// <param name="Line">The line, counted from 1.</param>
/// <param name="Column">The column, counted from 1.</param>
/// <param name="File">An index into the data file's list of sources. The main file is 0.</param>
public readonly record struct Source(int Line, int Column, int File = 0);
