namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>The functions that Ipopt calls, with the signatures of its C interface.</summary>
internal unsafe struct IpoptCallbacks
{
    public required delegate* unmanaged<int, double*, byte, double*, nint, int> Objective;
    public required delegate* unmanaged<int, double*, byte, int, double*, nint, int> Rows;
    public required delegate* unmanaged<int, double*, byte, double*, nint, int> Gradient;
    public required delegate* unmanaged<int, double*, byte, int, int, int*, int*, double*, nint, int> Jacobian;
    public required delegate* unmanaged<int, double*, byte, double, int, double*, byte, int, int*, int*, double*, nint, int> Hessian;
    public required delegate* unmanaged<int, int, double, double, double, double, double, double, double, double, int, nint, int> Iteration;
}
