using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Building;

/// <summary>
/// The formulation and data of one part of the system, while a lowering writes them. Each declaration returns the handle by which
/// later instructions refer to it. This file has the part's names, links and accounts.
/// </summary>
internal sealed partial class Component
{
    private readonly HashSet<string> names = [];

    public Component(LoweringContext context, Entity entity, int id, PartKind kind, string name)
    {
        Context = context;
        Entity = entity;
        Id = id;
        Record = new PartData(kind, name, Links: [], Data: []) { Stated = new StatedPart(context.Locate(entity.Site.Span), []) };
    }

    public LoweringContext Context { get; }

    public Entity Entity { get; }

    public int Id { get; }

    /// <summary>Its entry in the data file.</summary>
    public PartData Record { get; }

    public string Name => Record.Name;

    public PartKind Kind => Record.Kind;

    /// <summary>Where the entity is declared.</summary>
    public TextSpan Span => Entity.Site.Span;

    /// <summary>Whether it is formulated after all others, whatever its kind, since it reads variables of any.</summary>
    public bool IsLate { get; set; }

    public List<Instruction> Body { get; } = [];

    /// <summary>The accounts that others may send to.</summary>
    public List<AccountRef> OpenAccounts { get; } = [];

    /// <summary>Where an attribute's value is written, or else the declaration.</summary>
    public TextSpan SpanOf(string attribute) => Entity.SiteOf(attribute).Span;

    /// <summary>A name that this component has not used yet: the word itself, or the word with a number.</summary>
    public string Fresh(string word)
    {
        string fresh = word;
        for (int k = 2; names.Contains(fresh); k++)
            fresh = $"{word}_{k}";
        names.Add(fresh);
        return fresh;
    }

    public LinkRef Link(string name, Component other)
    {
        Record.Links[name] = other.Id;
        return new LinkRef(name);
    }

    public LinkRef Link(string name, Entity other) => Link(name, Context.ComponentOf(other));

    /// <summary>Links to one of any number of components that are alike to this one, under a fresh name.</summary>
    public LinkRef FreshLink(string word, Component other) => Link(Fresh(word), other);

    /// <summary>The component that a link leads to; without a link, this one.</summary>
    public Component Linked(LinkRef? link) => link is null ? this : Context.Components[Record.Links[link.Name]];

    /// <summary>Opens an account, and returns the total that others send to it.</summary>
    public Expr Receive(AccountRef account)
    {
        if (!OpenAccounts.Contains(account))
            OpenAccounts.Add(account);
        return new Received(account);
    }

    /// <summary>Adds an amount to an account of a linked component in every step.</summary>
    public void Send(LinkRef link, AccountRef account, Expr amount) => Body.Add(new Send(link, account, amount));

    /// <summary>Adds power to the balance of the entity's area or bus. Power that it takes is negative.</summary>
    public void Supply(Expr power) => Send(Link(LinkNames.At, Context.NodeOf(Entity)), Accounts.Power, power);

    /// <summary>Tells the user of something that the model relaxes, drops, rounds or averages.</summary>
    public void Notice(TextSpan at, string text) => Context.Notices.Add(Entity.Name, at, text);

    /// <summary>Records a choice for <c>hydro explain</c>.</summary>
    public void Explain(string topic, string choice, string reason) => Context.Explain(Name, topic, choice, reason);
}
