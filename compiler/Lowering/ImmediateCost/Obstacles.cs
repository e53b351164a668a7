using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.ImmediateCost;

/// <summary>Which forms of the immediate cost function something rules out.</summary>
[Flags]
internal enum RulesOut
{
    /// <summary>The exact closed form.</summary>
    Closed = 1,

    /// <summary>Both closed forms.</summary>
    Aggregated = 2 | Closed,

    /// <summary>The planes from the forward passes.</summary>
    Planes = 4,

    /// <summary>The stage with mean data is no lower bound.</summary>
    Every = Aggregated | Planes,
}

internal sealed record Obstacle(RulesOut Forms, TextSpan At, string Reason);

/// <summary>
/// Finds what ties a formulation to its single steps, from its instructions, so that a new kind needs no rule here. It errs on the safe
/// side: an instruction that it does not know rules out every form, and an untested kind in a power balance rules out the closed ones.
/// </summary>
internal sealed class Obstacles
{
    /// <summary>What may keep a link from being plain transport, in the order in which a message names them.</summary>
    private static readonly string[] LinkAttributes = ["reactance", "loss", "cost"];

    private readonly LoweringContext context;
    private readonly MakeupReader reader;
    private readonly List<Obstacle> all = [];

    /// <summary>The decisions that some row other than a power balance uses, or whose price is random.</summary>
    private readonly HashSet<Column> tied = [];
    private readonly HashSet<Column> priced = [];
    private readonly List<VaryingLimit> varyingLimits = [];

    public Obstacles(LoweringContext context)
    {
        this.context = context;
        reader = new MakeupReader(context.Components);
        foreach (Component component in context.Components)
        {
            foreach (Instruction instruction in component.Body)
                Examine(component, instruction);
        }

        Component[] areas = [.. context.Components.Where(component => component.Kind == PartKind.Area)];
        Areas = areas.Length;
        if (context.Components.Find(component => component.Kind == PartKind.Bus) is { } bus)
            Add(RulesOut.Aggregated, bus.Span, "power balances at each bus");
        ExamineSupply(areas);
        ExamineKinds(areas);
        foreach (VaryingLimit limit in varyingLimits.Where(limit => tied.Contains(limit.Column)))
            Add(RulesOut.Closed, limit.At, $"a limit of {limit.Owner.Name} differs between the steps of a stage");
    }

    public int Areas { get; }

    /// <summary>How many decisions on power the rest of the stage depends on.</summary>
    public int Sources { get; private set; }

    /// <summary>Of the obstacles to a form, the first of those that rule out most; null if there is none.</summary>
    public Obstacle? Against(RulesOut form) => all.Where(obstacle => obstacle.Forms.HasFlag(form)).MaxBy(obstacle => obstacle.Forms);

    private void Add(RulesOut forms, TextSpan at, string reason) => all.Add(new Obstacle(forms, at, reason));

    private void Examine(Component component, Instruction instruction)
    {
        string name = component.Name;
        switch (instruction)
        {
            case AddCost cost:
                ExamineCost(component, cost);
                break;
            case AddConstraint row:
                ExamineRow(component, row);
                break;
            case UnderPlanes planes:
                ExamineProduction(component, planes, planes.At, $"the power of {name} is not proportional to its turbined flow");
                break;
            case OnPieces pieces:
                ExamineProduction(component, pieces, pieces.At, $"the power of {name} follows its operating zones");
                break;
            case Delay delay:
                Add(RulesOut.Every, delay.At, $"the water of {name} has a travel time");
                break;
            case DecideEarly early:
                Add(RulesOut.Every, early.At, $"{name} is decided before the outcome is seen");
                break;
            case AddVariable or MakeInteger or Define or Carry or Send or AddResult or AddDerivedResult or DefineCurve or Produce:
                break;
            default:
                Add(RulesOut.Every, component.Span, $"{name} ties each step to others");
                break;
        }
    }

    private void ExamineCost(Component component, AddCost cost)
    {
        Makeup makeup = reader.Read(component, cost.Money);
        if (makeup.VaryingFactor is { } at)
            Add(RulesOut.Every, at, $"a price of {component.Name} differs between the steps of a stage");
        priced.UnionWith(makeup.Columns);
        if (makeup.HasRandomFactor)
            tied.UnionWith(makeup.Columns);
    }

    private void ExamineProduction(Component plant, Instruction form, TextSpan at, string reason)
    {
        Makeup makeup = reader.Read(plant, form.Operands);
        tied.UnionWith(makeup.Columns);
        Add(reader.UsesStepState(makeup) ? RulesOut.Every : RulesOut.Closed, at, reason);
    }

