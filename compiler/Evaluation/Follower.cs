using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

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
        foreach (int outcome in Draws.Drawn.Where(outcome => outcome != Draws.Base))
            views[outcome] = new OutcomeView(tracker, outcomes[outcome], lagged);
        randomSlots = [.. views.OfType<OutcomeView>().SelectMany(view => view.Outcome.Overrides.Keys)];
    }

    public Draws Draws { get; }

    /// <summary>By their index; null for one that no stage draws.</summary>
    public IEnumerable<Outcome?> Outcomes => views.Select(view => view?.Outcome);

    /// <summary>Whether any outcome changes something that was read.</summary>
    public bool Changes(ReadSet? reads) => reads is not null && reads.Keys.Any(randomSlots.Contains);

    public bool IsLagged(Slot slot) => lagged.Contains(slot);

    /// <summary>Computes something in each outcome; null after an error.</summary>
    /// <param name="onBase">What it is where an outcome changes none of its reads.</param>
    /// <param name="compute">Gives null after an error.</param>
    /// <param name="isSet">Whether an outcome sets it directly, so that it is computed there whatever it reads.</param>
    public T[]? InEach<T>(T onBase, ReadSet? reads, Func<OutcomeView, T?> compute, Func<OutcomeView, bool>? isSet = null)
        where T : class
    {
        Slot? laggedRead = reads?.Keys.Where(IsLagged).Cast<Slot?>().FirstOrDefault();
        var results = new T[views.Length];
        foreach (var (outcome, view) in views.Index())
        {
            results[outcome] = onBase;
            if (view is null || !(view.Changes(reads) || isSet?.Invoke(view) == true))
                continue;

            Problem? notLinear = laggedRead is { } inflow ? Problems.LaggedNotLinear(inflow.ToString()) : null;
            diagnostics.Outcome = (view.Outcome.Name, notLinear);
            T? result = tracker.Capture(view, () => compute(view), out _);
            diagnostics.Outcome = null;
            if (result is null or ErrorValue)
                return null;
            results[outcome] = result;
        }
        return results;
    }

    /// <summary>The value of an attribute that scenarios cannot set themselves.</summary>
    public Value Attribute(Entity entity, AttributeSpec attribute, Deferred deferred)
    {
        Value onBase = deferred.Peek();
        bool becomesOverride = attribute.MayBeRandom && onBase is Data;
        if (onBase is ErrorValue || !Changes(deferred.Reads) || entity.Kind.DefinesScenarios || becomesOverride)
            return onBase;
        if (followed.TryGetValue(deferred, out Value? known))
            return known;
        Value value = Follow(entity, attribute, deferred, onBase);
        followed[deferred] = value;
        return value;
    }

    /// <summary>An attribute that scenarios may set, in each outcome; null after an error.</summary>
    /// <param name="unset">What it is where nothing sets it, if that is not zero.</param>
    public Value[]? Slot(Slot slot, Data? unset = null)
    {
        Deferred? own = slot.Entity.Body.Data.GetValueOrDefault(slot.Attribute);
        Value onBase = own?.Peek() ?? unset ?? Quantity.Zero;
        bool IsSet(OutcomeView view) => view.Outcome.Overrides.ContainsKey(slot);
        return InEach(onBase, own?.Reads, view => view.Read(slot) ?? view.ValueOf(own!), IsSet);
    }

    /// <summary>Reports something that must be settled in advance. The site is where the random data comes in.</summary>
    public ErrorValue Refuse(string subject, ReadSet reads)
    {
        var (slot, site) = reads.First(read => randomSlots.Contains(read.Key));
        return site.Report(Problems.KnownInAdvance(subject, slot.ToString(), study.Name));
    }

    /// <summary>Reports a lagged inflow in a place that takes no variable: where it is read or, if that is unknown, at a site.</summary>
    public static ErrorValue RefuseLagged(ReadSet? reads, Site otherwise, VariableTerm term)
    {
        var slot = new Slot(term.Entity, term.Variable.Name);
        Site site = reads?.GetValueOrDefault(slot, otherwise) ?? otherwise;
        return site.Report(Problems.LaggedNotLinear(slot.ToString()));
    }

    /// <summary>
    /// Whether an entity's data may differ between outcomes. An htcoor study decides all but the water once for all its quantiles.
    /// From other scenarios it makes quantiles of its own, which nothing can follow.
    /// </summary>
    public bool CanFollowIn(Entity entity)
    {
        if (study.Method != StudyMethod.Htcoor)
            return true;
        bool hasGivenQuantiles = study.Reference("scenarios")?.Variant == ScenarioVariants.Quantiles;
        return hasGivenQuantiles && (entity.Kind == Kinds.Hydro || entity.Kind == Kinds.EnergyReservoir);
    }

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
        static (Entity, string) KeyOf(VariableTerm term) => (term.Entity, term.Variable.Name);
        var baseTerms = onBase.ToLookup(KeyOf);
        var outcomeTerms = Array.ConvertAll(byOutcome, terms => terms.ToLookup(KeyOf));

        List<VariableTerm> joined = [];
        IEnumerable<VariableTerm> allTerms = onBase.Concat(byOutcome.SelectMany(terms => terms));
        foreach (VariableTerm term in allTerms.DistinctBy(KeyOf))
        {
            Data baseCoefficient = SumOfCoefficients(baseTerms[KeyOf(term)]);
            Data[] coefficients = Array.ConvertAll(outcomeTerms, terms => SumOfCoefficients(terms[KeyOf(term)]));
            joined.Add(term with { Coefficient = Join(baseCoefficient, coefficients) });
        }
        return [.. joined];
    }

    /// <summary>Splits values that may hold variables or lagged inflows into their data and those terms.</summary>
    public (Data Constant, VariableTerm[] Terms) Split(Value onBase, Value[] byOutcome)
    {
        static Data ConstantOf(Value value) => value as Data ?? LinearSum.Of(value).Constant;
        static IEnumerable<VariableTerm> TermsOf(Value value) => (value as LinearValue)?.Terms ?? [];
        Data constant = Join(ConstantOf(onBase), Array.ConvertAll(byOutcome, ConstantOf));
        VariableTerm[] terms = Join(TermsOf(onBase), Array.ConvertAll(byOutcome, TermsOf));
        return (constant, terms);
    }

    private static Data SumOfCoefficients(IEnumerable<VariableTerm> terms)
    {
        IEnumerable<Data> coefficients = terms.Select(term => term.Coefficient).DefaultIfEmpty(Quantity.Zero);
        return coefficients.Aggregate((sum, next) => Series.Combine(sum, next, default, (x, y) => x + y));
    }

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
