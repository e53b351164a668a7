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
        Kind = kind;
        Name = name;
        Variant = variant;
        Syntax = syntax;
        Order = order;
        Site = new Site(syntax.Head, scope);
        ReadsAre readsAre = kind.DefinesScenarios ? ReadsAre.Ignored : ReadsAre.Structural;
        binding = new Deferred($"the block of {name}", Site, BindBody, readsAre);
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

    /// <summary>One of its kind's variables, in this entity's unit; null after an error.</summary>
    public VariableSpec? Variable(VariableSpec declared, Site use) => Kind.StandsForValue ? OwnUnits.DecisionOf(this, use) : declared;

    /// <summary>One of its kind's attributes, in this entity's unit; null if there is none of that name.</summary>
    public AttributeSpec? Attribute(string name) =>
        Kind.StandsForValue && Kind.Attribute(name) is { Name: Kinds.ValueMember } value
            ? OwnUnits.DatumOf(this, value)
            : Kind.Attribute(name);

    public bool Has(string attribute) => Body.Data.ContainsKey(attribute);

    public bool IsBounded(string variable) => Body.Bounds.Exists(bound => bound.Variable.Name == variable);

    /// <summary>The entities of one kind that its block declares.</summary>
    public Entity[] ChildrenOf(KindSpec kind) => [.. Body.Children.Where(child => child.Kind == kind)];

    /// <summary>Whether an error may have hidden a setting of this name, so that its absence is no news.</summary>
    public bool MayHave(string name) => Body.IsIncomplete || Body.Misspelt.Contains(name);

    /// <summary>Whether an attribute is surely not set: it is absent, and no error may have hidden it.</summary>
    public bool Lacks(string attribute) => !Has(attribute) && !MayHave(attribute);

    /// <summary>Whether an attribute's value has an error, or an error may have hidden its setting.</summary>
    public bool IsFaulty(string attribute) => Get(attribute) is ErrorValue || MayHave(attribute);

    /// <summary>Whether any of its attributes has an error.</summary>
    public bool HasFaultyValue() => Body.Data.Keys.Any(attribute => Get(attribute) is ErrorValue);

    /// <summary>An attribute's checked value; null if it is not set. One that scenarios may set is its base data.</summary>
    public Value? Get(string attribute)
    {
        if (Body.Data.GetValueOrDefault(attribute) is not { } value)
            return null;
        Follower? follower = Site.Workspace.Catalog.Reads.Follower;
        return follower is null ? value.Peek() : follower.Attribute(this, Kind.Attribute(attribute)!, value);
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
            return Variable(variable, use) is { } own ? LinearValue.Of(this, own) : ErrorValue.Instance;
        if (Kind.Attribute(name) is not { } attribute)
            return use.Report(EntityBinder.Unknown(Kind, name));
        if (binding.Force(use) is ErrorValue error)
            return error;
        if (attribute.MayBeRandom && ReadRandom(new Slot(this, name), use) is { } drawn)
            return drawn;
        if (body.Data.TryGetValue(name, out Deferred? value))
            return value.Force(use);
        return Unset(attribute, use);
    }

    private EntityValue BindBody()
    {
        new EntityBinder(this, body).Bind();
        return new EntityValue(this);
    }

    /// <summary>What an expression reads for an attribute that the block does not set.</summary>
    private Value Unset(AttributeSpec attribute, Site use)
    {
        if (attribute.Default == "0")
            return new Quantity(0, Measure.Of(attribute.Units[0]));

        // A required attribute's absence is reported at the declaration.
        if (MayHave(attribute.Name) || attribute.IsRequired)
            return ErrorValue.Instance;
        string remedy = $"Set it there, as in {attribute.Name} = {attribute.Example}.";
        return use.Report(Problems.Misplaced($"{Name} does not set '{attribute.Name}'.", remedy));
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
