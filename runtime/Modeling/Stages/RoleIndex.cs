using HydroDsl.Runtime.Contract;

namespace HydroDsl.Runtime.Modeling.Stages;

/// <summary>Finds a stage's columns, or its rows, by part, role and step. Of several that share all three, it finds the first.</summary>
internal sealed class RoleIndex
{
    private readonly Dictionary<(int Part, Role Role, int Step), int> indices = [];
    private readonly string noun;

    /// <param name="noun">"column" or "row", for the message of a miss.</param>
    public RoleIndex(Label[] labels, string noun)
    {
        this.noun = noun;
        foreach (var (index, label) in labels.Index())
        {
            if (label.Role != Role.Other)
                indices.TryAdd((label.Part, label.Role, label.Step), index);
        }
    }

    /// <summary>For one that a part need not have; null if it has none.</summary>
    /// <param name="step">-1 for one that covers the stage.</param>
    public int? Find(int part, Role role, int step) => indices.TryGetValue((part, role, step), out int index) ? index : null;

    /// <summary>For one that a study cannot do without.</summary>
    /// <exception cref="InvalidOperationException">The part has none, so the model does not fit its data.</exception>
    public int Require(int part, Role role, int step) =>
        Find(part, role, step) ?? throw new InvalidOperationException($"Part {part} has no {noun} with the role {role} in step {step}.");
}
