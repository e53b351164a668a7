using HydroDsl.Runtime.Solvers.Mip;

namespace HydroDsl.Runtime.Studies.Diagnosis;

/// <summary>
/// Statements that cannot all hold, although any fewer of them can. The duals of the least relaxation name some that conflict, and
/// those that are not needed are then left out, half at a time.
/// </summary>
internal sealed class Conflict
{
    private const double Negligible = 1e-7;

    /// <summary>In the units of <see cref="ElasticForm.Work"/>: some thousand LPs of a small case, or about a hundred of a national one.</summary>
    private const long MostWork = 20_000_000;

    private readonly ElasticForm form;

    /// <summary>Physics is blamed only if it fails without any stated limit.</summary>
    private readonly bool blamesPhysics;

    /// <summary>The nodes that the proof needs, with those before them. The others are left out of the search.</summary>
    private bool[] nodes;

    private bool isWhole;

    private Conflict(ElasticForm form, bool blamesPhysics) => (this.form, this.blamesPhysics, nodes) = (form, blamesPhysics, [.. form.Nodes.Select(_ => true)]);

    /// <summary>The rows that prove the conflict.</summary>
    public Instance[] Proof { get; private set; } = [];

    /// <summary>False if the search ran out of work before it had tried to leave out each statement.</summary>
    public bool IsIrreducible { get; private set; } = true;

    /// <summary>Whether there is work left to try amounts on the whole form.</summary>
    public bool CanTryAll => form.Work < 2 * MostWork;

    public int[] Statements => [.. Proof.Select(row => row.Statement).Distinct()];

    /// <summary>Null if the form is feasible, or is not shown to be otherwise.</summary>
    /// <param name="isWhole">Whether units are wholly on or off. Duals then prove nothing, and rows are left out one stretch of time after another.</param>
    public static Conflict? Find(ElasticForm form, bool isWhole)
    {
        Conflict? conflict = FindLinear(form);
        if (!isWhole || conflict is { blamesPhysics: true } or { IsIrreducible: false })
            return conflict;
        HashSet<int>? members = conflict is null ? null : [.. conflict.Statements];
        Instance[] rows = [.. form.Instances.Where(row => members?.Contains(row.Statement) ?? form.Statements[row.Statement].IsStated)];
        var whole = new Conflict(form, blamesPhysics: false) { isWhole = true, Proof = rows };
        if (conflict is null && !whole.FailsWhole(rows))
            return null;
        whole.LeaveOutWhole([.. rows.GroupBy(row => row.Statement).Select(statement => statement.ToArray())]);
        if (!whole.IsIrreducible || whole.Proof.Length == 0)
            return conflict;

        // The statements are settled. What is left only makes their times more exact.
        whole.LeaveOutWhole([.. whole.Proof.OrderByDescending(row => (row.Node, row.Step)).Chunk(1)]);
        whole.IsIrreducible = true;
        return whole;
    }

    /// <summary>By how much a statement must give way for the whole form to be feasible; null if no amount is enough.</summary>
    public double? AmountForAll(int statement, Hold way)
    {
        // HiGHS can take a hundred times as long to show that a large LP is infeasible, so that is first asked of one that never is.
        Hold Others(Instance row) => form.Statements[row.Statement].IsStated || blamesPhysics ? Hold.Elastic : Hold.Firm;
        return form.Relax(row => row.Statement == statement ? way : Others(row), free: statement) is { Breach: <= Negligible }
            ? form.UnitOf(statement) * Breach(row => row.Statement == statement ? way : Hold.Firm)
            : null;
    }

    /// <summary>By how much it must give way for the statements of this conflict to hold.</summary>
    public double? AmountForThis(int statement, Hold way)
    {
        HashSet<int> members = [.. Statements];
        Hold AsSuspect(Instance row) => row.Statement == statement ? way : members.Contains(row.Statement) ? Hold.Firm : Hold.Dropped;
        return form.UnitOf(statement) * Breach(row => HoldOf(row, AsSuspect(row)));
    }

    private static Conflict? FindLinear(ElasticForm form)
    {
        Relaxation? first = form.Relax(row => form.Statements[row.Statement].IsStated ? Hold.Elastic : Hold.Firm);
        bool physics = first is null;
        first ??= form.Relax(row => form.Statements[row.Statement].IsStated ? Hold.Dropped : Hold.Elastic);
        if (first is not { Breach: > Negligible })
            return null;

        // A case may have several conflicts. The earliest is tried first, then the latest, and the smaller is kept.
        int[] suspects = [.. first.Binding.Select(row => row.Statement).Distinct()];
        Conflict Search(int[] order)
        {
            var conflict = new Conflict(form, physics);
            conflict.Accept(first);
            conflict.LeaveOut(order[..(order.Length / 2)]);
            conflict.LeaveOut(order[(order.Length / 2)..]);
            return conflict;
        }

        Conflict early = Search([.. Enumerable.Reverse(suspects)]);
        return early.IsIrreducible && early.Statements.Length < suspects.Length && Search(suspects) is { IsIrreducible: true } late && late.Statements.Length < early.Statements.Length ? late : early;
    }

    private double? Breach(Func<Instance, Hold> holdOf) => isWhole ? form.RelaxWhole(holdOf).Breach : form.Relax(holdOf)?.Breach;

    /// <param name="asSuspect">How the row is held if it is of the sort that is blamed.</param>
    private Hold HoldOf(Instance row, Hold asSuspect) =>
        !nodes[row.Node] ? Hold.Dropped : form.Statements[row.Statement].IsStated != blamesPhysics ? asSuspect : blamesPhysics ? Hold.Dropped : Hold.Firm;

    private void Accept(Relaxation relaxation)
    {
        (Proof, nodes) = (relaxation.Binding, new bool[nodes.Length]);
        foreach (Instance row in Proof)
            nodes[row.Node] = true;
        for (int n = nodes.Length - 1; n >= 0; n--)
        {
            if (nodes[n] && form.Nodes[n].Parent >= 0)
                nodes[form.Nodes[n].Parent] = true;
        }
    }

    private void LeaveOut(int[] group)
    {
        HashSet<int> rest = [.. Statements];
        group = Array.FindAll(group, rest.Remove);
        if (group.Length == 0 || !(IsIrreducible &= form.Work < MostWork))
            return;
        if (rest.Count > 0 && form.Relax(row => HoldOf(row, rest.Contains(row.Statement) ? Hold.Elastic : Hold.Dropped)) is { Breach: > Negligible } still)
        {
            Accept(still);
        }
        else if (group.Length > 1)
        {
            LeaveOut(group[..(group.Length / 2)]);
            LeaveOut(group[(group.Length / 2)..]);
        }
    }

    private bool FailsWhole(Instance[] rows)
    {
        HashSet<Instance> held = [.. rows];
        return form.RelaxWhole(row => HoldOf(row, held.Contains(row) ? Hold.Firm : Hold.Dropped)).Status == MipStatus.Infeasible;
    }

    private void LeaveOutWhole(Instance[][] groups)
    {
        if (groups.Length == 0 || !(IsIrreducible &= form.Work < MostWork))
            return;
        Instance[] rest = [.. Proof.Except(groups.SelectMany(group => group))];
        if (FailsWhole(rest))
        {
            Proof = rest;
        }
        else if (groups.Length > 1)
        {
            LeaveOutWhole(groups[..(groups.Length / 2)]);
            LeaveOutWhole(groups[(groups.Length / 2)..]);
        }
    }
}
