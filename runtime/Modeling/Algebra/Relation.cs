namespace HydroDsl.Runtime.Modeling;

/// <summary>How the left side of a <see cref="Relation"/> compares with the right.</summary>
internal enum Sense : byte
{
    AtMost,
    AtLeast,
    Equal,
}

/// <summary>
/// An equation or inequality between two <see cref="Linear"/> expressions, as <c>==</c>, <c>&lt;=</c> or <c>&gt;=</c> makes it.
/// It constrains nothing until it is given to a method such as <see cref="Part.Row"/> or <see cref="Part.Limit"/>.
/// </summary>
public readonly struct Relation
{
    internal Relation(Linear difference, Sense sense)
    {
        Difference = difference;
        Sense = sense;
    }

    /// <summary>The left side less the right side.</summary>
    internal Linear Difference { get; }

    internal Sense Sense { get; }
}
