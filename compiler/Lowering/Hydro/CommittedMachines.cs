using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.Thermal;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;
using static HydroDsl.Compiler.Diagnostics.NoticeText;

namespace HydroDsl.Compiler.Lowering.Hydro;

/// <summary>Some machines of one group, which are counted together.</summary>
/// <param name="Group">The group's place among the plant's, counted from 0.</param>
/// <param name="First">The first one's place in its group, counted from 0. Those that are on before the horizon come first.</param>
internal sealed record MachineRange(int Group, int First, int Count)
{
    /// <summary>How many of the first so many machines of the group are among these.</summary>
    public int ShareOf(int machines) => Math.Clamp(machines - First, 0, Count);
}

/// <summary>Like machines of a hydro plant, as a part of their own that decides how many of them run.</summary>
internal sealed class CommittedMachines(Component part, Component plant, MachineRange range, MachineOutages outages)
    : SwitchedUnit(part, part.Entity)
{
    /// <summary>The attributes that the audit checks a schedule against.</summary>
    private static readonly string[] AuditedAttributes = [DataKeys.MinUp, DataKeys.MinDown, DataKeys.InitialTime];

    public override int Count => range.Count;

    public override int InitiallyOn => range.ShareOf(Machines.InitiallyOn(Commitment));

    public override int[] KeptOn => Array.ConvertAll(outages.KeptOn(range.Group), range.ShareOf);

    protected override string NoticeName => plant.Name;

    private TextSpan At => Commitment.Site.Span;

    /// <param name="running">The plant's account for the running machines of this group.</param>
    public void Lower(AccountRef running)
    {
        VariableRef on = DeclareOn();
        Plant.AddResult(ResultColumns.On, ModelUnits.Plain, on);
        LimitToAvailable(on);
        Plant.AddCost(CostHeadings.NoLoad, Attribute(DataKeys.NoLoadCost) * Expr.Hours * on);
        Plant.Send(Plant.Link(MachineKeys.Plant, plant), running, on);
        KeepSizeForAudit();
        if (!Machines.IsSwitched(Commitment))
            return;

        AddNotices();
        if (!IsChronological)
            return;
        Switching.Add(this, on).Report();
        KeepForAudit(AuditedAttributes);
        KeepForAudit(MachineKeys.InitialOn, new Quantity(InitiallyOn), ModelUnits.Plain);
        Data keptOn = Plant.Context.StepSeries(KeptOn.Select(kept => (double)kept), ModelUnits.Plain);
        KeepForAudit(MachineKeys.KeptOn, keptOn, ModelUnits.Plain);
    }

    /// <summary>A count is a sum of binaries in falling order, so that each count has one spelling.</summary>
    private VariableRef DeclareOn()
    {
        if (Count == 1)
            return Plant.AddBinary(Role.On, ResultColumns.On, At);
        VariableRef on = Plant.AddVariable(Role.On, ResultColumns.On, ModelUnits.Plain, at: At);
        if (!Plant.Context.KeepsIntegers)
        {
            DataRef count = Plant.Scalar("max_on", Count, ModelUnits.Plain, SpanOf(MachineKeys.Count));
            Plant.AddLimit(count.Name, ModelUnits.Plain, on <= count, at: SpanOf(MachineKeys.Count));
            return on;
        }

        VariableRef[] atLeast = [.. Enumerable.Range(1, Count).Select(count => Plant.AddBinary(Role.Other, $"at_least_{count}", At))];
        Expr sum = atLeast.Aggregate((Expr)0, (total, binary) => total + binary);
        Plant.AddPhysics(Role.Other, "machines_on", ModelUnits.Plain, on.EqualTo(sum), at: At);
        foreach (var (fewer, more) in atLeast.Zip(atLeast.Skip(1)))
            Plant.AddPhysics(Role.Other, more.Name, ModelUnits.Plain, more <= fewer, at: At);
        return on;
    }

    /// <summary>The plant's flow limits do the same, but not for machines that may be on without any flow.</summary>
    private void LimitToAvailable(VariableRef on)
    {
        string? cause = Array.Find(["availability", DataKeys.InService], plant.Entity.Has);
        TextSpan at = cause is null ? plant.BoundsOf(ResultColumns.Turbine)[0].Site.Span : plant.SpanOf(cause);
        double[] maxOn = Array.ConvertAll(outages.MaxOn(range.Group), machines => (double)Math.Min(machines, Count));
        Datum? canRunByOutcome = outages.CanRunByOutcome();
        if (canRunByOutcome is null && Array.TrueForAll(maxOn, machines => machines == Count))
            return;
        Expr canRun = canRunByOutcome is null ? 1 : Plant.Data("can_run", canRunByOutcome, ModelUnits.Plain, at);
        Plant.AddLimit("availability", ModelUnits.Plain, on <= canRun * Plant.ByStep("available", maxOn, ModelUnits.Plain, at), at: at);
    }

    private void AddNotices()
    {
        if (!Plant.Context.KeepsIntegers)
        {
            Notice(
                At,
                $"The machines of {Names} are relaxed: they may be partly on, and so run in forbidden zones and pay part of a start. "
                    + "To keep them wholly on or off, use a commitment study, or an sddp study with integers = exact."
            );
        }
        CommitmentNotices.AddTimes(this, needChronology: "minimum times, starts and stops");
        if (plant.Context.KeepsReserve(plant.Entity) && Commitment.Number(DataKeys.MinDown) > 0)
        {
            Notice(
                SpanOf(DataKeys.MinDown),
                $"The reserve of {Names} counts the machines that are off, even within their 'min_down'. "
                    + "If those cannot be called on, raise the area's reserve by their share."
            );
        }
        if (Machines.InitiallyOn(Commitment) > 1 && !Commitment.Has(MachineKeys.InitialOn))
        {
            Notice(
                SpanOf(DataKeys.InitialPower),
                $"In {Names}, all the machines of a group with an 'initial_power' are taken to be on before the horizon. "
                    + "To say how many are, set 'initial_on'."
            );
        }
    }

    private void KeepSizeForAudit()
    {
        KeepForAudit(MachineKeys.Group, new Quantity(range.Group), ModelUnits.Plain);
        KeepForAudit(MachineKeys.Count, new Quantity(Count), ModelUnits.Plain);
        KeepForAudit(MachineKeys.MinTurbine, new Quantity(Machines.MinFlowOf(Commitment)), ModelUnits.Flow);
        KeepForAudit(MachineKeys.MaxTurbine, new Quantity(Machines.MaxFlowOf(Commitment)), ModelUnits.Flow);
    }
}
