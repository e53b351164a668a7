using System.Collections.Immutable;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;

namespace HydroDsl.Compiler.Lowering.ImmediateCost;

/// <summary>A decision of a component.</summary>
internal readonly record struct Column(Component Owner, VariableRef Variable);

/// <summary>What an expression is made of, as far as that decides whether a stage's steps can be taken together.</summary>
internal sealed record Makeup
{
    /// <summary>That of a constant.</summary>
    public static readonly Makeup Empty = new();

    public ImmutableHashSet<Column> Columns { get; init; } = [];

    /// <summary>The place of some data in it that differs between steps.</summary>
    public TextSpan? Varying { get; init; }

    /// <summary>The place of such data that multiplies a decision.</summary>
    public TextSpan? VaryingFactor { get; init; }

    public bool IsRandom { get; init; }

    /// <summary>Whether random data multiplies a decision.</summary>
    public bool HasRandomFactor { get; init; }

    /// <summary>Whether its mean over the steps is other than its value for their mean data.</summary>
    public bool IsNonlinear { get; init; }

    /// <summary>Whether it reads a value of an earlier step or stage.</summary>
    public bool UsesEarlier { get; init; }

    /// <summary>Whether it reads a state of the step before, as a balance does.</summary>
    public bool UsesStateBefore { get; init; }

    /// <summary>Whether that state has a factor, so that the steps do not add up to the stage.</summary>
    public bool ScalesStateBefore { get; init; }

    private bool IsData => Columns.IsEmpty && !UsesEarlier;

    public static Makeup operator +(Makeup a, Makeup b) =>
        new()
        {
            Columns = a.Columns.Union(b.Columns),
            Varying = a.Varying ?? b.Varying,
            VaryingFactor = a.VaryingFactor ?? b.VaryingFactor,
            IsRandom = a.IsRandom || b.IsRandom,
            HasRandomFactor = a.HasRandomFactor || b.HasRandomFactor,
            IsNonlinear = a.IsNonlinear || b.IsNonlinear,
            UsesEarlier = a.UsesEarlier || b.UsesEarlier,
            UsesStateBefore = a.UsesStateBefore || b.UsesStateBefore,
            ScalesStateBefore = a.ScalesStateBefore || b.ScalesStateBefore,
        };

    /// <summary>That of a product or a quotient, one side of which is data.</summary>
    public static Makeup operator *(Makeup a, Makeup b)
    {
        Makeup both = a + b;
        Makeup factor = a.IsData ? a : b;
        bool multipliesDecision = !both.IsData;
        return both with
        {
            VaryingFactor = both.VaryingFactor ?? (multipliesDecision ? factor.Varying : null),
            HasRandomFactor = both.HasRandomFactor || (multipliesDecision && factor.IsRandom),
            IsNonlinear = both.IsNonlinear || (a.Varying is not null && b.Varying is not null),
            ScalesStateBefore = both.ScalesStateBefore || both.UsesStateBefore,
        };
    }
}
