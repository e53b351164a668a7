using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Policies;

/// <summary>Writes each of a stored policy's states as a weighted sum of a study's, at one moment, and so translates its cuts.</summary>
internal sealed class StateMap
{
    private readonly CaseData data;
    private readonly PolicyData policy;
    private readonly PolicyStage stage;
    private readonly PolicySlots? slots;
    private readonly int ownCount;
    private readonly Dictionary<(string Part, string Name), int> storedIndex;

    /// <summary>For each of the policy's states, its terms; null for one that is held at its typical value.</summary>
    private readonly List<(int Own, double Weight)>?[] terms;

    private readonly List<PolicyState> unvalued = [];
    private readonly List<PolicyState> matchedByNumber = [];

    /// <summary>The states of <c>previous</c> that count periods of another length than the policy's.</summary>
    private readonly PolicyState[] ofOtherPeriods;

    /// <summary>The starts and stops that the policy, with its longer steps, dates up to one of them too early.</summary>
    private readonly List<PolicyState> backdated = [];
    private readonly bool hasShorterSlots;

    /// <param name="ownStage">The study's stage that ends when <paramref name="stage"/> does.</param>
    public StateMap(CaseData data, PolicyState[] states, int ownStage, PolicyData policy, PolicyStage stage)
    {
        this.data = data;
        this.policy = policy;
        this.stage = stage;
        slots = PolicySlots.Of(data, ownStage, policy, stage);
        hasShorterSlots = PolicySlots.SlotHours(data, ownStage) < stage.SlotHours - PolicyCalendar.Tolerance;
        ownCount = states.Length;
        storedIndex = policy.States.Index().ToDictionary(state => (state.Item.Part, state.Item.Name), state => state.Index);
        terms = new List<(int, double)>?[policy.States.Length];

        PolicyStates.Check(policy, states);
        ofOtherPeriods = Array.FindAll(states, state => StateNames.IsPrevious(state.Name) && HasOtherPeriods(state, data.Stages[ownStage]));
        foreach (var (own, state) in states.Index())
            Add(own, state);
    }

    /// <summary>The study's states where the policy's are typical.</summary>
    public double[] Typical
    {
        get
        {
            var typical = new double[ownCount];
            foreach (var (k, sum) in terms.Index())
            {
                if (sum is [var (own, _), ..])
                    typical[own] = stage.Typical[k];
            }
            return typical;
        }
    }

    /// <summary>What the user should know of states that only one side has.</summary>
    public IEnumerable<string> Notes()
    {
        static string List(IEnumerable<PolicyState> states) => NameList.Of(states.Select(state => $"{state.Part}.{state.Name}"));

        PolicyState[] held = [.. policy.States.Where((_, k) => terms[k] is null)];
        if (held.Length > 0)
        {
            yield return $"The policy of {policy.Study} depends on states that this study lacks, "
                + $"which are held at their typical values: {List(held)}.";
        }
        if (unvalued.Count > 0)
            yield return $"The policy of {policy.Study} puts no value on {List(unvalued)}.";
        if (ofOtherPeriods.Length > 0)
        {
            yield return $"The policy of {policy.Study} has steps of another length, and takes this study's last ones for its own in "
                + $"{List(ofOtherPeriods)}. For an exact match, end this horizon with steps and stages as long as the policy's.";
        }
        if (backdated.Count > 0)
        {
            string parts = NameList.Of(backdated.Select(state => state.Part).Distinct());
            yield return $"The policy of {policy.Study} has longer steps, and dates a start or stop of {parts} from the beginning of one. "
                + "So a minimum time that goes on past this horizon may be cut short by up to a step. Equal steps are exact.";
        }
        if (matchedByNumber.Count > 0)
        {
            yield return $"The policy of {policy.Study} does not record the length of its steps, so it is taken to be this study's for "
                + $"{List(matchedByNumber)}. If it is not, train the policy again.";
        }
    }

    /// <summary>A node's optimality cuts and then its feasibility cuts, in the study's states.</summary>
    public IEnumerable<Cut> Cuts(PolicyFunction node)
    {
        IEnumerable<Cut> optimality = node.Cuts.Select(cut => Translate(cut, isFeasibility: false));
        IEnumerable<Cut> feasibility = node.FeasibilityCuts.Select(cut => Translate(cut, isFeasibility: true));
        return optimality.Concat(feasibility);
    }

