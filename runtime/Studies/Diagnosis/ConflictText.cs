using System.Globalization;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Runtime.Studies.Diagnosis;

internal enum Imbalance
{
    None,
    Shortage,
    Surplus,
}

/// <summary>Words a conflict: each statement with its entity, time and amount, and the scenarios in which they meet.</summary>
internal sealed class ConflictText(CaseData data, ElasticForm form, Conflict conflict)
{
    private const int MostFindings = 20, MostPerLine = 3, MostOutcomes = 12, MostHistories = 3;

    private readonly ILookup<int, Instance> rows = conflict.Proof.ToLookup(row => row.Statement);

    /// <summary>Known once the findings are.</summary>
    public Imbalance Imbalance { get; private set; }

    /// <summary>The outcomes that lead to the conflict, as the end of a sentence; empty without scenarios.</summary>
    public string Scenarios()
    {
        HashSet<int> ends = [.. conflict.Proof.Select(row => row.Node)];
        ends.ExceptWith([.. ends.SelectMany(end => Lineage(end).Skip(1))]);
        string[] histories = [.. ends.Order().Select(History).Where(text => text.Length > 0).Distinct()];
        return histories.Length == 0 ? ""
            : $" after the outcomes {string.Join("; together with ", histories.Take(MostHistories))}{(histories.Length > MostHistories ? $"; and {histories.Length - MostHistories} more histories" : "")}";
    }

    /// <summary>In the order of the text. The many entities of one loop share a finding.</summary>
    public List<Finding> Findings()
    {
        int[][] groups =
        [
            .. conflict.Statements.Order().GroupBy(s => (LabelOf(s).At, LabelOf(s).Name))
                .OrderBy(group => (group.Key.At.File, group.Key.At.Line, group.Key.At.Column))
                .SelectMany(group => group.Count() > MostPerLine ? [[.. group]] : group.Chunk(1)),
        ];
        List<Finding> findings = [.. groups.Take(MostFindings).Select(Describe)];
        if (groups.Length > MostFindings)
            findings.Add(new Finding($"So are {groups.Skip(MostFindings).Sum(group => group.Length)} more limits."));
        findings.AddRange(Evaporation());
        if (!conflict.IsIrreducible)
            findings.Add(new Finding("The search was cut short for the size of the case, so fewer of these limits may already conflict."));
        return findings;
    }

    /// <summary>Six digits, rounded up so that the amount is enough.</summary>
    private static string Enough(double amount)
    {
        double digit = Math.Pow(10, Math.Floor(Math.Log10(amount)) - 5);
        return (Math.Ceiling(amount / digit - 1e-3) * digit).ToString("0.############", CultureInfo.InvariantCulture);
    }

    private static string Span(string noun, int[] sorted) =>
        sorted.Length == 1 ? $"{noun} {sorted[0] + 1}"
        : sorted[^1] - sorted[0] + 1 == sorted.Length ? $"{noun}s {sorted[0] + 1} to {sorted[^1] + 1}"
        : sorted.Length <= 6 ? $"{noun}s {string.Join(", ", sorted.Select(k => k + 1))}"
        : $"{sorted.Length} {noun}s from {sorted[0] + 1} to {sorted[^1] + 1}";

    private Label LabelOf(int statement) => form.Statements[statement].Label;

    /// <summary>Evaporation is data, not a limit, but it may be what takes the water that a plant's limits lack.</summary>
    private IEnumerable<Finding> Evaporation() => conflict.Statements
        .Select(statement => data.Parts[LabelOf(statement).Part])
        .Where(part => part.Stated?.Attributes.ContainsKey(ResultColumns.Evaporation) == true)
        .Distinct()
        .Take(MostPerLine)
        .Select(part => new Finding(
            $"The evaporation of {part.Name} goes on at its lowest storage too, as a line through that at its initial storage. "
                + "If that is what takes the water, lower the minimum storage, or give a smaller 'surface'.",
            part.Stated!.Attributes[ResultColumns.Evaporation]));

    private Finding Describe(int[] group)
    {
        Label label = LabelOf(group[0]);
        string name = data.Parts[label.Part].Name, others = group.Length > 1 ? $" and of {group.Length - 1} more" : "";
        string remedy = Remedy(group[0], group.Length > 1 ? $"that of {name}" : "it");
        return new Finding($"'{label.Name}' of {name}{others} is part of the conflict in {Time([.. group.SelectMany(s => rows[s])])}.{remedy}", label.At);
    }

    /// <summary>The least change that mends the whole case or, if there is none, this conflict. An equation's has a direction if one way is enough.</summary>
    private string Remedy(int statement, string it)
    {
        Label label = LabelOf(statement);
        Hold[][] attempts = form.IsEquation(rows[statement].First()) ? [[Hold.Lowered, Hold.Raised], [Hold.Elastic]] : [[Hold.Elastic]];
        bool triesAll = conflict.CanTryAll;
        foreach (bool forAll in triesAll ? [true, false] : (bool[])[false])
        {
            foreach (Hold[] ways in attempts)
            {
                var (way, amount) = ways.Select(way => (way, Amount: forAll ? conflict.AmountForAll(statement, way) : conflict.AmountForThis(statement, way))).MinBy(found => found.Amount ?? double.MaxValue);
                if (amount is not > 0)
                    continue;
                if (data.Parts[label.Part].KindName is PartKinds.Area or PartKinds.Bus && way != Hold.Elastic && Imbalance == Imbalance.None)
                    Imbalance = way == Hold.Lowered ? Imbalance.Shortage : Imbalance.Surplus;
                string change = label.Unit.Length == 0 && data.Parts[label.Part].KindName != "constraint" ? $"Dropping {it} alone"
                    : $"{way switch { Hold.Lowered => "Lowering", Hold.Raised => "Raising", _ => "Relaxing" }} {it} alone by {Enough(amount.Value)} {label.Unit}".TrimEnd();
                return $" {change} would {(forAll ? "do" : triesAll ? "end this conflict, but leave another" : "end this conflict")}.";
            }
        }
        return "";
    }

    /// <summary>Stages count on through the cycles of a cyclic horizon.</summary>
    private string Time(Instance[] where)
    {
        int[] stages = [.. where.Select(row => row.Node).Distinct().Select(node => Lineage(node).Count() - 1).Distinct().Order()], steps = [.. where.Select(row => row.Step).Distinct().Order()];
        bool all = steps[0] < 0 || steps.Length == data.Stages[form.Nodes[where[0].Node].Stage].StepHours.Length;
        return Span("stage", stages) + (all ? "" : data.Blocks.Length > 0 ? $", block {string.Join(" and ", steps.Select(data.StepName))}" : $", {Span("step", steps)}");
    }

    /// <summary>A node, and those before it back to the first stage.</summary>
    private IEnumerable<int> Lineage(int node)
    {
        for (; node >= 0; node = form.Nodes[node].Parent)
            yield return node;
    }

    private string History(int end)
    {
        List<(string Name, List<int> Stages)> runs = [];
        foreach (var (position, n) in Lineage(end).Reverse().Index())
        {
            TreeNode node = form.Nodes[n];
            string name = data.OutcomeName(node.Stage, node.Draw);
            if (runs is [.., var last] && last.Name == name)
                last.Stages.Add(position);
            else
                runs.Add((name, [position]));
        }
        runs.RemoveAll(run => run.Name.Length == 0);
        return (runs.Count > MostOutcomes ? "…, " : "") + string.Join(", ", runs.TakeLast(MostOutcomes).Select(run => $"{run.Name} in {Span("stage", [.. run.Stages])}"));
    }
}
