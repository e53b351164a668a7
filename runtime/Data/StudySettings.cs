namespace HydroDsl.Runtime.Data;

/// <summary>A study's options. Null means that the case leaves the choice to the runtime.</summary>
internal sealed record StudySettings(string Name, string Method)
{
    public int? Iterations { get; init; }

    public int ForwardPaths { get; init; } = 1;

    public int Simulations { get; init; }

    public int Seed { get; init; }

    /// <summary>The options that apply to the method, under their names in the language.</summary>
    public IEnumerable<(string Name, string Value)> Describe() => Method != "sddp" ? [] :
    [
        ("iterations", Iterations is { } count ? $"{count}" : "until the bound stalls"),
        ("forward_paths", $"{ForwardPaths}"),
        ("simulations", $"{Simulations}"),
        ("seed", $"{Seed}"),
    ];
}
