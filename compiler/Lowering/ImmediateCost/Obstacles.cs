using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Schema;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.ImmediateCost;

/// <summary>Which forms of the immediate cost function something rules out.</summary>
[Flags]
internal enum RulesOut
{
    Closed = 1,

    /// <summary>Both closed forms.</summary>
    Aggregated = 2 | Closed,
    Planes = 4,

    /// <summary>The stage with mean data is no lower bound.</summary>
    Every = Aggregated | Planes,
}

internal sealed record Obstacle(RulesOut Forms, TextSpan At, string Reason);

/// <summary>Finds what ties a formulation to its single steps, from its instructions alone, so that new kinds need no rule here.</summary>
internal sealed class Obstacles
{
    private readonly List<Component> components;
    private readonly Dictionary<(Component, string), Instruction> declared = [];
    private readonly ILookup<(Component, string), (Component From, Expr Amount)> sent;

    /// <summary>The decisions that some row other than a power balance uses, or whose price is random.</summary>
    private readonly HashSet<Column> tied = [];
    private readonly HashSet<Column> carried = [];
    private readonly List<(Column Column, Component Owner, TextSpan At)> varyingLimits = [];
    private readonly HashSet<Column> priced = [];

    public Obstacles(List<Component> components)
    {
        this.components = components;
        sent = components.SelectMany(c => c.Body.OfType<Send>().Select(send => (c, send))).ToLookup(x => (Linked(x.c, x.send.Link), x.send.Account), x => (x.c, x.send.Amount));
        foreach (Component c in components)
        {
            foreach (Instruction instruction in c.Body)
            {
                if (((instruction as AddVariable)?.Name ?? (instruction as Define)?.Name) is { } name)
                    declared[(c, name)] = instruction;
            }
            carried.UnionWith(c.Body.OfType<Carry>().Select(carry => new Column(c, carry.State)).Where(IsPerStep));
        }
        foreach (Component c in components)
        {
            foreach (Instruction instruction in c.Body)
                Examine(c, instruction);
        }
        ExamineBalances();
    }

    public List<Obstacle> All { get; } = [];

    public int Areas { get; private set; }

    /// <summary>How many decisions on power the rest of the stage depends on.</summary>
    public int Sources { get; private set; }

    private static bool IsPowerBalance(Component c, AddConstraint row) => c.Record.KindName == Kinds.Area.Name && row.Name is "balance" or "deficit_within_load";

    private Component Linked(Component c, string? link) => link is null ? c : components[c.Record.Links[link]];

    private bool IsPerStep(Column column) => declared.GetValueOrDefault((column.Owner, column.Name))?.When.PerStep != false;

    private void Add(RulesOut forms, TextSpan at, string reason) => All.Add(new Obstacle(forms, at, reason));

    private void Examine(Component c, Instruction instruction)
    {
        string name = c.Record.Name;
        switch (instruction)
        {
            case AddCost pay when Read(c, pay.Money) is var cost:
                if (cost.VaryingFactor is { } at)
                    Add(RulesOut.Every, at, $"a price of {name} differs between the steps of a stage");
                priced.UnionWith(cost.Columns);
                tied.UnionWith(cost.HasRandomFactor ? cost.Columns : []);
                break;
            case AddConstraint row:
                Examine(c, row, Read(c, new Binary('-', row.Left, row.Right)));
                break;
            case UnderPlanes planes:
                Terms terms = new[] { planes.Power, planes.Storage, planes.Flow, planes.Other }.Select(expr => Read(c, expr)).Aggregate((a, b) => a + b);
                tied.UnionWith(terms.Columns);
                Add(terms.Columns.Any(carried.Contains) ? RulesOut.Every : RulesOut.Closed, planes.At, $"the power of {name} is not proportional to its turbined flow");
                break;
            case OnPieces pieces:
                Terms used = new[] { pieces.Power, pieces.Storage, pieces.Flow }.Select(expr => Read(c, expr)).Aggregate((a, b) => a + b);
                tied.UnionWith(used.Columns);
                Add(used.Columns.Any(carried.Contains) ? RulesOut.Every : RulesOut.Closed, pieces.At, $"the power of {name} follows its operating zones");
                break;
            case Delay delay:
                Add(RulesOut.Every, delay.At, $"the water of {name} has a travel time");
                break;
            case not (AddVariable or Define or Carry or Send or AddResult or AddDerivedResult or DefineCurve or Produce):
                Add(RulesOut.Every, c.Entity.Site.Span, $"{name} ties each step to others");
                break;
        }
    }

