namespace HydroDsl.Cli.Importers.Cepel;

/// <summary>A polynomial in the outflow, and the outflows for which it holds.</summary>
internal sealed record TailracePiece(double From, double To, double[] Coefficients);

/// <summary>The level below a plant by its outflow, in pieces that follow each other. Beyond both ends it stays level.</summary>
internal sealed class TailraceCurve(TailracePiece[] pieces)
{
    /// <summary>How many outflows are tried in the search for a curve's peak.</summary>
    private const int Samples = 1000;

    public TailracePiece[] Pieces => pieces;

    /// <summary>The sizes of its steps from piece to piece, summed, in metres.</summary>
    public double Jumps => pieces.Zip(pieces.Skip(1), Jump).Sum();

    private double Start => pieces[0].From;

    private double End => pieces[^1].To;

    /// <summary>The weighted mean of two curves, with a piece wherever either has one.</summary>
    public static TailraceCurve Blend(TailraceCurve first, TailraceCurve second, double weightOfSecond)
    {
        IEnumerable<double> ends = first.Pieces.Concat(second.Pieces).SelectMany(piece => new[] { piece.From, piece.To });
        double[] breakpoints = [.. ends.Distinct().Order()];
        if (breakpoints.Length == 1)
            breakpoints = [breakpoints[0], breakpoints[0]];

        TailracePiece Between(double from, double to)
        {
            double middle = (from + to) / 2;
            IEnumerable<(double A, double B)> pairs = first.PolynomialAt(middle).Zip(second.PolynomialAt(middle));
            return new TailracePiece(from, to, [.. pairs.Select(pair => pair.A + weightOfSecond * (pair.B - pair.A))]);
        }
        return new TailraceCurve([.. breakpoints.Zip(breakpoints.Skip(1), Between)]);
    }

    public double At(double outflow) => Polynomials.At(PolynomialAt(outflow), outflow);

    /// <summary>
    /// The part that can be trusted. A polynomial whose range is not stated turns down or soars beyond the outflows that it was fitted
    /// to. So such a curve ends at its peak, where it reaches a ceiling, or at the greatest outflow to be expected.
    /// </summary>
    public TailraceCurve Trimmed(double maxOutflow, double ceiling)
    {
        if (double.IsFinite(End))
            return this;

        double from = pieces[^1].From;
        double step = Math.Max(0, maxOutflow - from) / Samples;
        double peak = from;
        for (int k = 1; k <= Samples; k++)
        {
            double outflow = from + k * step;
            double level = At(outflow);
            if (!(level <= ceiling))
                break;
            if (level >= At(peak))
                peak = outflow;
        }
        return new TailraceCurve([.. pieces[..^1], pieces[^1] with { To = Math.Max(from, Math.Round(peak)) }]);
    }

    private static double Jump(TailracePiece before, TailracePiece after) =>
        Math.Abs(Polynomials.At(after.Coefficients, after.From) - Polynomials.At(before.Coefficients, before.To));

    private double[] PolynomialAt(double outflow)
    {
        double within = Math.Clamp(outflow, Start, End);
        double[] coefficients = Array.Find(pieces, piece => within <= piece.To)!.Coefficients;
        if (within == outflow)
            return coefficients;

        double[] level = new double[HydroRegister.Terms];
        level[0] = Polynomials.At(coefficients, within);
        return level;
    }
}
