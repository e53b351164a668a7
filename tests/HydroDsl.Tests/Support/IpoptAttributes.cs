using HydroDsl.Runtime.Studies.Nonlinear;

namespace HydroDsl.Tests.Support;

public sealed class IpoptFactAttribute : FactAttribute
{
    public IpoptFactAttribute() => Skip = IpoptNative.IsInstalled ? null : "Needs Ipopt.";
}

public sealed class IpoptTheoryAttribute : TheoryAttribute
{
    public IpoptTheoryAttribute() => Skip = IpoptNative.IsInstalled ? null : "Needs Ipopt.";
}
