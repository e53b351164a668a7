namespace HydroDsl.Compiler.Lowering.Building;

/// <summary>
/// A registration of a lowering. The assembly's attributes are read at start-up, which is faster than a scan of its types.
/// </summary>
[AttributeUsage(AttributeTargets.Assembly, AllowMultiple = true)]
internal abstract class LowersAttribute : Attribute
{
    public abstract KindLowering Create();
}

/// <summary>Registers a lowering from its own file, so that no list of kinds has to be kept.</summary>
[AttributeUsage(AttributeTargets.Assembly, AllowMultiple = true)]
internal sealed class LowersAttribute<T> : LowersAttribute
    where T : KindLowering, new()
{
    public override KindLowering Create() => new T();
}
