using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Runtime.Studies.Diagnosis;

/// <summary>Says when rows of a tree apply: in which stages and steps, and after which outcomes.</summary>
internal sealed class ConflictTimes(CaseData data, TreeNode[] nodes)
{
    // Longer lists are cut short.
    private const int MaxHistories = 3;
    private const int MaxOutcomes = 12;
    private const int MaxListedNumbers = 6;

    /// <summary>As in "stages 2 to 4, block peak". Stages count on through the cycles of a cyclic horizon.</summary>
    public string StagesAndSteps(StatementRow[] rows)
    {
        IEnumerable<int> rowNodes = rows.Select(row => row.Node).Distinct();
        int[] positions = [.. rowNodes.Select(node => Lineage(node).Count() - 1).Distinct().Order()];
        string stages = Enumerate("stage", positions);

        int[] steps = [.. rows.Select(row => row.Step).Distinct().Order()];
        int stepsInStage = data.Stages[nodes[rows[0].Node].Stage].StepHours.Length;
        bool coversStage = steps[0] < 0 || steps.Length == stepsInStage;
        if (coversStage)
            return stages;
        if (data.Blocks.Length > 0)
            return $"{stages}, block {string.Join(" and ", steps.Select(data.StepName))}";
        return $"{stages}, {Enumerate("step", steps)}";
    }

    /// <summary>The outcomes that lead to the rows, as the end of a sentence; empty without scenarios.</summary>
    public string Outcomes(StatementRow[] rows)
    {
        HashSet<int> lastNodes = [.. rows.Select(row => row.Node)];
        int[] ancestors = [.. lastNodes.SelectMany(node => Lineage(node).Skip(1))];
        lastNodes.ExceptWith(ancestors);
        string[] histories = [.. lastNodes.Order().Select(History).Where(text => text.Length > 0).Distinct()];
        if (histories.Length == 0)
            return "";

        string listed = string.Join("; together with ", histories.Take(MaxHistories));
        string more = histories.Length > MaxHistories ? $"; and {histories.Length - MaxHistories} more histories" : "";
        return $" after the outcomes {listed}{more}";
    }

    /// <summary>Words some indices, which users count from 1.</summary>
    private static string Enumerate(string noun, int[] sorted)
    {
        int first = sorted[0] + 1;
        int last = sorted[^1] + 1;
        if (sorted.Length == 1)
            return $"{noun} {first}";
        if (last - first + 1 == sorted.Length)
            return $"{noun}s {first} to {last}";
        if (sorted.Length <= MaxListedNumbers)
            return $"{noun}s {string.Join(", ", sorted.Select(k => k + 1))}";
        return $"{sorted.Length} {noun}s from {first} to {last}";
    }

    /// <summary>A node, and those before it back to the first stage.</summary>
    private IEnumerable<int> Lineage(int node)
    {
        for (; node >= 0; node = nodes[node].Parent)
            yield return node;
    }

    /// <summary>As in "wet in stage 1, dry in stages 2 to 4".</summary>
    private string History(int lastNode)
    {
        List<Spell> spells = [];
        foreach (var (position, n) in Lineage(lastNode).Reverse().Index())
        {
            string outcome = data.OutcomeName(nodes[n].Stage, nodes[n].Draw);
            if (spells.Count > 0 && spells[^1].Outcome == outcome)
                spells[^1].Positions.Add(position);
            else
                spells.Add(new Spell(outcome, [position]));
        }
        spells.RemoveAll(spell => spell.Outcome.Length == 0);

        IEnumerable<string> latest = spells.TakeLast(MaxOutcomes).Select(spell => spell.Text);
        string omission = spells.Count > MaxOutcomes ? "…, " : "";
        return omission + string.Join(", ", latest);
    }

    /// <summary>Consecutive stages with the same outcome.</summary>
    private sealed record Spell(string Outcome, List<int> Positions)
    {
        public string Text => $"{Outcome} in {Enumerate("stage", [.. Positions])}";
    }
}
