using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>The case's values in one outcome.</summary>
/// <param name="lagged">The inflows that are states. They are read as variables.</param>
/// <param name="frozen">The data that keeps its base value, since the override that is being computed feeds it.</param>
internal sealed class OutcomeView(RandomReads tracker, Outcome outcome, IReadOnlySet<Slot> lagged, IReadOnlySet<Slot>? frozen = null)
{
    private readonly Dictionary<Deferred, Value> values = [];
    private readonly Dictionary<Slot, Value> overrides = [];

    public Outcome Outcome => outcome;

    public bool Changes(ReadSet? reads) => reads is not null && reads.Keys.Any(Changes);

    public bool Freezes(Slot slot) => frozen?.Contains(slot) == true;

    /// <summary>A value that the outcome changes.</summary>
    public Value ValueOf(Deferred deferred)
    {
        if (values.TryGetValue(deferred, out Value? known))
            return known;
        Value value = tracker.Capture(this, deferred.Compute, out _);
        values[deferred] = value;
        return value;
    }

    /// <summary>What the outcome sets a datum to; null if it leaves it to the entity.</summary>
    public Value? Read(Slot slot)
    {
        if (lagged.Contains(slot))
            return Symbol(slot);
        if (!outcome.Overrides.TryGetValue(slot, out Data? data))
            return null;
        if (!tracker.Recipes.TryGetValue(data, out Deferred? recipe))
            return data;
        if (overrides.TryGetValue(slot, out Value? known))
            return known;

        // The override reads other random data. Whatever is computed from this very datum must keep its base value there.
        IEnumerable<Slot> dependents = recipe.Reads!.Keys.Where(other => Reaches(other, slot, []));
        HashSet<Slot> keptOnBase = [slot, .. frozen ?? Enumerable.Empty<Slot>(), .. dependents];
        var view = new OutcomeView(tracker, outcome, lagged, keptOnBase);
        Value value = view.Changes(recipe.Reads) ? view.ValueOf(recipe) : data;
        overrides[slot] = value;
        return value;
    }

    /// <summary>A lagged inflow, as a variable.</summary>
    private static LinearValue Symbol(Slot slot)
    {
        AttributeSpec inflow = slot.Entity.Kind.Attribute(slot.Attribute)!;
        return LinearValue.Of(slot.Entity, new VariableSpec(inflow.Name, inflow.Units[0], "") { IsLagged = true });
    }

    private bool Changes(Slot slot) => !Freezes(slot) && (outcome.Overrides.ContainsKey(slot) || lagged.Contains(slot));

    /// <summary>Whether, in this outcome, one datum is computed from another.</summary>
    private bool Reaches(Slot from, Slot goal, HashSet<Slot> seen)
    {
        Deferred? recipe = outcome.Overrides.TryGetValue(from, out Data? data)
            ? tracker.Recipes.GetValueOrDefault(data)
            : from.Entity.Body.Data.GetValueOrDefault(from.Attribute);
        bool isNew = seen.Add(from);
        return isNew && recipe?.Reads is { } reads && reads.Keys.Any(next => next == goal || Reaches(next, goal, seen));
    }
}
