using HydroDsl.Runtime.Solvers.Mip;

namespace HydroDsl.Runtime.Studies.Diagnosis;

/// <summary>
/// An irreducible infeasible subset (IIS) of a case's statements: they cannot all hold, although any fewer of them can. The duals of an
/// elastic relaxation name some that conflict, and a deletion filter then leaves out those that are not needed, half at a time.
/// </summary>
internal sealed class Conflict
{
    /// <summary>A total violation below this counts as none.</summary>
    private const double ViolationTolerance = 1e-7;

    /// <summary>
    /// In the units of <see cref="ElasticForm.Work"/>: some thousand LPs of a small case, or about a hundred of a national one.
    /// </summary>
    private const long MaxSearchWork = 20_000_000;

    /// <summary>Finding the amounts that would mend the case may take as much again.</summary>
    private const long MaxTotalWork = 2 * MaxSearchWork;

    private readonly ElasticForm form;

    /// <summary>Physics is blamed only if it fails without any stated limit.</summary>
    private readonly bool blamesPhysics;

    /// <summary>Whether the conflict is one of the MILP, in which units are wholly on or off.</summary>
    private readonly bool isInteger;

    /// <summary>By node, whether the proof needs it or one after it. The others are left out of the search.</summary>
    private readonly bool[] isNodeNeeded;

    private Conflict(ElasticForm form, bool blamesPhysics, bool isInteger)
    {
        this.form = form;
        this.blamesPhysics = blamesPhysics;
        this.isInteger = isInteger;
        isNodeNeeded = Array.ConvertAll(form.Nodes, _ => true);
    }

    /// <summary>The rows that prove the conflict.</summary>
    public StatementRow[] Proof { get; private set; } = [];

    /// <summary>False if the search ran out of work before it had tried to leave out each statement.</summary>
    public bool IsIrreducible { get; private set; } = true;

    /// <summary>Whether there is work left for <see cref="AmountToMendCase"/>.</summary>
    public bool CanTryWholeCase => form.Work < MaxTotalWork;

    public int[] Statements => [.. Proof.Select(row => row.Statement).Distinct()];

    /// <summary>Null if the form is feasible, or is not shown to be otherwise.</summary>
    /// <param name="isInteger">Whether the binaries must be 0 or 1.</param>
    public static Conflict? Find(ElasticForm form, bool isInteger)
    {
        Conflict? linear = FindLinear(form);
        if (!isInteger || linear is { blamesPhysics: true } or { IsIrreducible: false })
            return linear;
        return FindInteger(form, linear) ?? linear;
    }

    /// <summary>By how much a statement must give way for the whole form to be feasible; null if no amount is enough.</summary>
    public double? AmountToMendCase(int statement, Hold way)
    {
        // HiGHS can take a hundred times as long to show that a large LP is infeasible, so that is first asked of one that never is.
        Hold OthersElastic(StatementRow row)
        {
            if (row.Statement == statement)
                return way;
            return form.IsStated(row) || blamesPhysics ? Hold.Elastic : Hold.Firm;
        }

        Relaxation? others = form.Relax(OthersElastic, unpriced: statement);
        if (others is not { Violation: <= ViolationTolerance })
            return null;
        return form.UnitOf(statement) * MinViolation(row => row.Statement == statement ? way : Hold.Firm);
    }

    /// <summary>By how much a statement must give way for the others of this conflict to hold; null if no amount is enough.</summary>
    public double? AmountToEndConflict(int statement, Hold way)
    {
        HashSet<int> members = [.. Statements];
        Hold AsSuspect(StatementRow row)
        {
            if (row.Statement == statement)
                return way;
            return members.Contains(row.Statement) ? Hold.Firm : Hold.Dropped;
        }

        return form.UnitOf(statement) * MinViolation(row => HoldOf(row, AsSuspect(row)));
    }

    private static Conflict? FindLinear(ElasticForm form)
    {
        Relaxation? ofLimits = form.Relax(row => form.IsStated(row) ? Hold.Elastic : Hold.Firm);
        bool blamesPhysics = ofLimits is null;
        Relaxation? relaxation = ofLimits ?? form.Relax(row => form.IsStated(row) ? Hold.Dropped : Hold.Elastic);
        if (relaxation is not { Violation: > ViolationTolerance })
            return null;

        Conflict Filter(int[] order)
        {
            var conflict = new Conflict(form, blamesPhysics, isInteger: false);
            conflict.Accept(relaxation);
            conflict.LeaveOutHalves(order);
            return conflict;
        }

        // A case may have several conflicts. The earliest is tried first, then the latest, and the smaller is kept.
        int[] suspects = [.. relaxation.Binding.Select(row => row.Statement).Distinct()];
        Conflict earliest = Filter([.. Enumerable.Reverse(suspects)]);
        bool mayHaveAnother = earliest.IsIrreducible && earliest.Statements.Length < suspects.Length;
        if (!mayHaveAnother)
            return earliest;
        Conflict latest = Filter(suspects);
        return latest.IsIrreducible && latest.Statements.Length < earliest.Statements.Length ? latest : earliest;
    }

