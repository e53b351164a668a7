using System.Runtime.Intrinsics;

namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>A number with its derivatives by four inputs, which arithmetic carries along.</summary>
internal readonly record struct Dual(double Value, Vector256<double> Slopes = default)
{
    public static implicit operator Dual(double constant) => new(constant);

    public static Dual operator +(Dual a, Dual b) => new(a.Value + b.Value, a.Slopes + b.Slopes);

    public static Dual operator -(Dual a, Dual b) => new(a.Value - b.Value, a.Slopes - b.Slopes);

    public static Dual operator *(Dual a, Dual b) => new(a.Value * b.Value, a.Slopes * b.Value + b.Slopes * a.Value);

    public static Dual operator /(Dual a, Dual b) => new(a.Value / b.Value, (a.Slopes - b.Slopes * (a.Value / b.Value)) / b.Value);

    public static Dual Input(int index, double value) => new(value, Vector256<double>.Zero.WithElement(index, 1));

    public static Dual Logistic(Dual x)
    {
        double share = 1 / (1 + Math.Exp(-x.Value));
        return new(share, x.Slopes * (share * (1 - share)));
    }

    public static Dual Max(Dual a, Dual b) => a.Value >= b.Value ? a : b;

    public static Dual Min(Dual a, Dual b) => a.Value <= b.Value ? a : b;

    /// <summary>Returns the value, and fills a gradient with the first slopes.</summary>
    public double Unpack(Span<double> gradient)
    {
        for (int k = 0; k < gradient.Length; k++)
            gradient[k] = Slopes[k];
        return Value;
    }
}
