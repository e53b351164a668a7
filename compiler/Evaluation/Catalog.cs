using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>The entities of a case. A top-level statement runs when a name or kind that it may declare is first asked for.</summary>
internal sealed class Catalog(Workspace workspace)
{
    private readonly List<Deferred> statements = [];
    private readonly Dictionary<string, List<Deferred>> pendingByName = [], pendingByKind = [];
    private readonly Dictionary<string, Value> declared = [];
    private readonly Dictionary<string, Declaration> written = [];
    private readonly List<Entity> entities = [];
    private readonly HashSet<string> doubtful = [];
    private bool doubtsEverything;

    public RandomReads Reads { get; } = new();

    public void Add(Statement statement)
    {
        long order = (long)statements.Count << 32;
        var walker = new BlockWalker((inner, scope) => Declare(inner, scope, order++), Skip);
        var run = new Deferred($"the statement at {statement.Span}", new Site(statement.Span, workspace.Globals), () =>
        {
            walker.Run(statement, workspace.Globals);
            return new TruthValue(true);
        }, ReadsAre.Structural);
        statements.Add(run);
        if (statement is BrokenStatement broken)
            Doubt(broken.Names);
        foreach (Declaration declaration in DeclarationsIn(statement))
        {
            Pend(pendingByKind, declaration.Kind.Text, run);
            if (declaration.Name is null)
                continue;
            Pend(pendingByName, declaration.Name.Text, run);
            written.TryAdd(declaration.Name.Text, declaration);
        }
    }

    /// <summary>Runs every statement, and returns the entities in the order of the text.</summary>
    public Entity[] All()
    {
        foreach (Deferred statement in statements)
            statement.Force(statement.Site);
        return [.. entities.OrderBy(entity => entity.Order)];
    }

    /// <summary>Null if the kind's declarations wait on the very value that asks for them, which has been reported.</summary>
    public Entity[]? OfKind(KindSpec kind, Site use) =>
        Run(pendingByKind, kind.Name, use) ? [.. entities.Where(entity => entity.Kind == kind).OrderBy(entity => entity.Order)] : null;

    /// <summary>An entity, or all those of an indexed name; null if no declaration has the name.</summary>
    public Value? Find(string name, Site use)
    {
        if (!written.TryGetValue(name, out Declaration? declaration))
            return null;
        return !Run(pendingByName, name, use) ? ErrorValue.Instance
            : declared.TryGetValue(name, out Value? value) ? value
            : Doubts(name) ? ErrorValue.Instance
            : declaration.Index.Length > 0 ? new FamilyValue(name)
            : use.Report(Problems.InactiveName(name));
    }

    public Value Member(FamilyValue family, string name, Site use) =>
        family.Members.TryGetValue(name, out Entity? entity) ? new EntityValue(entity)
        : Doubts(family.Name) ? ErrorValue.Instance
        : use.Report(family.Members.Count == 0 ? Problems.InactiveName(name) : Problems.UnknownEntity(name, family.Members.Keys));

    public ErrorValue Unknown(string name, Site use) =>
        Doubts(name) ? ErrorValue.Instance : use.Report(Problems.UnknownName(name, use.Scope.Names.Concat(written.Keys).Concat(use.Workspace.Functions.Keys)));

    /// <summary>Notes names or kinds that faulty text may have declared, so that their absence is not reported too.</summary>
    public void Doubt(IEnumerable<string> names) => doubtful.UnionWith(names);

    public void DoubtEverything() => doubtsEverything = true;

    public bool Doubts(string name) => doubtsEverything || doubtful.Contains(name);

    private static IEnumerable<Declaration> DeclarationsIn(Statement statement) => statement switch
    {
        Declaration declaration => [declaration],
        Loop loop => loop.Body.SelectMany(DeclarationsIn),
        Choice choice => choice.Then.Concat(choice.Else).SelectMany(DeclarationsIn),
        _ => [],
    };

    private static void Pend(Dictionary<string, List<Deferred>> pending, string key, Deferred statement)
    {
        if (!pending.TryGetValue(key, out List<Deferred>? list))
            pending[key] = list = [];
        list.Add(statement);
    }

    private static bool Run(Dictionary<string, List<Deferred>> pending, string key, Site use)
    {
        if (!pending.TryGetValue(key, out List<Deferred>? list))
            return true;
        if (list.Exists(statement => statement.Force(use) is ErrorValue))
            return false;
        pending.Remove(key);
        return true;
    }

    private void Skip(Statement statement)
    {
        foreach (Declaration declaration in DeclarationsIn(statement))
            Doubt([declaration.Kind.Text, declaration.Name?.Text ?? "", Phrase.Nearest(declaration.Kind.Text, Kinds.All.Select(kind => kind.Name)) ?? ""]);
    }

    private void Declare(Statement statement, Scope scope, long order)
    {
        if (statement is not Declaration declaration)
        {
            new Site(statement.Span, scope).Report(statement is Route
                ? Problems.Misplaced("'->' belongs in a cascade.", $"Move it into one, as in {Kinds.Cascade.Example}.")
                : Problems.Misplaced("An attribute belongs in the block of a declaration.", "Move it into one. To name a value, start with 'let'."));
            if (statement is Setting { Target: NameExpression name })
                Doubt([name.Name]);
            return;
        }
        if (Declarations.Create(declaration, scope, null, order) is not { } entity)
        {
            Skip(declaration);
            return;
        }
        if (entities.Count == Limits.Entities)
            throw entity.Site.Abort(Problems.Limit("The case declares too many entities", Limits.Entities, "Look for a loop that is far longer than meant."));
        entities.Add(entity);
        if (entity.Kind.Naming != Naming.None && declaration.Name is not null && Register(declaration.Name.Text, entity) is { } first)
            entity.Site.Report(Problems.DuplicateName(entity.Name, first, inLoop: first == entity.Site.Span));
    }

    /// <summary>Returns where the name is already declared, if it is.</summary>
    private TextSpan? Register(string name, Entity entity)
    {
        if (workspace.Globals.Own(name) is { } binding)
        {
            Doubt([name]);
            return binding.Site.Span;
        }
        if (!declared.TryGetValue(name, out Value? known))
            declared[name] = known = entity.Name == name ? new EntityValue(entity) : new FamilyValue(name);
        if (known is EntityValue single)
            return single.Entity == entity ? null : single.Entity.Site.Span;
        OrderedDictionary<string, Entity> members = ((FamilyValue)known).Members;
        return entity.Name == name ? members.GetAt(0).Value.Site.Span : members.TryAdd(entity.Name, entity) ? null : members[entity.Name].Site.Span;
    }
}
