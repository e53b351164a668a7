using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Stages;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Policies;

/// <summary>Identifies what a study solves. It is taken of the LPs' numbers, so comments and layout do not change it.</summary>
internal sealed class Fingerprint
{
    private readonly List<double> numbers = [];

    public Fingerprint(CaseData data, StageProblem[] stages, bool highsOnly)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        hash.AppendData(Encoding.UTF8.GetBytes($"{data.Start?.DayNumber} {string.Join(' ', PolicyStates.Of(data, stages))}"));
        foreach (var (stage, problem) in data.Stages.Zip(stages))
        {
            numbers.AddRange([stage.StepHours.Sum(), stage.Discount, stage.Risk?.Tail ?? 1, stage.Risk?.Weight ?? 0]);
            Add(stage.Branches);
            Add(problem.Lp, 1 + stage.Branches.Concat(stage == data.Stages[0] ? data.Wrap ?? [] : []).SelectMany(ways => ways).Max(way => way.Draw));
            Flush(hash);
        }
        numbers.AddRange(stages[0].InitialState);
        Add(data.Wrap ?? []);
        Add(data.Terminal, hash);
        Problem = Flush(hash);

        Add(data.StartFrom, hash);
        Origin = Flush(hash);
        StudySettings study = data.Study;
        Path = study.MethodName == "sddp" ? $"sddp with seed = {study.Seed} and forward_paths = {study.ForwardPaths}" : $"ddp with cuts = {(study.MultiCut ? "multi" : "single")}";
        Path += study.Icf == IcfForm.Planes ? ", with icf = exact" : "";
        Path += study.FlowCostsBreakTies ? ", with flow_costs = tie_break" : "";
        Path += highsOnly ? ", on HiGHS alone" : "";
        Training = $"{Origin} {Path}; {string.Join(", ", study.Describe().Where(option => option.Name is "iterations" or "time_limit" or "gap" or "stall").Select(o => $"{o.Name} = {o.Value}"))}";
    }

    /// <summary>The problem that cuts are valid for. Scenarios that are only simulated on are not part of it.</summary>
    public string Problem { get; }

    /// <summary>The problem, with the policy that training starts from.</summary>
    public string Origin { get; }

    /// <summary>In words, the options that decide which iterations follow from there.</summary>
    public string Path { get; }

    /// <summary>All of these and the stopping rules: whatever decides the trained policy.</summary>
    public string Training { get; }

    private string Flush(IncrementalHash hash)
    {
        hash.AppendData(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(numbers)));
        numbers.Clear();
        return Convert.ToHexStringLower(hash.GetCurrentHash(), 0, 16);
    }

    private void Add(Branch[][] branches)
    {
        foreach (Branch[] ways in branches)
        {
            numbers.Add(ways.Length);
            foreach (var (draw, probability, node) in ways)
                numbers.AddRange([draw, probability, node]);
        }
    }

    private void Add(StageLp lp, int draws)
    {
        foreach (Number[] array in (Number[][])[lp.Cost, lp.Lower, lp.Upper, lp.RowLower, lp.RowUpper, lp.Value, [lp.Offset], Array.ConvertAll(lp.Couplings, c => c.Coefficient)])
        {
            foreach (Number number in array)
            {
                int start = numbers.Count;
                for (int draw = 0; draw < (number.IsRandom ? draws : 1); draw++)
                    numbers.Add(number[draw] + 0.0);
                if (number.IsRandom && !CollectionsMarshal.AsSpan(numbers)[start..].ContainsAnyExcept(numbers[start]))
                    numbers.RemoveRange(start + 1, draws - 1);
            }
        }
        foreach (int index in (int[])[.. lp.RowStart, .. lp.Column, .. lp.StateColumns, .. lp.Couplings.SelectMany(c => new[] { c.Row, c.State })])
            numbers.Add(index);
        numbers.AddRange(lp.Lazy?.Numbers ?? []);
    }

    private void Add(PolicyData? policy, IncrementalHash hash)
    {
        foreach (PolicyStage stage in policy?.Stages ?? [])
        {
            numbers.AddRange([stage.Hour, stage.Floor, .. stage.Typical]);
            foreach (PolicyFunction node in stage.Nodes)
            {
                numbers.AddRange([node.Probability, .. node.Cuts.Concat(node.FeasibilityCuts).SelectMany(cut => cut)]);
                Flush(hash);
            }
        }
    }
}
