using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Production;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Uncertainty;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Compiler.Lowering;

/// <summary>What the lowerings of one study share: the case, the components so far, and the sampling of data.</summary>
internal sealed class LoweringContext
{
    private readonly Dictionary<Entity, Component> byEntity = [];
    private readonly ILookup<Slot, (int Outcome, Data Data)> overrides;

    /// <summary>Whatever has a load.</summary>
    private readonly Entity[] areas;
    private readonly Sampler baseSampler;

    /// <summary>For the outcomes that change a load, and with it the order in which hours fill the load blocks.</summary>
    private readonly Dictionary<int, Sampler> samplers = [];

    /// <summary>Attributes are sampled once, since they may have thousands of outcomes.</summary>
    private readonly Dictionary<Slot, Datum> sampled = [];

    private readonly HashSet<(Entity, string)> constrained;
    private CaseData? outline;
    private FormChoice? forms;

    public LoweringContext(CheckedCase @case, Entity study)
    {
        (Case, Study) = (@case, study);
        areas = [.. @case.OfKind(Kinds.Area), .. @case.OfKind(Kinds.Bus)];
        constrained = [.. @case.Constraints.Values.SelectMany(c => c.Terms).Select(term => (term.Entity, term.Variable.Name)), .. QuotaLowering.Uses(@case)];
        Plan = new StudyLowering(@case, study);
        var drawn = Plan.Outcomes.Index().Where(o => o.Item.First <= o.Item.Last).ToArray();
        overrides = drawn.SelectMany(o => o.Item.Overrides.Select(pair => (pair.Key, Value: (o.Index, pair.Value)))).ToLookup(x => x.Key, x => x.Value);
        baseSampler = new Sampler(@case.Horizon, () => SystemLoad(null));
        foreach (var (k, outcome) in drawn.Where(o => o.Item.Overrides.Keys.Any(key => key.Attribute == "load")))
            samplers[k] = new Sampler(@case.Horizon, () => SystemLoad(outcome));
    }

    public CheckedCase Case { get; }

    public Entity Study { get; }

    public StudyLowering Plan { get; }

    public List<Component> Components { get; } = [];

    public List<Decision> Decisions { get; } = [];

    public Notices Notices => field ??= new Notices(Locate);

    /// <summary>What the model gets right that an earlier release got wrong.</summary>
    public SortedSet<string> Corrections { get; } = new(StringComparer.Ordinal);

    /// <summary>The study's stages and draws, without any parts.</summary>
    public CaseData Outline => outline ??= Plan.Assemble([], []);

    public FormChoice Forms => forms ??= new FormChoice(this);

    /// <summary>Whether a constraint uses the variable.</summary>
    public bool IsConstrained(Entity entity, string variable) => constrained.Contains((entity, variable));

    public Entity NodeOf(Entity entity, string attribute = "at") => Case.Network.NodeOf(entity, attribute)!;

    /// <summary>Data that is the same in every outcome, in each step of the horizon.</summary>
    public double[] BySteps(Data data, Unit unit, bool perStep = true)
    {
        if (data is RandomData)
            throw new ArgumentException("Random data has no single value in a step.", nameof(data));
        Horizon horizon = Case.Horizon;
        Profile profile = baseSampler.Sample(data, unit, perStep, 0, horizon.Stages - 1);
        return [.. horizon.StepHours.SelectMany((steps, t) => steps.Select((_, k) => profile.At(t, horizon.FirstStep[t] + k)))];
    }

    /// <summary>Numbers by stage, in some unit, as data.</summary>
    public Data StageSeries(IEnumerable<double> values, Unit unit) =>
        new Values.Series(Case.Horizon.Timeline, Level.Stage, 1, [.. values.Select(value => value * unit.Scale)], Measure.Of(unit));

