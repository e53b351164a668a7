namespace HydroDsl.Runtime.Contract;

/// <summary>An upper limit on power, in MW.</summary>
/// <param name="PerFlow">For a plant, per turbined flow. For a group, per outflow of its first plant.</param>
/// <param name="PerOther">For a plant, per spill. For a group, per flow that its withdrawals fall short by.</param>
internal readonly record struct Plane(double Constant, double PerStorage, double PerFlow, double PerOther = 0)
{
    public double At(double storage, double flow, double other = 0) => Constant + PerStorage * storage + PerFlow * flow + PerOther * other;
}

/// <summary>The planes of a plant or group in one stage.</summary>
/// <param name="ByDraw">For each plane, its constant in each of the stage's draws; null if they do not differ.</param>
internal sealed record PlaneSet(Plane[] Planes, double[][]? ByDraw = null)
{
    /// <summary>The highest power that the planes allow.</summary>
    public double At(int draw, double storage, double flow, double other = 0)
    {
        double lowest = double.PositiveInfinity;
        for (int k = 0; k < Planes.Length; k++)
        {
            Plane plane = ByDraw is null ? Planes[k] : Planes[k] with { Constant = ByDraw[k][draw] };
            lowest = Math.Min(lowest, plane.At(storage, flow, other));
        }
        return lowest;
    }
}
