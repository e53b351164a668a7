using HydroDsl.Runtime.Modeling;
using static HydroDsl.Runtime.Contract.StoredValues;

namespace HydroDsl.Runtime.Contract;

/// <summary>Checks that the content of a data file fits together, as the compiler's always does and the studies take for granted.</summary>
internal sealed class CaseDataCheck
{
    // The most that the language allows.
    private const int MaxCount = 10_000_000;
    private const int MaxForwardPaths = 10_000;
    private const int MaxCycles = 1000;
    private const int MaxTransitStates = 2_000_000;
    private const int MaxMachines = 100;

    /// <summary>HiGHS takes this for infinite. The language allows 1e15, which leaves room for data that the compiler derives.</summary>
    private const double MaxDatum = 1e20;

    private const double ProbabilityTolerance = 1e-5;
    private const int MaxFileStemLength = 99;

    private readonly CaseData data;

    /// <summary>By outcome, the first and the last stage that can draw it.</summary>
    private readonly Dictionary<int, (int First, int Last)> stagesOf = [];

    private CaseDataCheck(CaseData data) => this.data = data;

    /// <exception cref="System.Text.Json.JsonException">It does not. The message says what is wrong.</exception>
    public static void Run(CaseData data)
    {
        var check = new CaseDataCheck(data);
        StoredValues.Check(data.Stages, _ => { });
        check.CheckStages();
        StoredValues.Check(data, check.CheckRecord);
    }

    private static bool IsIndex(int index, int count) => index >= 0 && index < count;

    /// <summary>Results are written under it, so it may not lead out of their folder.</summary>
    private static bool IsFileStem(string name) =>
        name.Length is > 0 and <= MaxFileStemLength && name.All(c => char.IsAsciiLetterOrDigit(c) || c == '_');

    /// <summary>The most that a datum may be if it counts things for which room is made; null for any other.</summary>
    private static int? MaxOfCount(string name)
    {
        if (name == DataKeys.LagCount || name.EndsWith(DataKeys.TransitStates, StringComparison.Ordinal))
            return MaxTransitStates;
        return name.Contains(DataKeys.UnitCount, StringComparison.Ordinal) ? MaxMachines : null;
    }

    private static void CheckStudy(StudySettings study)
    {
        bool hasCounts =
            study is
            {
                Iterations: null or (>= 0 and <= MaxCount),
                Simulations: null or (>= 0 and <= MaxCount),
                StallIterations: >= 0 and <= MaxCount,
                ForwardPaths: >= 1 and <= MaxForwardPaths,
                Cycles: >= 1 and <= MaxCycles,
            };
        bool hasLimits = study is { TimeLimitSeconds: null or > 0, Gap: null or >= 0, Stall: null or >= 0, Tolerance: null or > 0 };
        Require(hasCounts && hasLimits, "an option of the study is out of its range");

        bool canStop = study.Method switch
        {
            StudyMethod.Ddp => study is { Gap: not null, Iterations: not 0 },
            StudyMethod.Commitment => study.Gap is not null,
            StudyMethod.Sddp => study is not { Iterations: null, TimeLimitSeconds: null, Gap: null, Stall: null },
            _ => true,
        };
        Require(canStop, "the study lacks a rule to stop by");
    }

    /// <summary>Returns how many nodes the ways lead to.</summary>
    private static int CheckWays(Branch[][] branches, int nodesBefore, StageData stage)
    {
        Require(branches.Length == nodesBefore, "a stage's branches do not start from the nodes of the stage before");
        foreach (Branch[] ways in branches)
        {
            Require(Array.TrueForAll(ways, way => IsIndex(way.Draw, stage.Draws.Length)), "a branch has a draw that its stage lacks");
            bool arePositive = Array.TrueForAll(ways, way => way.Probability > 0);
            bool sumToOne = Math.Abs(ways.Sum(way => way.Probability) - 1) < ProbabilityTolerance;
            Require(arePositive && sumToOne, "probabilities do not sum to 1");
        }
        int[] nodes = [.. branches.SelectMany(ways => ways).Select(way => way.Node).Distinct()];
        Require(Array.TrueForAll(nodes, node => IsIndex(node, MaxCount)), "a branch leads to no node");
        return nodes.Max() + 1;
    }

