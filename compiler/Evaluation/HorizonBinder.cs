using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>
/// Finds the horizon that a case is evaluated for, and builds it in two steps: the timeline, which series need, and then what may
/// itself be a series.
/// </summary>
/// <param name="index">The horizon's position among those of the case.</param>
internal sealed class HorizonBinder(Workspace workspace, int index)
{
    private Deferred? building;
    private Timeline? timeline;

    /// <summary>The horizon that the case is being evaluated for, once it has been found.</summary>
    public Entity? Current { get; private set; }

    /// <summary>How many horizons the case has.</summary>
    public int Count { get; private set; }

    public bool IsFirst => index == 0;

    /// <summary>The current horizon's name, if there are several.</summary>
    public string? Label => Count > 1 ? Current?.Name : null;

    /// <summary>The current horizon, as a value.</summary>
    public Value Find(Site use)
    {
        if (Current is null && workspace.Catalog.OfKind(Kinds.Horizon, use) is { } all)
            Choose(all);
        return Current is null ? ErrorValue.Instance : new EntityValue(Current);
    }

    /// <summary>Null after an error.</summary>
    public Timeline? Timeline(Site use)
    {
        // A timeline is no value. It is deferred so that it is built once, and so that a cycle through it is reported.
        building ??= new Deferred("the horizon", use, () => BindTimeline(use));
        building.Force(use);
        return timeline;
    }

    /// <summary>Null after an error.</summary>
    public Horizon? Build(Site use) => Timeline(use) is { } stages ? new HorizonBuilder(Current!).Complete(stages) : null;

    private ErrorValue BindTimeline(Site use)
    {
        timeline = Find(use) is EntityValue horizon ? new HorizonBuilder(horizon.Entity).BuildTimeline() : null;
        return ErrorValue.Instance;
    }

    private void Choose(Entity[] all)
    {
        if (all is [] && !workspace.Catalog.Doubts(Kinds.Horizon.Name))
            workspace.Diagnostics.Add(Problems.MissingDeclaration("horizon", Kinds.Horizon.Example), workspace.Sources[0].Path);
        bool areDistinct = all.Length < 2 || Array.TrueForAll(all, horizon => horizon.Syntax.Name is not null);
        if (!areDistinct)
        {
            Problem duplicate = Problems.DuplicateName("horizon", all[0].Site.Span, inLoop: false);
            all[1].Site.Report(duplicate with { Remedy = "Keep one, or name each, as in horizon Year { … }." });
        }

        Current = all.ElementAtOrDefault(index);
        Count = areDistinct ? all.Length : 1;
        if (Count > Limits.Horizons)
            throw all[^1].Site.Abort(Problems.Limit("The case has too many horizons", Limits.Horizons, "Choose among them with a param."));
    }
}
