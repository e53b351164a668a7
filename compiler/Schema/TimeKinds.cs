namespace HydroDsl.Compiler.Schema;

/// <summary>The kinds of the entities that functions of time make. No case declares one.</summary>
internal static class TimeKinds
{
    /// <summary>Of <c>total</c> and <c>average</c>.</summary>
    public static KindSpec Window { get; } = new("window");

    /// <summary>Of <c>previous</c> and <c>change</c>.</summary>
    public static KindSpec Lag { get; } = new("lag");
}