    private void ExamineRow(Component component, AddConstraint row)
    {
        Makeup makeup = reader.Read(component, row.Operands);
        string subject = $"'{row.Name}' of {component.Name}";
        bool isBound = row.Kind == RowKind.Limit && makeup.Columns.Count <= 1 && !makeup.UsesEarlier;
        bool isAreaBalance = component.Kind == PartKind.Area && row.Role is Role.PowerBalance or Role.DeficitWithinLoad;
        if (makeup.VaryingFactor is { } factor)
            Add(RulesOut.Every, factor, $"a factor in {subject} differs between the steps of a stage");
        if (makeup.IsNonlinear)
        {
            RulesOut forms = isBound || isAreaBalance ? RulesOut.Planes : RulesOut.Every;
            Add(forms, row.At, $"{subject} is not linear in data that differs between steps");
        }
        if (isAreaBalance)
            return;

        // A storage in each step can be left out if its limits are the same in every step, and its balances add up to the stage's.
        bool isPlainBalance = makeup.UsesStateBefore && !makeup.ScalesStateBefore && row.Relation.Sense == Sense.Equal;
        bool holdsForStage = isBound ? makeup.Varying is null : isPlainBalance;
        if (row.When.PerStep && reader.UsesStepState(makeup) && !holdsForStage)
            Add(RulesOut.Every, row.At, $"{subject} depends on the storage in each step");

        if (isBound)
        {
            if (makeup.Varying is { } at)
                varyingLimits.AddRange(makeup.Columns.Select(column => new VaryingLimit(column, component, at)));
            return;
        }
        tied.UnionWith(makeup.Columns);
        if (row.When.PerStep)
        {
            string claim = row.Role == Role.StorageBalance ? $"{component.Name} balances its {row.Name}" : $"{subject} holds";
            Add(RulesOut.Closed, row.At, $"{claim} in every step");
        }
    }

    /// <summary>Looks at each decision in the areas' power balances. One that is in several is a link's.</summary>
    private void ExamineSupply(Component[] areas)
    {
        // A set has no order, and the obstacle that is named must be the same in every run.
        IEnumerable<Column> inBalances = areas.SelectMany(area => reader.Read(area, new Received(Accounts.Power)).Columns);
        var inOrder = inBalances.OrderBy(column => column.Owner.Id).ThenBy(column => column.Variable.Name, StringComparer.Ordinal);
        foreach (var (column, balances) in inOrder.CountBy(column => column))
        {
            if (balances > 1)
                ExamineLink(column);
            else if (tied.Contains(column))
                Sources++;
            var (owner, variable) = column;
            if (IsUnlimitedDemand(column))
                Add(RulesOut.Aggregated, owner.Span, $"the {variable.Name} of {owner.Entity.Name} has no hard maximum");
        }
    }

    /// <summary>The closed forms know only transport that is free, lossless and limited by bounds alone.</summary>
    private void ExamineLink(Column flow)
    {
        Component link = flow.Owner;
        if (!tied.Contains(flow) && !priced.Contains(flow) && link.FindData(DataKeys.Loss) is null)
            return;
        if (Array.Find(LinkAttributes, link.Entity.Has) is { } attribute)
            Add(RulesOut.Aggregated, link.SpanOf(attribute), $"{link.Entity.Name} has a {attribute}");
        else
            Add(RulesOut.Aggregated, link.Span, $"the flow of {link.Entity.Name} has a soft limit or a constraint");
    }

    /// <summary>Whether it is a decision that takes power, and could take any amount.</summary>
    private bool IsUnlimitedDemand(Column column)
    {
        bool IsUnlimited(string variable) => PlantPhysics.Limit(column.Owner.Entity, variable) is null;
        return reader.RoleOf(column) switch
        {
            Role.Sale or Role.Charge => IsUnlimited(column.Variable.Name),
            Role.Flow when column.Owner.Kind == PartKind.Pump => IsUnlimited(column.Variable.Name) && IsUnlimited(ResultColumns.Power),
            _ => false,
        };
    }

    /// <summary>The rules above know how today's kinds give and take power. Another kind may do so in a way that they miss.</summary>
    private void ExamineKinds(Component[] areas)
    {
        foreach (Component sender in areas.SelectMany(area => reader.SendersTo(area, Accounts.Power)))
        {
            KindLowering lowering = context.LoweringOf(sender.Entity.Kind);
            if (lowering.SuitsClosedImmediateCost)
                continue;
            string reason = $"{sender.Name} is {Phrase.A(lowering.Kind.Name)}, which the closed forms do not take";
            Add(RulesOut.Aggregated, sender.Span, reason);
        }
    }

    /// <summary>A bound on a decision that differs between steps.</summary>
    /// <param name="Owner">The component that has the bound.</param>
    private sealed record VaryingLimit(Column Column, Component Owner, TextSpan At);
}
