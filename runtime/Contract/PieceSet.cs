namespace HydroDsl.Runtime.Contract;

/// <summary>A stretch of turbined flow, with the planes that limit power on it.</summary>
/// <param name="Least">The lowest flow, in m3/s. Data files store the names of these parameters.</param>
/// <param name="Most">The highest flow.</param>
/// <param name="Below">Empty if power equals the one plane above.</param>
internal sealed record FlowPiece(double Least, double Most, Plane[] Above, Plane[] Below);

/// <summary>The pieces of a plant in one stage, and the storages that it can have then.</summary>
internal sealed record PieceSet(FlowPiece[] Pieces, double LeastStorage, double MostStorage);
