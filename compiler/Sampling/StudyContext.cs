using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Uncertainty;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Compiler.Sampling;

/// <summary>
/// A case as one study sees it: its data sampled on the study's steps and outcomes, and a record of the choices made for it.
/// The fitting of production functions and the lowering both work from it.
/// </summary>
internal class StudyContext
{
    private readonly HashSet<(Entity Entity, string Variable)> constrained;
    private readonly ILookup<Slot, Override> overrides;
    private readonly Entity[] areasAndBuses;
    private readonly Sampler baseSampler;

    /// <summary>For the outcomes that change a load, and with it the order in which hours fill the load blocks.</summary>
    private readonly Dictionary<int, Sampler> samplers = [];

    /// <summary>Attributes are sampled once, since they may have thousands of outcomes.</summary>
    private readonly Dictionary<Slot, Datum> sampled = [];

    /// <param name="constrained">The variables that constraints and quotas use.</param>
    public StudyContext(CheckedCase @case, Entity study, IEnumerable<(Entity Entity, string Variable)> constrained)
    {
        Case = @case;
        Study = study;
        Traits = StudyOptions.HasExactIntegers(study) ? study.Traits!.WithIntegers() : study.Traits!;
        Plan = new StudyPlan(@case, study);
        Notices = new NoticeList(Locate);
        this.constrained = [.. constrained];
        areasAndBuses = [.. @case.OfKind(Kinds.Area), .. @case.OfKind(Kinds.Bus)];
        baseSampler = new Sampler(@case.Horizon, () => SystemLoad(outcome: null));

        List<Override> all = [];
        foreach (var (index, outcome) in Plan.Outcomes.Index())
        {
            bool isDrawnInSomeStage = outcome.First <= outcome.Last;
            if (!isDrawnInSomeStage)
                continue;
            all.AddRange(outcome.Overrides.Select(pair => new Override(pair.Key, index, pair.Value)));
            if (outcome.Overrides.Keys.Any(slot => slot.Attribute == DataKeys.Load))
                samplers[index] = new Sampler(@case.Horizon, () => SystemLoad(outcome));
        }
        overrides = all.ToLookup(item => item.Slot);
    }

    public CheckedCase Case { get; }

    public Horizon Horizon => Case.Horizon;

    public Entity Study { get; }

    public MethodTraits Traits { get; }

    /// <summary>Whether integer variables stay integer, rather than being relaxed.</summary>
    public bool KeepsIntegers => Traits.KeepsIntegers;

    public bool IsHtcoor => Traits.Method == StudyMethod.Htcoor;

    /// <summary>Whether the storage at the end of a water balance sets the head, rather than the mean storage.</summary>
    public bool TakesHeadAtEnd => Study.Option("head_at") == "end";

    public StudyPlan Plan { get; }

    /// <summary>The study's stages and draws, without any parts.</summary>
    public CaseData Outline => field ??= Plan.Assemble(parts: [], families: []);

    /// <summary>The choices that <c>hydro explain</c> lists.</summary>
    public List<Decision> Decisions { get; } = [];

    public NoticeList Notices { get; }

    /// <summary>What the model gets right that an earlier release got wrong.</summary>
    public SortedSet<string> Corrections { get; } = new(StringComparer.Ordinal);

    public void Explain(string subject, string topic, string choice, string reason) =>
        Decisions.Add(new Decision(subject, topic, choice, reason));

    /// <summary>Records that the formulation differs from an earlier release's, which was wrong.</summary>
    public void Correct(string correction) => Corrections.Add(correction);

    public Source Locate(TextSpan span)
    {
        var (line, column) = span.File.Locate(span.Start);
        int file = Case.Sources.TakeWhile(source => source != span.File).Count();
        return new Source(line, column, file);
    }

    /// <summary>Whether a constraint or a quota uses the variable.</summary>
    public bool IsConstrained(Entity entity, string variable) => constrained.Contains((entity, variable));

    /// <summary>The area or bus that an attribute connects the entity to.</summary>
    public Entity NodeOf(Entity entity, string attribute = LinkNames.At) => Case.Network.NodeOf(entity, attribute)!;

    public Entity AreaOf(Entity plant) => Case.Network.AreaOf(NodeOf(plant));

    /// <summary>Whether the plant's area asks for reserve.</summary>
    public bool KeepsReserve(Entity plant) => AreaOf(plant).Get("reserve") is Data { Highest: > 0 };

    /// <summary>Whether some outcome sets the attribute.</summary>
    public bool IsRandom(Entity entity, string attribute) => overrides.Contains(new Slot(entity, attribute));

    public IEnumerable<Data> OverridesOf(Slot slot) => overrides[slot].Select(item => item.Data);

    /// <summary>The autoregressive model of an entity's inflow; null if its inflow is plain data.</summary>
    public LaggedInflow? Lagged(Entity entity) => Plan.Lagged(entity);

    /// <summary>An attribute that scenarios may set, in every outcome. One that nothing sets is zero.</summary>
    public Data Drawn(Entity entity, string attribute)
    {
        var slot = new Slot(entity, attribute);
        Data own = entity.Get(attribute) as Data ?? Quantity.Zero;
        if (!overrides.Contains(slot))
            return own;
        Data[] byOutcome = Array.ConvertAll(Plan.Outcomes, outcome => outcome.Overrides.GetValueOrDefault(slot) ?? own);
        return new RandomData(Plan.Draws, own, byOutcome);
    }

