using HydroDsl.Compiler.Schema;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Audit;

namespace HydroDsl.Tests.Runs;

public sealed class KindRuleTests
{
    /// <summary>
    /// The kinds of the language that make no part: they describe time, uncertainty or a study, or a piece of another kind.
    /// </summary>
    private static readonly string[] WithoutParts =
    [
        Kinds.Horizon.Name,
        Kinds.Block.Name,
        Kinds.Tier.Name,
        Kinds.Commitment.Name,
        Kinds.ColdStart.Name,
        Kinds.Cascade.Name,
        Kinds.Scenarios.Name,
        Kinds.Outcome.Name,
        Kinds.Node.Name,
        Kinds.State.Name,
        Kinds.Transition.Name,
        Kinds.Recent.Name,
        Kinds.Quantile.Name,
        Kinds.Study.Name,
    ];

    /// <summary>The kinds of part that a lowering makes, and no case declares.</summary>
    private static readonly string[] WithoutDeclarations =
    [
        MachineKeys.Piece.Name,
        PartKind.Reach.Name,
        PartKind.Term.Name,
        "reserve_share",
        TimeKinds.Lag.Name,
        TimeKinds.Window.Name,
    ];

    /// <summary>A new kind fails this until a file in <c>runtime/Results/Audit/Kinds</c> registers its rule.</summary>
    [Fact]
    public void Every_kind_of_part_has_an_audit_rule_and_every_rule_a_kind()
    {
        IEnumerable<string> declared = Kinds.All.Select(kind => kind.Name).Except(WithoutParts);

        Assert.Equal(declared.Concat(WithoutDeclarations).Order(), KindRules.Kinds.Order());
    }
}
