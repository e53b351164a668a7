using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Modeling.Stages;

/// <summary>
/// Keeps early decisions from depending on their stage's outcome. Each becomes a state that the stage before chooses, and that its own
/// stage must follow and pay for. What is decided once is handed on unchanged. A <see cref="RootProblem"/> chooses for the first stage.
/// </summary>
internal sealed class Nonanticipativity
{
    private readonly CaseData data;
    private readonly StageProblem[] stages;
    private readonly PolicyStage? terminal;

    /// <summary>What the terminal policy leaves to be chosen when the horizon ends, by part and state.</summary>
    private readonly ILookup<(string Part, string Name), PolicyChoice> terminalChoices;

    private readonly int givenStates;

    /// <summary>The added states. Every stage has them all, so one that is followed by fewer steps holds some at zero.</summary>
    private readonly Slot[] slots;

    private Nonanticipativity(CaseData data, StageProblem[] stages, PolicyStage? terminal)
    {
        this.data = data;
        this.stages = stages;
        this.terminal = terminal;
        terminalChoices = (terminal?.Choices ?? []).ToLookup(choice => (choice.Part, choice.Name));
        givenStates = stages[0].InitialState.Length;
        slots = [.. Enumerable.Range(0, stages[0].Early.Length).SelectMany(SlotsOf)];
    }

    /// <summary>Whether there is anything to be known later, or a policy that may have been trained so.</summary>
    private bool IsUncertain =>
        data.Terminal is not null || data.StartFrom is not null || Array.Exists(data.Stages, stage => stage.Draws.Length > 1);

    /// <param name="terminal">The stage of the terminal policy that ends with the horizon.</param>
    public static StageProblem[] Impose(CaseData data, StageProblem[] stages, PolicyStage? terminal)
    {
        var rules = new Nonanticipativity(data, stages, terminal);
        if (rules.slots.Length == 0)
            return stages;

        StageProblem[] extended = [.. Enumerable.Range(0, stages.Length).Select(rules.Extend)];
        extended[0] = extended[0] with { Root = rules.BuildRoot() };
        return extended;
    }

    /// <summary>A column's bounds in all the draws that may follow some node. If they cross, the column's own stage will say so.</summary>
    private static (double Lower, double Upper) RangeOf(StageLp lp, int column, Branch[][] branchesByNode)
    {
        Branch[][] nodes = Array.FindAll(branchesByNode, branches => branches.Length > 0);
        double lower = nodes.Min(branches => branches.Max(branch => lp.Lower[column][branch.Draw]));
        double upper = nodes.Max(branches => branches.Min(branch => lp.Upper[column][branch.Draw]));
        return (lower, Math.Max(lower, upper));
    }

    private IEnumerable<Slot> SlotsOf(int decision)
    {
        var (columns, isOnce) = stages[0].Early[decision];
        Label label = stages[0].Columns[columns[0]] with { Role = Role.Other, Step = -1 };
        if (isOnce)
        {
            yield return new Slot(decision, Step: 0, IsOnce: true, label);
            yield break;
        }
        if (!IsUncertain)
            yield break;

        Slot SlotAt(int step) => new(decision, step, IsOnce: false, label with { Name = StateNames.Next(label.Name, step) });
        int maxSteps = stages.Max(stage => stage.Early[decision].Columns.Length);
        for (int step = 0; step < maxSteps || TerminalChoice(SlotAt(step)) is not null; step++)
            yield return SlotAt(step);
    }

    private PolicyChoice? TerminalChoice(Slot slot) =>
        terminalChoices[(data.Parts[slot.Label.Part].Name, slot.Label.Name)].FirstOrDefault();

    /// <summary>Null if the stage has no such step.</summary>
    private int? ColumnOf(int t, Slot slot)
    {
        int[] columns = stages[t].Early[slot.Decision].Columns;
        return slot.Step < columns.Length ? columns[slot.Step] : null;
    }

    private StageProblem Extend(int t)
    {
        var stage = new StageExtension(stages[t]);
        FollowChoices(stage, t);
        if (t + 1 < stages.Length)
            ChooseFor(stage, t, next: t + 1, data.Stages[t + 1].Branches);
        else if (data.Wrap is { } wrap)
            ChooseFor(stage, t, next: 0, wrap);
        else
            ChooseForTerminalPolicy(stage, t);
        return stage.Build();
    }