    /// <summary>The inverse of <see cref="BySteps"/>.</summary>
    public Data StepSeries(IEnumerable<double> values, Unit unit)
    {
        Horizon horizon = Case.Horizon;
        double[] byStep = [.. values.Select(value => value * unit.Scale)];
        if (horizon.HasBlocks || byStep.Length == horizon.Stages)
            return new Values.Series(horizon.Timeline, Level.Stage, byStep.Length / horizon.Stages, byStep, Measure.Of(unit));

        Slices slices = horizon.Timeline.SlicesOf(Level.Hour);
        int StepOf(int slice)
        {
            int t = slices.Within(Level.Stage, slice);
            return horizon.FirstStep[t] + (int)((slices.Middle(slice) - horizon.Timeline.Edges[t]) / horizon.StepHours[t][0]);
        }
        double[] bySlice = [.. Enumerable.Range(0, slices.Count).Select(slice => byStep[StepOf(slice)])];
        return new Values.Series(horizon.Timeline, Level.Hour, 1, bySlice, Measure.Of(unit));
    }

    /// <summary>An attribute that scenarios may set, in every outcome. One that nothing sets is zero.</summary>
    public Data Drawn(Entity entity, string attribute)
    {
        var slot = new Slot(entity, attribute);
        Data own = entity.Get(attribute) as Data ?? Quantity.Zero;
        return overrides.Contains(slot)
            ? new RandomData(Plan.Draws, own, Array.ConvertAll(Plan.Outcomes, outcome => outcome.Overrides.GetValueOrDefault(slot) ?? own))
            : own;
    }

    public IEnumerable<Data> OverridesOf(Slot slot) => overrides[slot].Select(outcome => outcome.Data);

    public Source Locate(TextSpan span)
    {
        var (line, column) = span.File.Locate(span.Start);
        return new Source(line, column, Case.Sources.TakeWhile(file => file != span.File).Count());
    }

    /// <summary>Records that the formulation differs from an earlier release's, which was wrong.</summary>
    public void Correct(string correction) => Corrections.Add(correction);

    public Component ComponentOf(Entity entity) => byEntity.TryGetValue(entity, out Component? known) ? known : byEntity[entity] = Add(entity, entity.Kind.Name, entity.Name);

    /// <summary>Adds a component that serves an entity, such as one term of a long constraint.</summary>
    public Component Add(Entity entity, string kind, string name)
    {
        Components.Add(new Component(this, entity, Components.Count, kind, name));
        return Components[^1];
    }

    public void Explain(string subject, string topic, string choice, string reason) => Decisions.Add(new Decision(subject, topic, choice, reason));

    public bool IsRandom(Entity entity, string attribute) => overrides.Contains(new Slot(entity, attribute));

    /// <summary>The autoregressive model of an entity's inflow; null if its inflow is plain data.</summary>
    public LaggedInflow? Lagged(Entity entity) => Plan.Lagged(entity);

    /// <param name="source">The attribute whose overrides apply, if any.</param>
    public Datum Sample(Data data, Unit unit, bool perStep, Slot? source) =>
        source is not { } slot ? SampleAnew(data, unit, perStep, null) : sampled.GetValueOrDefault(slot) ?? (sampled[slot] = SampleAnew(data, unit, perStep, slot));

    private Datum SampleAnew(Data data, Unit unit, bool perStep, Slot? source)
    {
        Dictionary<int, Profile> byOutcome = [];
        Profile In(int k, Data values) => (samplers.GetValueOrDefault(k) ?? baseSampler).Sample(values, unit, perStep, Plan.Outcomes[k].First, Plan.Outcomes[k].Last);
        foreach (var (k, values) in source is { } key ? overrides[key] : [])
            byOutcome[k] = In(k, values);
        if (data is RandomData random)
        {
            data = random.Base;
            Correct("what reads random data follows the outcome");
            foreach (int k in Plan.Draws.Drawn.Where(k => random.In(k) != data && !byOutcome.ContainsKey(k)))
                byOutcome[k] = In(k, random.In(k));
        }
        foreach (int k in perStep && baseSampler.NeedsLoad(data) ? samplers.Keys.Except(byOutcome.Keys).ToArray() : [])
            byOutcome[k] = In(k, data);
        return new Datum(baseSampler.Sample(data, unit, perStep, 0, Case.Horizon.Stages - 1), byOutcome.Count > 0 ? byOutcome : null);
    }

    public Data SystemLoad(Outcome? outcome) =>
        Values.Series.Combine([.. areas.Select(area => outcome?.Overrides.GetValueOrDefault(new Slot(area, "load")) ?? area.Get("load") as Data ?? Quantity.Zero)], default, loads => loads.Sum());
}