    /// <param name="outcome">Null for the base data.</param>
    public Data SystemLoad(Outcome? outcome)
    {
        Data LoadOf(Entity node) =>
            outcome?.Overrides.GetValueOrDefault(new Slot(node, DataKeys.Load)) ?? node.Get(DataKeys.Load) as Data ?? Quantity.Zero;
        return Values.Series.Combine([.. areasAndBuses.Select(LoadOf)], default, loads => loads.Sum());
    }

    /// <summary>An attribute in every outcome, as the data file holds it. One that nothing sets is zero.</summary>
    public Datum SampleAttribute(Entity entity, string attribute, Unit unit, bool perStep)
    {
        var slot = new Slot(entity, attribute);
        if (sampled.TryGetValue(slot, out Datum? known))
            return known;
        Datum datum = Sample(entity.Get(attribute) as Data ?? Quantity.Zero, unit, perStep, overrides[slot]);
        sampled[slot] = datum;
        return datum;
    }

    /// <summary>The weight of an earlier inflow in an autoregressive model, which outcomes alone set.</summary>
    /// <param name="lag">Counted from 1.</param>
    public Datum SampleLagWeight(Entity plant, int lag) =>
        SampleAttribute(plant, LaggedInflow.WeightOf(lag), ModelUnits.Plain, perStep: false);

    /// <summary>Data that no outcome overrides, as the data file holds it.</summary>
    public Datum Sample(Data data, Unit unit, bool perStep) => Sample(data, unit, perStep, own: []);

    /// <summary>Data that is the same in every outcome, in each step of the horizon.</summary>
    public double[] BySteps(Data data, Unit unit, bool perStep = true)
    {
        if (data is RandomData)
            throw new ArgumentException("Random data has no single value in a step.", nameof(data));
        Profile profile = baseSampler.Sample(data, unit, perStep, 0, Horizon.Stages - 1);
        return [.. Horizon.StepHours.SelectMany((steps, t) => steps.Select((_, k) => profile.At(t, Horizon.FirstStep[t] + k)))];
    }

    /// <summary>For each step of the horizon, its stage.</summary>
    public int[] StageOfEachStep() => [.. Horizon.StepHours.SelectMany((steps, t) => steps.Select(_ => t))];

    /// <summary>A value for each stage.</summary>
    public T[] ForEachStage<T>(Func<int, T> value) => [.. Enumerable.Range(0, Horizon.Stages).Select(value)];

    /// <summary>Numbers by stage, in some unit, as data.</summary>
    public Data StageSeries(IEnumerable<double> values, Unit unit) =>
        new Values.Series(Horizon.Timeline, Level.Stage, 1, [.. values.Select(value => value * unit.Scale)], Measure.Of(unit));

    /// <summary>The inverse of <see cref="BySteps"/>.</summary>
    public Data StepSeries(IEnumerable<double> values, Unit unit)
    {
        Timeline timeline = Horizon.Timeline;
        double[] byStep = [.. values.Select(value => value * unit.Scale)];
        if (Horizon.HasBlocks || byStep.Length == Horizon.Stages)
            return new Values.Series(timeline, Level.Stage, byStep.Length / Horizon.Stages, byStep, Measure.Of(unit));

        Slices slices = timeline.SlicesOf(Level.Hour);
        int StepOf(int slice)
        {
            int t = slices.Within(Level.Stage, slice);
            return Horizon.FirstStep[t] + Horizon.StepAt(t, slices.Middle(slice));
        }

        double[] bySlice = [.. Enumerable.Range(0, slices.Count).Select(slice => byStep[StepOf(slice)])];
        return new Values.Series(timeline, Level.Hour, 1, bySlice, Measure.Of(unit));
    }

    private Datum Sample(Data data, Unit unit, bool perStep, IEnumerable<Override> own)
    {
        Dictionary<int, Profile> byOutcome = [];
        void AddOutcome(int index, Data values)
        {
            Outcome outcome = Plan.Outcomes[index];
            Sampler sampler = samplers.GetValueOrDefault(index) ?? baseSampler;
            if (!byOutcome.ContainsKey(index))
                byOutcome.Add(index, sampler.Sample(values, unit, perStep, outcome.First, outcome.Last));
        }

        foreach (Override item in own)
            AddOutcome(item.Outcome, item.Data);

        // Data that is computed from random data.
        if (data is RandomData random)
        {
            data = random.Base;
            Correct("what reads random data follows the outcome");
            foreach (int index in Plan.Draws.Drawn.Where(index => random.In(index) != random.Base))
                AddOutcome(index, random.In(index));
        }

        // Hourly data falls into other load blocks where the load is another.
        if (perStep && baseSampler.NeedsLoad(data))
        {
            foreach (int index in samplers.Keys)
                AddOutcome(index, data);
        }

        Profile onBase = baseSampler.Sample(data, unit, perStep, 0, Horizon.Stages - 1);
        return new Datum(onBase, byOutcome.Count > 0 ? byOutcome : null);
    }

    /// <summary>The data that one outcome gives an attribute.</summary>
    private readonly record struct Override(Slot Slot, int Outcome, Data Data);
}
