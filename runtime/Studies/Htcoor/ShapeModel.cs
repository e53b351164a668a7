namespace HydroDsl.Runtime.Studies.Htcoor;

/// <summary>
/// How a power-energy curve's shape follows the guaranteed generation. Each of the shape's three shares is the logistic function of a
/// parabola, so it is smooth and stays in its range.
/// </summary>
/// <param name="Centre">The guaranteed generation at which the parabolas' argument is zero.</param>
/// <param name="Scale">The change in it that adds one to their argument.</param>
/// <param name="Coefficients">Three for each parabola, the constant first.</param>
internal sealed record ShapeModel(double Centre, double Scale, double[] Coefficients)
{
    /// <summary>Keeps the control points apart.</summary>
    private const double Margin = 0.01;

    public CurveShape At(DualNumber guaranteed)
    {
        DualNumber x = (guaranteed - Centre) / Scale;
        DualNumber Share(int k) => DualNumber.Logistic(Coefficients[3 * k] + x * (Coefficients[3 * k + 1] + x * Coefficients[3 * k + 2]));

        DualNumber straight = (1 - Margin) * Share(0);
        DualNumber first = Margin + (1 - Margin) * Share(1);
        DualNumber second = Margin + (1 - Margin) * Share(2);
        return new CurveShape(straight, first, second);
    }
}
