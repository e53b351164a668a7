namespace HydroDsl.Runtime.Contract;

/// <summary>The data of a plant, an area, a link or any other piece of the system.</summary>
/// <param name="Links">The parts that it refers to, as indices into <see cref="CaseData.Parts"/>. See <see cref="LinkNames"/>.</param>
/// <param name="Data">Its numbers, in the model's units. See <see cref="DataKeys"/>.</param>
internal sealed record PartData(PartKind Kind, string Name, Dictionary<string, int> Links, Dictionary<string, Datum> Data)
{
    /// <summary>The numbers of each curve, in the order in which its method takes them.</summary>
    public Dictionary<string, double[]>? Curves { get; set; }

    /// <summary>The planes above its power, by stage.</summary>
    public PlaneSet[]? Planes { get; set; }

    /// <summary>The pieces that it may run on, by stage.</summary>
    public PieceSet[]? Pieces { get; set; }

    /// <summary>The bounds that the case states, for the audit.</summary>
    public List<StatedLimit>? Limits { get; set; }

    public List<SoftLimit>? SoftLimits { get; set; }

    /// <summary>What it is asked or paid at the end of the horizon or of a window.</summary>
    public List<EndCondition>? Ends { get; set; }

    /// <summary>What the case states of it; null in a data file that does not record that.</summary>
    public StatedPart? Stated { get; set; }

    /// <summary>Whether a limit is left to the terminal policy.</summary>
    public bool Defers(string limit) => Ends?.Exists(end => end.IsDeferred && end.Limits.Contains(limit)) == true;
}
