using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>Evaluates, in each outcome of one study, whatever reads data that its scenarios set.</summary>
internal sealed class Follower
{
    private readonly RandomReads tracker;
    private readonly DiagnosticBag diagnostics;
    private readonly Entity study;
    private readonly HashSet<Slot> lagged;
    private readonly HashSet<Slot> randomSlots;

    /// <summary>By outcome of the study; null for one that no stage draws.</summary>
    private readonly OutcomeView?[] views;

    private readonly Dictionary<Deferred, Value> followed = [];

    /// <param name="outcomes">Those of training and, if they are others, of simulation.</param>
    /// <param name="lagged">The inflows that are states.</param>
    public Follower(Entity study, Draws draws, Outcome[] outcomes, HashSet<Slot> lagged)
    {
        this.study = study;
        tracker = study.Site.Workspace.Catalog.Reads;
        diagnostics = study.Site.Workspace.Diagnostics;
        Draws = draws;
        this.lagged = lagged;
        views = new OutcomeView?[outcomes.Length];
        foreach (int k in Draws.Drawn.Where(k => k != Draws.Base))
            views[k] = new OutcomeView(tracker, outcomes[k], lagged);
        randomSlots = [.. views.OfType<OutcomeView>().SelectMany(view => view.Outcome.Overrides.Keys)];
    }

    public Draws Draws { get; }

    /// <summary>Whether any outcome changes something that was read.</summary>
    public bool Changes(ReadSet? reads) => reads is not null && reads.Keys.Any(randomSlots.Contains);

    public bool IsLagged(Slot slot) => lagged.Contains(slot);

    /// <summary>Something in each outcome; null after an error.</summary>
    /// <param name="onBase">What it is where an outcome changes none of its reads.</param>
    /// <param name="compute">Gives null after an error.</param>
    public T[]? InEach<T>(T onBase, ReadSet? reads, Func<OutcomeView, T?> compute, Func<OutcomeView, bool>? isSet = null)
        where T : class
    {
        Slot? state = reads?.Keys.Where(IsLagged).Cast<Slot?>().FirstOrDefault();
        var results = new T[views.Length];
        foreach (var (k, view) in views.Index())
        {
            results[k] = onBase;
            if (view is null || !(view.Changes(reads) || isSet?.Invoke(view) == true))
                continue;
            diagnostics.Outcome = (view.Outcome.Name, state is { } inflow ? Problems.LaggedNotLinear(inflow.ToString()) : null);
            T? result = tracker.Capture(view, () => compute(view), out _);
            diagnostics.Outcome = null;
            if (result is null or ErrorValue)
                return null;
            results[k] = result;
        }
        return results;
    }

    /// <summary>The value of an attribute that scenarios cannot set themselves.</summary>
    public Value Attribute(Entity entity, AttributeSpec attribute, Deferred deferred)
    {
        Value onBase = deferred.Peek();
        if (onBase is ErrorValue || !Changes(deferred.Reads) || entity.Kind.DefinesScenarios || (attribute.MayBeRandom && onBase is Data))
            return onBase;
        if (!followed.TryGetValue(deferred, out Value? value))
            followed[deferred] = value = Follow(entity, attribute, deferred, onBase);
        return value;
    }

    /// <summary>An attribute that scenarios may set, in each outcome; null after an error.</summary>
    public Value[]? Slot(Slot slot)
    {
        Deferred? own = slot.Entity.Body.Data.GetValueOrDefault(slot.Attribute);
        Value onBase = own?.Peek() ?? Quantity.Zero;
        return InEach(onBase, own?.Reads, view => view.Read(slot) ?? view.ValueOf(own!), view => view.Outcome.Overrides.ContainsKey(slot));
    }

    /// <summary>Reports something that must be settled in advance. The site is where the random data comes in.</summary>
    public ErrorValue Refuse(string subject, ReadSet reads)
    {
        var (slot, site) = reads.First(read => randomSlots.Contains(read.Key));
        return site.Report(Problems.KnownInAdvance(subject, slot.ToString(), study.Name));
    }

    public static ErrorValue RefuseLagged(ReadSet? reads, Site otherwise, VariableTerm term)
    {
        var slot = new Slot(term.Entity, term.Variable.Name);
        return (reads?.GetValueOrDefault(slot, otherwise) ?? otherwise).Report(Problems.LaggedNotLinear(slot.ToString()));
    }

    /// <summary>An htcoor study decides all but the water once for all its quantiles, and makes its own of other scenarios.</summary>
    public bool CanFollowIn(Entity entity) => study.Variant != "htcoor"
        || (study.Reference("scenarios")?.Variant == "quantiles" && (entity.Kind == Kinds.Hydro || entity.Kind == Kinds.EnergyReservoir));

    public void RefuseStructuralReads()
    {
        foreach (var (slot, site) in tracker.Structural.Where(read => randomSlots.Contains(read.Slot)).ToArray())
            site.Report(Problems.KnownInAdvance("What the case declares", slot.ToString(), study.Name));
    }

    /// <summary>Data that is the same in every outcome stays plain data.</summary>
    public Data Join(Data onBase, Data[] byOutcome)
    {
        Data[] distinct = Array.ConvertAll(byOutcome, data => Series.AreEqual(data, onBase) ? onBase : data);
        return Array.TrueForAll(distinct, data => data == onBase) ? onBase : new RandomData(Draws, onBase, distinct);
    }

    /// <summary>The terms of a sum that may have others in each outcome, with one coefficient for each variable.</summary>
    public VariableTerm[] Join(IEnumerable<VariableTerm> onBase, IEnumerable<VariableTerm>[] byOutcome)
    {
        static ILookup<(Entity, string), VariableTerm> ByVariable(IEnumerable<VariableTerm> terms) =>
            terms.ToLookup(term => (term.Entity, term.Variable.Name));
        static Data Sum(IEnumerable<VariableTerm> terms) =>
            terms.Select(term => term.Coefficient).DefaultIfEmpty(Quantity.Zero).Aggregate((a, b) => Series.Combine(a, b, default, (x, y) => x + y));

        var baseTerms = ByVariable(onBase);
        var outcomeTerms = Array.ConvertAll(byOutcome, ByVariable);
        return
        [
            .. onBase.Concat(byOutcome.SelectMany(terms => terms)).DistinctBy(term => (term.Entity, term.Variable.Name)).Select(term =>
            {
                var key = (term.Entity, term.Variable.Name);
                return term with { Coefficient = Join(Sum(baseTerms[key]), Array.ConvertAll(outcomeTerms, terms => Sum(terms[key]))) };
            }),
        ];
    }

    /// <summary>Splits values that may hold lagged inflows into their data and those terms.</summary>
    public (Data Constant, VariableTerm[] Terms) Split(Data onBase, Value[] byOutcome) => (
        Join(onBase, Array.ConvertAll(byOutcome, value => value as Data ?? ((LinearValue)value).Constant)),
        Join([], Array.ConvertAll(byOutcome, IEnumerable<VariableTerm> (value) => (value as LinearValue)?.Terms ?? [])));

    private Value Follow(Entity entity, AttributeSpec attribute, Deferred deferred, Value onBase)
    {
        if (!attribute.CanFollowOutcome || onBase is not Data data || !CanFollowIn(entity))
            return Refuse($"'{attribute.Name}'", deferred.Reads!);
        if (InEach(onBase, deferred.Reads, view => view.ValueOf(deferred)) is not { } values)
            return ErrorValue.Instance;
        var (constant, terms) = Split(data, values);
        return terms.Length == 0 ? constant : RefuseLagged(deferred.Reads, deferred.Site, terms[0]);
    }
}