    private void Examine(Component c, AddConstraint row, Terms terms)
    {
        string what = $"'{row.Name}' of {c.Record.Name}";
        bool isBound = row.Kind == ConstraintKind.Limit && terms.Columns.Count <= 1 && !terms.UsesEarlier;
        if (terms.VaryingFactor is { } factor)
            Add(RulesOut.Every, factor, $"a factor in {what} differs between the steps of a stage");
        if (terms.IsNonlinear)
            Add(isBound || IsPowerBalance(c, row) ? RulesOut.Planes : RulesOut.Every, row.At, $"{what} is not linear in data that differs between steps");
        if (IsPowerBalance(c, row))
            return;
        if (row.When.PerStep && terms.Columns.Any(carried.Contains) && (isBound ? terms.Varying is not null : !terms.IsChange || terms.IsScaled || row.Sense != "=="))
            Add(RulesOut.Every, row.At, $"{what} depends on the storage in each step");
        if (isBound)
        {
            varyingLimits.AddRange(terms.Varying is { } at ? terms.Columns.Select(column => (column, c, at)) : []);
            return;
        }
        tied.UnionWith(terms.Columns);
        if (row.When.PerStep)
            Add(RulesOut.Closed, row.At, row.Name is "water" or "charge" ? $"{c.Record.Name} balances its {row.Name} in every step" : $"{what} holds in every step");
    }

    private void ExamineBalances()
    {
        Component[] areas = [.. components.Where(c => c.Record.KindName == Kinds.Area.Name)];
        Areas = areas.Length;
        if (components.Find(c => c.Record.KindName == Kinds.Bus.Name) is { } bus)
            Add(RulesOut.Aggregated, bus.Entity.Site.Span, "power balances at each bus");
        foreach (IGrouping<Column, Component> feeds in areas.SelectMany(area => Read(area, new Received(AreaLowering.Supply)).Columns.Select(column => (column, area))).GroupBy(x => x.column, x => x.area))
        {
            Entity owner = feeds.Key.Owner.Entity;
            if (feeds.Count() > 1 && (tied.Contains(feeds.Key) || priced.Contains(feeds.Key) || feeds.Key.Owner.Record.Data.ContainsKey("loss")))
            {
                string attribute = Array.Find(["reactance", "loss", "cost"], owner.Has) ?? "";
                Add(RulesOut.Aggregated, owner.SiteOf(attribute).Span, attribute.Length > 0 ? $"{owner.Name} has a {attribute}" : $"the flow of {owner.Name} has a soft limit or a constraint");
            }
            Sources += feeds.Count() == 1 && tied.Contains(feeds.Key) ? 1 : 0;
            if ((owner.Kind == Kinds.Market || owner.Kind == Kinds.Pump || owner.Kind == Kinds.Battery) && feeds.Key.Name is "sale" or "flow" or "charge"
                && PlantPhysics.Limit(owner, feeds.Key.Name) is null && (owner.Kind != Kinds.Pump || PlantPhysics.Limit(owner, "power") is null))
                Add(RulesOut.Aggregated, owner.Site.Span, $"the {feeds.Key.Name} of {owner.Name} has no hard maximum");
        }
        foreach (var (_, owner, at) in varyingLimits.Where(limit => tied.Contains(limit.Column)))
            Add(RulesOut.Closed, at, $"a limit of {owner.Record.Name} differs between the steps of a stage");
    }

