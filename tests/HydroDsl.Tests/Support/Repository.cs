namespace HydroDsl.Tests.Support;

internal static class Repository
{
    public static string Root { get; } = FindRoot();

    /// <summary>The folder of acceptance cases and public data beside the repository. It may be absent.</summary>
    public static string Shared { get; } = Path.GetFullPath(Path.Combine(Root, "..", "shared"));

    /// <summary>Why a test that needs <see cref="Shared"/> is skipped; null if it can run.</summary>
    public static string? SharedMissing => Directory.Exists(Path.Combine(Shared, "data")) ? null : "Needs the folder ../shared.";

    /// <summary>Whether snapshots and generated pages are to be rewritten, rather than compared.</summary>
    public static bool Accepts => Environment.GetEnvironmentVariable("HYDRO_ACCEPT") == "1";

    private static string FindRoot()
    {
        var folder = new DirectoryInfo(AppContext.BaseDirectory);
        while (!File.Exists(Path.Combine(folder.FullName, "HydroDsl.sln")))
            folder = folder.Parent ?? throw new InvalidOperationException("The tests must run within the repository.");
        return folder.FullName;
    }
}

public sealed class SharedFactAttribute : FactAttribute
{
    public SharedFactAttribute() => Skip = Repository.SharedMissing;
}

public sealed class SharedTheoryAttribute : TheoryAttribute
{
    public SharedTheoryAttribute() => Skip = Repository.SharedMissing;
}