    /// <summary>A MILP has no duals, so the deletion filter does all the work: first on whole statements, then on their rows.</summary>
    /// <param name="linear">The conflict of the LP relaxation, if it has one. The MILP's is then sought among its statements.</param>
    private static Conflict? FindInteger(ElasticForm form, Conflict? linear)
    {
        HashSet<int>? members = linear is null ? null : [.. linear.Statements];
        StatementRow[] rows = [.. form.Rows.Where(row => members?.Contains(row.Statement) ?? form.IsStated(row))];
        var conflict = new Conflict(form, blamesPhysics: false, isInteger: true) { Proof = rows };
        if (linear is null && !conflict.IsIntegerInfeasible(rows))
            return null;

        StatementRow[][] byStatement = [.. rows.GroupBy(row => row.Statement).Select(statement => statement.ToArray())];
        conflict.LeaveOutRows(byStatement);
        if (!conflict.IsIrreducible || conflict.Proof.Length == 0)
            return null;

        // The statements are settled. What is left only makes their times more exact, so it may run out of work.
        StatementRow[][] latestFirst = [.. conflict.Proof.OrderByDescending(row => (row.Node, row.Step)).Chunk(1)];
        conflict.LeaveOutRows(latestFirst);
        conflict.IsIrreducible = true;
        return conflict;
    }

    private double? MinViolation(Func<StatementRow, Hold> holdOf) =>
        isInteger ? form.RelaxInteger(holdOf).Violation : form.Relax(holdOf)?.Violation;

    /// <param name="asSuspect">How the row is held if it is of the sort that is blamed.</param>
    private Hold HoldOf(StatementRow row, Hold asSuspect)
    {
        if (!isNodeNeeded[row.Node])
            return Hold.Dropped;
        if (form.IsStated(row))
            return blamesPhysics ? Hold.Dropped : asSuspect;
        return blamesPhysics ? asSuspect : Hold.Firm;
    }

    /// <summary>Takes a relaxation's binding rows as the proof.</summary>
    private void Accept(Relaxation relaxation)
    {
        Proof = relaxation.Binding;
        Array.Clear(isNodeNeeded);
        foreach (StatementRow row in Proof)
            isNodeNeeded[row.Node] = true;
        for (int n = isNodeNeeded.Length - 1; n >= 0; n--)
        {
            int parent = form.Nodes[n].Parent;
            if (isNodeNeeded[n] && parent >= 0)
                isNodeNeeded[parent] = true;
        }
    }

    /// <summary>Leaves out some statements if the rest still conflict, and else tries each half of them.</summary>
    private void LeaveOut(int[] statements)
    {
        HashSet<int> rest = [.. Statements];
        int[] group = Array.FindAll(statements, rest.Contains);
        rest.ExceptWith(group);
        if (group.Length == 0)
            return;
        IsIrreducible &= form.Work < MaxSearchWork;
        if (!IsIrreducible)
            return;

        Hold OnlyRest(StatementRow row) => HoldOf(row, rest.Contains(row.Statement) ? Hold.Elastic : Hold.Dropped);
        Relaxation? without = rest.Count > 0 ? form.Relax(OnlyRest) : null;
        if (without is { Violation: > ViolationTolerance })
            Accept(without);
        else if (group.Length > 1)
            LeaveOutHalves(group);
    }

    private void LeaveOutHalves(int[] statements)
    {
        int half = statements.Length / 2;
        LeaveOut(statements[..half]);
        LeaveOut(statements[half..]);
    }

    /// <summary>Leaves out some groups of rows if the MILP stays infeasible without them, and else tries each half of them.</summary>
    private void LeaveOutRows(StatementRow[][] groups)
    {
        if (groups.Length == 0)
            return;
        IsIrreducible &= form.Work < MaxSearchWork;
        if (!IsIrreducible)
            return;

        StatementRow[] rest = [.. Proof.Except(groups.SelectMany(group => group))];
        bool stillConflicts = IsIntegerInfeasible(rest);
        if (stillConflicts)
        {
            Proof = rest;
        }
        else if (groups.Length > 1)
        {
            int half = groups.Length / 2;
            LeaveOutRows(groups[..half]);
            LeaveOutRows(groups[half..]);
        }
    }

    private bool IsIntegerInfeasible(StatementRow[] rows)
    {
        HashSet<StatementRow> held = [.. rows];
        var (status, _) = form.RelaxInteger(row => HoldOf(row, held.Contains(row) ? Hold.Firm : Hold.Dropped));
        return status == MipStatus.Infeasible;
    }
}
