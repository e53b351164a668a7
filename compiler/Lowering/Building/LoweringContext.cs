using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Production;
using HydroDsl.Compiler.Sampling;
using HydroDsl.Compiler.Schema;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Building;

/// <summary>What the lowerings of one study share: besides its data, the components so far and the plants' forms.</summary>
/// <param name="lowerings">In the order of formulation.</param>
internal sealed class LoweringContext(CheckedCase @case, Entity study, IReadOnlyList<KindLowering> lowerings)
    : StudyContext(@case, study, VariablesRead(@case, lowerings))
{
    private readonly Dictionary<Entity, Component> byEntity = [];
    private readonly Dictionary<string, int> ranks = lowerings.Index().ToDictionary(item => item.Item.Kind.Name, item => item.Index);

    /// <summary>By their ids, which are also those of the parts in the data file.</summary>
    public List<Component> Components { get; } = [];

    /// <summary>What must wait until every entity has been lowered.</summary>
    public List<Action> Postponed { get; } = [];

    public Timing Timing => field ??= new Timing(Horizon, Study);

    public FormChoice Forms => field ??= new FormChoice(this);

    /// <summary>A kind's place in the order of formulation. A nested kind has that of its parent.</summary>
    public int RankOf(KindSpec kind) => ranks.TryGetValue(kind.Name, out int rank) ? rank : RankOf(Kinds.Find(kind.Parents[0])!);

    /// <summary>The lowering of a kind or, for a nested kind, of its parent.</summary>
    public KindLowering LoweringOf(KindSpec kind) => lowerings[RankOf(kind)];

    /// <summary>The component of a top-level entity. It may not have been lowered yet.</summary>
    public Component ComponentOf(Entity entity) => byEntity[entity];

    /// <summary>Adds the component of a top-level entity.</summary>
    public Component Add(Entity entity)
    {
        Component component = AddPart(entity, new PartKind(entity.Kind.Name), entity.Name);
        byEntity.Add(entity, component);
        return component;
    }

    /// <summary>Adds a component for a nested declaration, or one that serves an entity, such as a term of a long constraint.</summary>
    public Component AddPart(Entity entity, PartKind kind, string name)
    {
        var component = new Component(this, entity, Components.Count, kind, name);
        Components.Add(component);
        return component;
    }

    private static IEnumerable<(Entity, string)> VariablesRead(CheckedCase @case, IEnumerable<KindLowering> lowerings) =>
        lowerings
            .SelectMany(lowering => @case.OfKind(lowering.Kind).SelectMany(entity => lowering.VariablesRead(@case, entity)))
            .Concat(@case.General.TermsRead.Select(term => (term.Entity, term.Variable.Name)));
}
