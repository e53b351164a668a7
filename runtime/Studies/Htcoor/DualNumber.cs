using System.Runtime.Intrinsics;

namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>Forward-mode automatic differentiation: a number with its derivatives by up to four inputs.</summary>
internal readonly record struct DualNumber(double Value, Vector256<double> Slopes = default)
{
    public static implicit operator DualNumber(double constant) => new(constant);

    public static DualNumber operator +(DualNumber a, DualNumber b) => new(a.Value + b.Value, a.Slopes + b.Slopes);

    public static DualNumber operator -(DualNumber a, DualNumber b) => new(a.Value - b.Value, a.Slopes - b.Slopes);

    public static DualNumber operator *(DualNumber a, DualNumber b) => new(a.Value * b.Value, a.Slopes * b.Value + b.Slopes * a.Value);

    public static DualNumber operator /(DualNumber a, DualNumber b)
    {
        double quotient = a.Value / b.Value;
        return new(quotient, (a.Slopes - b.Slopes * quotient) / b.Value);
    }

    /// <summary>One of the inputs, whose derivative by itself is 1.</summary>
    public static DualNumber Input(int index, double value) => new(value, Vector256<double>.Zero.WithElement(index, 1));

    public static DualNumber Logistic(DualNumber x)
    {
        double share = 1 / (1 + Math.Exp(-x.Value));
        return new(share, x.Slopes * (share * (1 - share)));
    }

    public static DualNumber Max(DualNumber a, DualNumber b) => a.Value >= b.Value ? a : b;

    public static DualNumber Min(DualNumber a, DualNumber b) => a.Value <= b.Value ? a : b;

    /// <summary>Returns the value, and fills a gradient with the first slopes.</summary>
    public double Unpack(Span<double> gradient)
    {
        for (int k = 0; k < gradient.Length; k++)
            gradient[k] = Slopes[k];
        return Value;
    }
}
