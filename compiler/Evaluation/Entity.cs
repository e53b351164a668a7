using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>One thing that a declaration makes, in one turn of the loops around it. Its block is read when first needed.</summary>
internal sealed class Entity
{
    private readonly Deferred binding;
    private readonly EntityBody body = new();
    private readonly List<object> derived = [];

    /// <param name="order">Its place in the text, for sorting.</param>
    public Entity(KindSpec kind, string name, string? variant, Declaration syntax, Scope scope, long order)
    {
        (Kind, Name, Variant, Syntax, Order) = (kind, name, variant, syntax, order);
        Site = new Site(syntax.Head, scope);
        binding = new Deferred($"the block of {name}", Site, () =>
        {
            new EntityBinder(this, body).Bind();
            return new EntityValue(this);
        }, kind.DefinesScenarios ? ReadsAre.Ignored : ReadsAre.Structural);
    }

    public KindSpec Kind { get; }

    /// <summary>With its index, as the case would write it.</summary>
    public string Name { get; }

    /// <summary>Null if the kind has none, or if it is faulty.</summary>
    public string? Variant { get; }

    public Declaration Syntax { get; }

    public Site Site { get; }

    public long Order { get; }

    public EntityBody Body
    {
        get
        {
            binding.Force(Site);
            return body;
        }
    }

    /// <summary>Where a later stage keeps what it has worked out about this entity. There is one of each type.</summary>
    public T Derived<T>()
        where T : class, new()
    {
        foreach (object item in derived)
        {
            if (item is T found)
                return found;
        }
        var created = new T();
        derived.Add(created);
        return created;
    }

    public bool Has(string attribute) => Body.Data.ContainsKey(attribute);

    public bool IsBounded(string variable) => Body.Bounds.Exists(bound => bound.Variable.Name == variable);

    /// <summary>Whether an error may have hidden a setting of this name, so that its absence is no news.</summary>
    public bool MayHave(string name) => Body.IsIncomplete || Body.Misspelt.Contains(name);

    /// <summary>An attribute's checked value; null if it is not set. One that scenarios may set is its base data.</summary>
    public Value? Get(string attribute)
    {
        if (Body.Data.GetValueOrDefault(attribute) is not { } value)
            return null;
        return Site.Workspace.Catalog.Reads.Follower?.Attribute(this, Kind.Attribute(attribute)!, value) ?? value.Peek();
    }

    public double? Number(string attribute) => (Get(attribute) as Quantity)?.Number;

    public string? Option(string attribute) => (Get(attribute) as TextValue)?.Text;

    public Entity? Reference(string attribute) => (Get(attribute) as EntityValue)?.Entity;

    /// <summary>Where an attribute's value is written, or else the declaration.</summary>
    public Site SiteOf(string attribute) => Body.Data.GetValueOrDefault(attribute)?.Site ?? Site;

    /// <summary>What <c>Name.member</c> means in an expression.</summary>
    public Value Member(string name, Site use)
    {
        if (Kind.Variable(name) is { } variable)
            return new LinearValue([new VariableTerm(this, variable, new Quantity(1))], Quantity.Zero, Measure.Of(variable.Unit));
        if (Kind.Attribute(name) is not { } attribute)
            return use.Report(EntityBinder.Unknown(Kind, name));
        if (binding.Force(use) is ErrorValue error)
            return error;
        if (attribute.MayBeRandom && ReadRandom(new Slot(this, name), use) is { } drawn)
            return drawn;
        if (body.Data.TryGetValue(name, out Deferred? value))
            return value.Force(use);
        return attribute.Default == "0" ? new Quantity(0, Measure.Of(attribute.Units[0]))
            : MayHave(name) || attribute.IsRequired ? ErrorValue.Instance
            : use.Report(Problems.Misplaced($"{Name} does not set '{name}'.", $"Set it there, as in {name} = {attribute.Example}."));
    }

    /// <summary>Notes the read. Null if the entity's own setting gives the value.</summary>
    private Value? ReadRandom(Slot slot, Site use)
    {
        RandomReads tracker = use.Workspace.Catalog.Reads;
        tracker.Note(slot, use);
        if (tracker.View is not { } view)
            return null;
        return view.Freezes(slot) ? body.Data.GetValueOrDefault(slot.Attribute)?.Peek() : view.Read(slot);
    }
}

/// <summary>The statements of an entity's block, after its loops and conditions have run.</summary>
internal sealed class EntityBody
{
    public OrderedDictionary<string, Deferred> Data { get; } = [];

    public List<(VariableSpec Variable, Setting Setting, Scope Scope)> Bounds { get; } = [];

    public List<Entity> Children { get; } = [];

    /// <summary>A cascade's routes, or an outcome's overrides.</summary>
    public List<(Statement Statement, Scope Scope)> Content { get; } = [];

    /// <summary>Whether an error kept some statement from being read.</summary>
    public bool IsIncomplete { get; set; }

    /// <summary>The attributes that faulty settings were probably meant for.</summary>
    public List<string> Misspelt { get; } = [];
}