    private RootProblem BuildRoot()
    {
        StageProblem first = stages[0];
        var root = new StageExtension();
        foreach (var (column, initial) in first.Lp.StateColumns.Zip(first.InitialState))
            root.StateColumns.Add(root.AddColumn(first.Columns[column], initial, initial));
        ChooseFor(root, t: null, next: 0, data.Stages[0].Branches);

        StageProblem problem = root.Build();
        return new RootProblem(problem with { Lp = problem.Lp with { StatedPrice = first.Lp.TypicalPrice } }, givenStates);
    }

    /// <summary>Sets each early decision equal to its incoming state. It is then integer if the choice was.</summary>
    private void FollowChoices(StageExtension stage, int t)
    {
        HashSet<int> followers = [];
        foreach (var (k, slot) in slots.Index())
        {
            if (ColumnOf(t, slot) is not { } column)
                continue;
            Label label = stages[t].Columns[column];
            stage.AddRow(label with { Role = Role.Other, Name = slot.IsOnce ? "decided_once" : "decided_before" }, RowKind.Physics, 0, 0);
            stage.AddEntry(column, 1);
            stage.AddCoupling(givenStates + k, -1);
            followers.Add(column);
        }
        followers.ExceptWith(stages[t].Binaries);
        stage.Integers.RemoveAll(followers.Contains);
    }

    /// <summary>Adds the states, as choices within the bounds that they have in the next stage.</summary>
    /// <param name="t">The stage that chooses; null for the root.</param>
    private void ChooseFor(StageExtension stage, int? t, int next, Branch[][] branchesByNode)
    {
        Dictionary<int, int> choices = [];
        foreach (Slot slot in slots)
        {
            if (slot.IsOnce && t is not null)
            {
                stage.StateColumns.Add(ColumnOf(t.Value, slot)!.Value);
            }
            else if (ColumnOf(next, slot) is { } column)
            {
                var (lower, upper) = RangeOf(stages[next].Lp, column, branchesByNode);
                choices[column] = AddChoice(stage, slot, lower, upper);
            }
            else
            {
                AddChoice(stage, slot, 0, 0);
            }
        }

        // An extensive form has the next stage's rows anyway.
        if (data.Study.Traits.MakesPolicy)
            SwitchingRows.Copy(stages[next], stage, choices);
    }

    /// <summary>The policy's cuts value what is chosen for the stage after the horizon. Without them, nothing is chosen.</summary>
    private void ChooseForTerminalPolicy(StageExtension stage, int t)
    {
        Dictionary<int, int> choices = [];
        foreach (Slot slot in slots)
        {
            if (slot.IsOnce)
            {
                stage.StateColumns.Add(ColumnOf(t, slot)!.Value);
            }
            else if (TerminalChoice(slot) is { } choice)
            {
                int chosen = AddChoice(stage, slot, choice.Lower ?? double.NegativeInfinity, choice.Upper ?? double.PositiveInfinity);
                if (ColumnOf(t, slot) is { } column)
                    choices[column] = chosen;
            }
            else
            {
                AddChoice(stage, slot, 0, 0);
            }
        }

        // The policy's next stage switches its units as this one does, if its steps are as long.
        if (terminal is { SlotHours: { } slotHours, UnevenSlots: null } && !data.Stages[t].StepHours.ContainsAnyExcept(slotHours))
            SwitchingRows.Copy(stages[t], stage, choices);
    }

    private int AddChoice(StageExtension stage, Slot slot, double lower, double upper)
    {
        int decision = stages[0].Early[slot.Decision].Columns[0];
        int choice = stage.AddColumn(slot.Label, lower, upper);
        stage.StateColumns.Add(choice);
        if (stages[0].Free[decision])
            stage.MakeFree(choice);
        if (stages[0].Integers.Contains(decision))
            stage.Integers.Add(choice);
        return choice;
    }

    /// <summary>The state that holds one step of an early decision.</summary>
    private sealed record Slot(int Decision, int Step, bool IsOnce, Label Label);
}