    private Terms Read(Component c, Expr expr) => expr switch
    {
        DataRef data when Linked(c, data.Owner) is var owner && owner.Record.Data[data.Name] is var datum =>
            new Terms { Varying = datum.Profiles.Any(profile => profile.Grain == Grain.Step) ? owner.Parameters.Find(p => p.Name == data.Name)!.At : null, IsRandom = datum.ByOutcome is not null },
        VariableRef variable when Linked(c, variable.Owner) is var owner =>
            declared.GetValueOrDefault((owner, variable.Name)) is Define define ? Read(owner, define.Value) : new Terms { Columns = [new Column(owner, variable.Name)] },
        Before before => new Terms { UsesEarlier = true, IsChange = carried.Contains(new Column(c, before.State)) },
        Received received => sent[(c, received.Account)].Aggregate(new Terms(), (sum, send) => sum + Read(send.From, send.Amount)),
        StepSum sum => Read(c, sum.Term),
        Within => new Terms { UsesEarlier = true },
        Negation negation => Read(c, negation.Operand),
        Binary { Operator: '+' or '-' } sum => Read(c, sum.Left) + Read(c, sum.Right),
        Binary product => Read(c, product.Left) * Read(c, product.Right),
        Maximum max => (Read(c, max.Left) + Read(c, max.Right)) is var both ? both with { IsNonlinear = both.Varying is not null && max.Right is DataRef load && Linked(c, load.Owner).Record.Data[load.Name].Profiles.Any(p => p.Values.Min() < 0) } : both,
        _ => new Terms(),
    };

    private readonly record struct Column(Component Owner, string Name);

    /// <summary>What an expression is made of.</summary>
    private sealed record Terms
    {
        public System.Collections.Immutable.ImmutableHashSet<Column> Columns { get; init; } = [];

        /// <summary>Some data in it that differs between steps.</summary>
        public TextSpan? Varying { get; init; }

        /// <summary>Such data that multiplies a decision.</summary>
        public TextSpan? VaryingFactor { get; init; }

        public bool IsRandom { get; init; }

        public bool HasRandomFactor { get; init; }

        /// <summary>Whether its mean over the steps is other than its value for their mean data.</summary>
        public bool IsNonlinear { get; init; }

        public bool UsesEarlier { get; init; }

        /// <summary>Whether it has a state of the step before with no factor, as a balance does.</summary>
        public bool IsChange { get; init; }

        /// <summary>Whether it has one with a factor, so that the steps do not add up to the stage.</summary>
        public bool IsScaled { get; init; }

        public static Terms operator +(Terms a, Terms b) => new()
        {
            Columns = a.Columns.Union(b.Columns),
            Varying = a.Varying ?? b.Varying,
            VaryingFactor = a.VaryingFactor ?? b.VaryingFactor,
            IsRandom = a.IsRandom || b.IsRandom,
            HasRandomFactor = a.HasRandomFactor || b.HasRandomFactor,
            IsNonlinear = a.IsNonlinear || b.IsNonlinear,
            UsesEarlier = a.UsesEarlier || b.UsesEarlier,
            IsChange = a.IsChange || b.IsChange,
            IsScaled = a.IsScaled || b.IsScaled,
        };

        public static Terms operator *(Terms a, Terms b)
        {
            var (factor, other, sum) = a.Columns.IsEmpty && !a.UsesEarlier ? (a, b, a + b) : (b, a, a + b);
            bool decides = !other.Columns.IsEmpty || other.UsesEarlier;
            return sum with
            {
                VaryingFactor = sum.VaryingFactor ?? (decides ? factor.Varying : null),
                HasRandomFactor = sum.HasRandomFactor || (decides && factor.IsRandom),
                IsNonlinear = sum.IsNonlinear || (a.Varying is not null && b.Varying is not null),
                IsScaled = sum.IsScaled || sum.IsChange,
            };
        }
    }
}