    private void CheckStages()
    {
        Require(data.Stages.Length > 0, "it has no stages");
        int steps = 0;
        foreach (var (t, stage) in data.Stages.Index())
        {
            bool fitsBlocks = data.Blocks.Length == 0 || stage.StepHours.Length == data.Blocks.Length;
            bool hasSteps = stage.StepHours.Length > 0 && Array.TrueForAll(stage.StepHours, hours => hours > 0);
            Require(hasSteps && fitsBlocks && stage.FirstStep == steps, $"the steps of stage {t + 1} do not fit the horizon");
            Require(stage.Discount is > 0 and <= 1, $"the discount of stage {t + 1} is not above 0 and at most 1");
            Require(stage.Risk is null or { Tail: > 0 and <= 1, Weight: >= 0 and <= 1 }, $"the risk of stage {t + 1} is out of its range");
            steps += stage.StepHours.Length;
            foreach (int outcome in stage.Draws)
            {
                Require(outcome == -1 || IsIndex(outcome, data.Outcomes.Length), $"stage {t + 1} draws an outcome that the case lacks");
                stagesOf.TryAdd(outcome, (t, t));
                stagesOf[outcome] = stagesOf[outcome] with { Last = t };
            }
        }
        double horizonHours = data.Stages.Sum(stage => stage.StepHours.Sum());
        Require(horizonHours <= MaxHoursAfter(data.Start), "the horizon ends after the year 9999");
    }

    /// <param name="waysInto">A stage's branches for training, or those for simulation.</param>
    private void CheckGraph(Func<StageData, Branch[][]?> waysInto, Branch[][]? wrap, bool hasNames)
    {
        int nodes = 1;
        foreach (var (t, stage) in data.Stages.Index())
        {
            int reached = CheckWays(waysInto(stage) ?? [], nodes, stage);
            Branch[][]? next = t + 1 < data.Stages.Length ? waysInto(data.Stages[t + 1]) : wrap;
            if (hasNames)
                nodes = stage.Nodes?.Length ?? 1;
            else
                nodes = next?.Length ?? reached;
            Require(reached <= nodes, $"the nodes of stage {t + 1} do not fit its branches");
        }
        if (wrap is null)
            return;
        Branch[][] outOfFirstStage = data.Stages.Length > 1 ? waysInto(data.Stages[1])! : wrap;
        int reachedByCycle = CheckWays(wrap, nodes, data.Stages[0]);
        Require(reachedByCycle <= outOfFirstStage.Length, "the cycle leads to a node that the first stage lacks");
    }

    private void CheckRecord(object record)
    {
        switch (record)
        {
            case CaseData:
                CheckCase();
                break;
            case StudySettings study:
                CheckStudy(study);
                break;
            case PartData part:
                CheckPart(part);
                break;
            case Datum datum:
                CheckDatum(datum);
                break;
            case PolicyData policy:
                PolicyCheck.Run(policy);
                break;
            case Source at:
                Require(IsIndex(at.File, data.Files.Length), "a place is in a file that the case lacks");
                break;
        }
    }

    private void CheckCase()
    {
        CheckGraph(stage => stage.Branches, data.Wrap, hasNames: true);
        if (Array.Exists(data.Stages, stage => stage.Trials is not null))
            CheckGraph(stage => stage.Trials, data.TrialWrap, hasNames: false);

        CheckFamilies();
        foreach (string name in (data.Tables ?? []).Keys)
            Require(name.EndsWith(".csv", StringComparison.Ordinal) && IsFileStem(name[..^".csv".Length]), "a table has no plain name");

        bool isHtcoor = data.Study.Method == StudyMethod.Htcoor;
        bool hasHtcoorData = data.Htcoor is not null;
        Require(isHtcoor == hasHtcoorData, "an htcoor study needs 'htcoor', and no other has it");
        if (data.Htcoor is { Intervals: var intervals })
            CheckIntervals(intervals);
    }

