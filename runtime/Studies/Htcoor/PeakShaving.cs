using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>
/// An interval's guaranteed generation as a sum of pieces, counted outwards from zero. The energy that any units leave unserved is
/// convex in it, so that energy is linear in the pieces and an LP fills them in order.
/// </summary>
/// <remarks>
/// Net pumping fills the valleys of the load, where energy is cheaper than at the peak, so the function is not convex across zero.
/// Only the pieces of one side are open at a time. The other side stays within reach at the worst rate that it could have.
/// </remarks>
internal sealed class PeakShaving
{
    /// <summary>A net generation within this of zero, in MW, is on neither side.</summary>
    private const double AtZero = 1e-6;

    private readonly LinearProgram lp;
    private readonly LoadDuration load;
    private readonly Affine guaranteed;
    private readonly Piece[] generating;
    private readonly Piece[] pumping;

    /// <summary>Net pumping while its pieces are closed, all of which counts as unserved.</summary>
    private readonly Affine roughPumping = 0;

    private bool isPumping;

    /// <param name="generatingEnds">The ends of the pieces of generation, rising from zero.</param>
    /// <param name="pumpingEnds">Those of net pumping, falling from zero.</param>
    /// <param name="start">The plan that the study starts from, whose side is opened.</param>
    public PeakShaving(LinearProgram lp, IntervalSystem system, double[] generatingEnds, double[] pumpingEnds, double[] start)
    {
        this.lp = lp;
        load = system.Load;
        guaranteed = system.Generation[0];
        generating = AddPieces(generatingEnds, end => system.IsRandom ? load : load.Shaved(end, system.HydroCapacity));
        pumping = AddPieces(pumpingEnds, end => load.Shaved(end, system.HydroCapacity));
        PseudoEnergy = system.IsRandom ? Sum(generating) : 0;

        Affine net = Sum(generating) - Sum(pumping);
        if (pumping.Length > 0)
        {
            roughPumping = Affine.Of(lp.AddColumn(0, 0, double.PositiveInfinity));
            Affine roughGeneration = Affine.Of(lp.AddColumn(0, 0, double.PositiveInfinity));
            net += roughGeneration - roughPumping;
        }
        (guaranteed - net).Constrain(lp, 0, 0);
        Open(forPumping: pumping.Length > 0 && guaranteed.At(start) < -AtZero);
    }

    /// <summary>The guaranteed generation that shaves nothing, since it is the driest quantile's pseudo-unit.</summary>
    public Affine PseudoEnergy { get; }

    /// <summary>
    /// The energy of the shaved load that some units leave unserved. It is exact at the pieces' ends, and too high between.
    /// </summary>
    public Affine Unserved(Convolution units)
    {
        double unshaved = units.Shortage(load).Energy;
        return unshaved + Change(units, generating, unshaved) + Change(units, pumping, unshaved) + roughPumping;
    }

    /// <summary>Whether a solution is on both sides at once, so that either may be opened without loss.</summary>
    public bool IsUndecided(double[] x) => pumping.Length > 0 && Math.Abs(guaranteed.At(x)) <= AtZero;

    /// <summary>Opens the other side if a solution has crossed to it. Returns whether it did.</summary>
    public bool Follow(double[] x)
    {
        double onOpenSide = isPumping ? -guaranteed.At(x) : guaranteed.At(x);
        bool hasCrossed = pumping.Length > 0 && onOpenSide < -AtZero;
        if (hasCrossed)
            Open(!isPumping);
        return hasCrossed;
    }

    /// <summary>Opens the pieces of one side, and closes those of the other.</summary>
    public void Open(bool forPumping)
    {
        isPumping = forPumping;
        foreach (Piece piece in generating)
            lp.Upper[piece.Column] = forPumping ? 0 : piece.Width;
        foreach (Piece piece in pumping)
            lp.Upper[piece.Column] = forPumping ? piece.Width : 0;
    }

    private static Affine Sum(Piece[] pieces) => Affine.Sum(pieces.Select(piece => Affine.Of(piece.Column)));

    /// <summary>What the pieces of one side add to the energy that some units leave unserved.</summary>
    private static Affine Change(Convolution units, Piece[] pieces, double unshaved)
    {
        const double NegligibleSlope = 1e-9;
        List<(int Column, double Coefficient)> slopes = [];
        double before = unshaved;
        foreach (Piece piece in pieces)
        {
            double after = units.Shortage(piece.LoadAtEnd).Energy;
            double slope = (after - before) / piece.Width;
            if (Math.Abs(slope) > NegligibleSlope)
                slopes.Add((piece.Column, slope));
            before = after;
        }
        return new Affine([.. slopes]);
    }

    /// <summary>Adds a closed column for each piece.</summary>
    private Piece[] AddPieces(double[] ends, Func<double, LoadDuration> loadAt)
    {
        List<Piece> pieces = [];
        foreach (var (from, to) in ends.Zip(ends.Skip(1)))
        {
            int column = lp.AddColumn(0, 0, 0);
            pieces.Add(new Piece(column, Math.Abs(to - from), loadAt(to)));
        }
        return [.. pieces];
    }

    private sealed record Piece(int Column, double Width, LoadDuration LoadAtEnd);
}