    private void Add(int own, PolicyState state)
    {
        if (StateNames.SlotOf(state.Name) is { } slot)
            AddInTransit(own, state, slot);
        else if (StateNames.EarlierOf(state.Name) is var (variable, stepsBack))
            AddEarlier(own, state, variable, stepsBack);
        else
            AddByName(own, state);
    }

    private bool HasOtherPeriods(PolicyState state, StageData own)
    {
        bool countsSteps = Array.Find(data.Parts, part => part.Name == state.Part)?.Stated?.Lag?.BySteps == true;
        double hours = countsSteps ? own.StepHours[^1] : own.StepHours.Sum();
        int index = Array.IndexOf(policy.Stages, stage);
        double stageHours = stage.Hour - (index > 0 ? policy.Stages[index - 1].Hour : 0);
        bool IsAsLong(double? other) => Math.Abs(hours - (other ?? 0)) < PolicyCalendar.Tolerance;
        return storedIndex.ContainsKey((state.Part, state.Name)) && !IsAsLong(stage.SlotHours) && !IsAsLong(stageHours);
    }

    private void AddByName(int own, PolicyState state)
    {
        if (storedIndex.TryGetValue((state.Part, state.Name), out int k))
            AddTerm(k, own, 1);
        else
            unvalued.Add(state);
    }

    private void AddTerm(int stored, int own, double weight) => (terms[stored] ??= []).Add((own, weight));

    private void AddInTransit(int own, PolicyState state, int slot)
    {
        PartData sender = Array.Find(data.Parts, part => part.Name == state.Part)!;
        int[] stored = Numbered(state.Part, StateNames.InTransit);
        if (stored.Length == 0)
        {
            AddToReservoirBelow(own, state, sender);
        }
        else if (slots is null)
        {
            AddTerm(stored[Math.Min(slot, stored.Length - 1)], own, 1);
            if (stored.Length > 1)
                matchedByNumber.Add(state);
        }
        else
        {
            double travelHours = sender.Data[DataKeys.TravelTime].Base.Values[0];
            foreach (var (k, share) in stored.Zip(slots.ArrivalShares(slot, travelHours, stored.Length)))
                AddTerm(k, own, share);
        }
    }

    /// <summary>To a policy without the travel time, water on its way is in the next reservoir already.</summary>
    private void AddToReservoirBelow(int own, PolicyState state, PartData sender)
    {
        PartData part = sender;
        while (part.Links.TryGetValue(LinkNames.Downstream, out int below))
        {
            part = data.Parts[below];
            if (storedIndex.TryGetValue((part.Name, StateNames.Storage), out int k))
            {
                AddTerm(k, own, 1);
                return;
            }
        }
        unvalued.Add(state);
    }

    /// <summary>A start or stop counts in the policy's step in which it happened. Other variables keep only their last step.</summary>
    private void AddEarlier(int own, PolicyState state, string variable, int stepsBack)
    {
        int[] stored = Numbered(state.Part, k => StateNames.Earlier(variable, k));
        if (slots is null || stored.Length == 0)
        {
            AddByName(own, state);
            if (stepsBack > 0 && stored.Length > 0)
                matchedByNumber.Add(state);
            return;
        }

        // Nothing is remembered from before the horizon.
        foreach (int k in stored)
            terms[k] ??= [];

        // A policy knows its states by name alone.
        bool isEvent = variable is ResultColumns.Start or ResultColumns.Stop;
        if (isEvent && hasShorterSlots)
            backdated.Add(state);
        int? slot = isEvent ? slots.EarlierSlot(stepsBack, stored.Length) : 0;
        if (slot is not null)
            AddTerm(stored[slot.Value], own, 1);
    }

    /// <summary>The policy's states of a part whose names count up from the first.</summary>
    private int[] Numbered(string part, Func<int, string> nameOf)
    {
        List<int> found = [];
        while (storedIndex.TryGetValue((part, nameOf(found.Count)), out int k))
            found.Add(k);
        return [.. found];
    }

    /// <param name="stored">The constant, and then a slope for each of the policy's states.</param>
    private Cut Translate(double[] stored, bool isFeasibility)
    {
        double constant = stored[0];
        var slopes = new double[ownCount];
        for (int k = 0; k < terms.Length; k++)
        {
            if (terms[k] is null)
                constant += stored[k + 1] * stage.Typical[k];
            foreach (var (own, weight) in terms[k] ?? [])
                slopes[own] += weight * stored[k + 1];
        }
        return new Cut(constant, slopes, isFeasibility);
    }
}