    private void CheckFamilies()
    {
        int[] members = [.. data.Families.Values.SelectMany(parts => parts)];
        bool areParts = Array.TrueForAll(members, part => IsIndex(part, data.Parts.Length));
        bool areDistinct = members.Distinct().Count() == members.Length;
        Require(areParts && areDistinct, "a family has a part that the case lacks, or another family's");

        // A file from before roles has none at all, and gets them from ReleasedRoles.
        if (data.Roles is null)
            return;
        foreach (string family in data.Families.Keys)
            Require(data.Roles.ContainsKey(family), $"the family {family} has no roles");
    }

    private void CheckIntervals(IntervalData[] intervals)
    {
        Require(intervals.Length == data.Stages.Length, "the intervals are not the stages");
        foreach (var (hours, loads, hydroCapacity) in intervals)
        {
            bool hasLoads = loads.Length > 0 && hours.Length == loads.Length && hours.Min() >= 0 && hours.Sum() > 0 && loads.Min() >= 0;
            Require(hasLoads && hydroCapacity >= 0, "an interval's loads and hours do not fit together");
        }
    }

    private void CheckPart(PartData part)
    {
        Require(IsFileStem(part.Kind.Name), "a part has no plain kind");
        Require(part.Links.Values.All(other => IsIndex(other, data.Parts.Length)), $"{part.Name} refers to a part that the case lacks");
        IEnumerable<string?> named =
        [
            .. (part.Limits ?? []).SelectMany(limit => new[] { limit.Datum, limit.Mask }),
            .. (part.SoftLimits ?? []).Select(limit => limit.Penalty),
        ];
        Require(named.All(name => name is null || part.Data.ContainsKey(name)), $"a limit of {part.Name} lacks its data");

        foreach (var (name, datum) in part.Data)
        {
            if (MaxOfCount(name) is not { } max)
                continue;
            bool isInRange = datum.Profiles.SelectMany(profile => profile.Values).All(count => count >= 0 && count <= max);
            Require(isInRange, $"'{name}' of {part.Name} is out of its range");
        }
        CheckProduction(part);
    }

    private void CheckProduction(PartData part)
    {
        int stages = data.Stages.Length;
        Require((part.Pieces?.Length ?? stages) == stages, $"the pieces of {part.Name} do not fit the stages");
        Require((part.Planes?.Length ?? stages) == stages, $"the planes of {part.Name} do not fit the stages");
        foreach (var (set, stage) in (part.Planes ?? []).Zip(data.Stages))
        {
            if (set.ByDraw is null)
                continue;
            bool fitsDraws = Array.TrueForAll(set.ByDraw, constants => constants.Length == stage.Draws.Length);
            Require(set.ByDraw.Length == set.Planes.Length && fitsDraws, $"the planes of {part.Name} do not fit the draws");
        }
    }

    private void CheckDatum(Datum datum)
    {
        bool isUsable = datum.Profiles.All(profile => Array.TrueForAll(profile.Values, value => Math.Abs(value) < MaxDatum));
        Require(isUsable, "some data is too large for a solver");
        Require(Covers(datum.Base, 0, data.Stages.Length - 1), "some data does not cover the horizon");
        foreach (var (outcome, profile) in datum.ByOutcome ?? [])
        {
            bool isDrawn = stagesOf.TryGetValue(outcome, out var stages);
            bool covers = isDrawn ? Covers(profile, stages.First, stages.Last) : profile.Values.Length > 0;
            Require(covers && IsIndex(outcome, data.Outcomes.Length), "some data does not cover the stages of its outcome");
        }
    }

    private bool Covers(Profile profile, int firstStage, int lastStage)
    {
        int lastStep = data.Stages[lastStage].FirstStep + data.Stages[lastStage].StepHours.Length - 1;
        bool Spans(int first, int last) => profile.First >= 0 && profile.First <= first && last - profile.First < profile.Values.Length;
        return profile.Grain switch
        {
            Grain.Constant => profile.Values.Length > 0,
            Grain.Stage => Spans(firstStage, lastStage),
            _ => Spans(data.Stages[firstStage].FirstStep, lastStep),
        };
    }
}
