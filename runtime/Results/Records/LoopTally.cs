using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Flows;
using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Runtime.Results.Records;

/// <summary>A part whose flow runs against another in some steps of a stage's results.</summary>
internal readonly record struct Loop(int Part, ArcKind Kind, Source At, int Steps);

/// <summary>Tells the user of the loops that are left in the results because every optimal plan has them.</summary>
internal sealed class LoopTally(CaseData data)
{
    private const int MaxNotes = 5;

    /// <summary>By part: its first loop, the earliest position in a scenario that has one, and the steps of all.</summary>
    private readonly SortedDictionary<int, (Loop First, int Position, long Steps)> parts = [];

    public static Loop[] Find(CaseData data, StageProblem stage, ReadOnlySpan<double> values)
    {
        Arc[] arcs = StageFlows.Of(data, stage).Arcs;
        int[] looped = FlowLoops.Find(arcs, values, joinsMarkets: false);
        if (looped.Length == 0)
            return [];

        // A loop through turbines is reported once, at its pump.
        IEnumerable<Arc> reported = looped.Select(k => arcs[k]).Where(arc => arc.Kind != ArcKind.Turbine);
        IEnumerable<Arc> steps = reported.DistinctBy(arc => (arc.Label.Part, arc.Label.Step));
        return Merge(steps.Select(arc => new Loop(arc.Label.Part, arc.Kind, arc.Label.At, Steps: 1)));
    }

    /// <summary>Adds up the steps of each part.</summary>
    public static Loop[] Merge(IEnumerable<Loop> loops) =>
        [.. loops.GroupBy(loop => loop.Part).Select(part => part.First() with { Steps = part.Sum(loop => loop.Steps) })];

    public void Add(int position, Loop[] loops)
    {
        foreach (Loop loop in loops)
        {
            var (first, earliest, steps) = parts.GetValueOrDefault(loop.Part, (loop, position, 0));
            parts[loop.Part] = (first, Math.Min(earliest, position), steps + loop.Steps);
        }
    }

    public void Finish(RunSummary summary)
    {
        foreach (var (loop, position, steps) in parts.Values.Take(MaxNotes))
        {
            string place = data.PlaceOf(loop.At);
            int stage = position + 1;
            string when = steps == 1 ? $"in a step of stage {stage}" : $"in {steps:N0} steps of the results, from stage {stage} on";
            PartData part = data.Parts[loop.Part];
            summary.Notes.Add($"{part.Name} at {place} {Describe(loop.Kind)} at once {when}. {Explain(loop.Kind, part)}");
        }
        if (parts.Count > MaxNotes)
            summary.Notes.Add($"{parts.Count - MaxNotes:N0} more batteries, links, pumps or markets work both ways at once.");
    }

    private static string Describe(ArcKind kind) =>
        kind switch
        {
            ArcKind.Battery => "charges and discharges",
            ArcKind.Trade => "buys and sells",
            ArcKind.Pump => "and the turbines above it run",
            _ => "sends power both ways, or round a ring,",
        };

    private string Explain(ArcKind kind, PartData part) =>
        kind switch
        {
            ArcKind.Trade => "A limit on its sale or purchase asks for that.",
            ArcKind.Pump => "That is cheaper than either alone: power has a negative price there, a limit asks for it, "
                + "or the pump takes less than the turbines give. "
                + $"If the plant cannot do both, the cost is too low; {RuleOut(part)}or let the surplus go to a market or be curtailed.",
            _ => "That is cheaper than either alone: power has a negative price there, so that losing some pays, or a limit asks for it. "
                + $"If that cannot be done, the cost is too low; {RuleOut(part)}give it a 'cost', "
                + "or let the surplus go to a market or be curtailed.",
        };

    /// <summary>The remedy of working one way at a time, to head a list of others. It does not stop power that goes round a ring.</summary>
    private string RuleOut(PartData part)
    {
        const string ExactStudy = "a commitment study or an sddp study with integers = exact";
        bool isReversible = part.Stated?.Attributes.ContainsKey(MachineKeys.Reversible) == true;
        bool isLosslessLink = part.Kind == PartKind.Link && !part.Data.ContainsKey(DataKeys.Loss);
        bool keepsIntegers = data.Study.Traits.KeepsIntegers;
        if (isLosslessLink || (isReversible && keepsIntegers))
            return "";
        if (isReversible)
            return $"use {ExactStudy}, which keeps its 'reversible' exactly, ";
        return keepsIntegers ? "set reversible = true, " : $"set reversible = true and use {ExactStudy}, ";
    }
}
