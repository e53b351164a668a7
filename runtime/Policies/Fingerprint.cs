using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Policies;

/// <summary>
/// Identifies what a study solves. It is a hash of the LPs' numbers, so comments and layout do not change it. Policies and checkpoints
/// store it, so neither what goes into it nor the order may change.
/// </summary>
internal sealed class Fingerprint
{
    /// <summary>How much of the SHA-256 hash is kept.</summary>
    private const int HashBytes = 16;

    /// <summary>What is still to be hashed.</summary>
    private readonly List<double> numbers = [];

    public Fingerprint(CaseData data, StageProblem[] stages, bool highsOnly)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        string states = string.Join(' ', PolicyStates.Of(data, stages));
        hash.AppendData(Encoding.UTF8.GetBytes($"{data.Start?.DayNumber}{data.StartTime?.Ticks}{data.Zone?.Name}{data.Currency} {states}"));
        foreach (var (stage, problem) in data.Stages.Zip(stages))
        {
            numbers.AddRange([stage.StepHours.Sum(), stage.Discount, stage.Risk?.Tail ?? 1, stage.Risk?.Weight ?? 0]);
            AddBranches(stage.Branches);
            AddLp(problem.Lp, TrainingDraws(data, stage));
            Flush(hash);
        }
        numbers.AddRange(stages[0].InitialState);
        AddBranches(data.Wrap ?? []);
        AddPolicy(data.Terminal, hash);
        Relaxation = Flush(hash);
        if (data.Study.ExactIntegers)
            AddIntegers(stages);
        Problem = Flush(hash);

        AddPolicy(data.StartFrom, hash);
        Origin = Flush(hash);
        Path = DescribePath(data.Study, highsOnly);
        Training = $"{Origin} {Path}; {DescribeStoppingRules(data.Study)}";
    }

    /// <summary>The problem that cuts are valid for. Scenarios that are only simulated on are not part of it.</summary>
    public string Problem { get; }

    /// <summary>The same with its integers relaxed.</summary>
    public string Relaxation { get; }

    /// <summary>The problem, with the policy that training starts from.</summary>
    public string Origin { get; }

    /// <summary>In words, the options that decide which iterations follow from there.</summary>
    public string Path { get; }

    /// <summary>All of these and the stopping rules: whatever decides the trained policy.</summary>
    public string Training { get; }

    /// <summary>How many of a stage's draws training can reach. Those that are only simulated on come after them.</summary>
    private static int TrainingDraws(CaseData data, StageData stage)
    {
        Branch[][] fromCycle = stage == data.Stages[0] ? data.Wrap ?? [] : [];
        IEnumerable<Branch> ways = stage.Branches.Concat(fromCycle).SelectMany(fromNode => fromNode);
        return ways.Max(way => way.Draw) + 1;
    }

    private static string DescribePath(StudySettings study, bool highsOnly)
    {
        string cuts = study.MultiCut ? "multi" : "single";
        string path =
            study.Method == StudyMethod.Sddp
                ? $"sddp with seed = {study.Seed} and forward_paths = {study.ForwardPaths}"
                : $"ddp with cuts = {cuts}";
        if (study.Icf == IcfForm.Planes)
            path += ", with icf = exact";
        if (study.FlowCostsBreakTies)
            path += ", with flow_costs = tie_break";
        if (highsOnly)
            path += ", on HiGHS alone";
        return path;
    }

    private static string DescribeStoppingRules(StudySettings study)
    {
        var rules = study.Describe().Where(option => option.Name is "iterations" or "time_limit" or "gap" or "stall");
        return string.Join(", ", rules.Select(rule => $"{rule.Name} = {rule.Value}"));
    }

    /// <summary>Returns the hash of all that has been added so far.</summary>
    private string Flush(IncrementalHash hash)
    {
        hash.AppendData(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(numbers)));
        numbers.Clear();
        return Convert.ToHexStringLower(hash.GetCurrentHash(), 0, HashBytes);
    }

    private void AddBranches(Branch[][] branches)
    {
        foreach (Branch[] ways in branches)
        {
            numbers.Add(ways.Length);
            foreach (var (draw, probability, node) in ways)
                numbers.AddRange([draw, probability, node]);
        }
    }

    private void AddIntegers(StageProblem[] stages)
    {
        foreach (StageProblem stage in stages.Append(stages[0].Root?.Problem).OfType<StageProblem>())
            numbers.AddRange([stage.Integers.Length, .. stage.Integers]);
    }

    private void AddLp(StageLp lp, int draws)
    {
        Number[][] arrays = [lp.Cost, lp.Lower, lp.Upper, lp.RowLower, lp.RowUpper, lp.Value];
        foreach (Number[] array in arrays)
        {
            foreach (Number number in array)
                AddNumber(number, draws);
        }
        AddNumber(lp.Offset, draws);
        foreach (var coupling in lp.Couplings)
            AddNumber(coupling.Coefficient, draws);

        int[] indices = [.. lp.RowStart, .. lp.Column, .. lp.StateColumns];
        foreach (int index in indices)
            numbers.Add(index);
        foreach (var coupling in lp.Couplings)
            numbers.AddRange([coupling.Row, coupling.State]);
        numbers.AddRange(lp.Lazy?.Numbers ?? []);
    }

    /// <summary>A number that differs only in draws that are simulated on counts as a certain one.</summary>
    private void AddNumber(Number number, int draws)
    {
        // Adding zero turns -0 into 0, whose bytes differ.
        double first = number[0] + 0.0;
        numbers.Add(first);
        if (!number.IsRandom)
            return;

        int second = numbers.Count;
        for (int draw = 1; draw < draws; draw++)
            numbers.Add(number[draw] + 0.0);
        bool varies = CollectionsMarshal.AsSpan(numbers)[second..].ContainsAnyExcept(first);
        if (!varies)
            numbers.RemoveRange(second, draws - 1);
    }

    private void AddPolicy(PolicyData? policy, IncrementalHash hash)
    {
        foreach (PolicyStage stage in policy?.Stages ?? [])
        {
            numbers.AddRange([stage.Hour, stage.Floor, .. stage.Typical]);
            foreach (PolicyFunction node in stage.Nodes)
            {
                numbers.Add(node.Probability);
                foreach (double[] cut in node.Cuts.Concat(node.FeasibilityCuts))
                    numbers.AddRange(cut);
                Flush(hash);
            }
        }
    }
}
