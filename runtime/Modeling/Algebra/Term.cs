namespace HydroDsl.Runtime.Modeling;

/// <summary>What the index of a <see cref="Term"/> counts.</summary>
internal enum SymbolKind : byte
{
    /// <summary>A decision of this stage.</summary>
    Column,

    /// <summary>A state that the previous stage decided.</summary>
    Incoming,

    /// <summary>The sum of what other parts send to one part, known once the whole stage is formulated.</summary>
    Account,
}

/// <summary>One summand of a <see cref="Linear"/> expression.</summary>
internal readonly record struct Term(SymbolKind Kind, int Index, Number Coefficient);
