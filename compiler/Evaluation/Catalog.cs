using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>The entities of a case. A top-level statement runs when a name or kind that it may declare is first asked for.</summary>
internal sealed class Catalog(Workspace workspace)
{
    private readonly List<Deferred> statements = [];
    private readonly Dictionary<string, List<Deferred>> pendingByName = [];
    private readonly Dictionary<string, List<Deferred>> pendingByKind = [];
    private readonly Dictionary<string, Value> declared = [];
    private readonly Dictionary<string, Declaration> written = [];
    private readonly List<Entity> entities = [];
    private readonly HashSet<string> doubtful = [];
    private bool doubtsEverything;

    public RandomReads Reads { get; } = new();

    public void Add(Statement statement)
    {
        // An entity's order has its statement's position in the high half, and its own position within that in the low half.
        long order = (long)statements.Count << 32;
        var walker = new BlockWalker((inner, scope) => Declare(inner, scope, order++), Skip);
        Value Walk()
        {
            walker.Run(statement, workspace.Globals);
            return new TruthValue(true);
        }

        var site = new Site(statement.Span, workspace.Globals);
        var run = new Deferred($"the statement at {statement.Span}", site, Walk, ReadsAre.Structural);
        statements.Add(run);
        if (statement is BrokenStatement broken)
            Doubt(broken.Names);
        foreach (Declaration declaration in DeclarationsIn(statement))
        {
            AddPending(pendingByKind, declaration.Kind.Text, run);
            if (declaration.Name is null)
                continue;
            AddPending(pendingByName, declaration.Name.Text, run);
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
    public Entity[]? OfKind(KindSpec kind, Site use)
    {
        if (!TryRun(pendingByKind, kind.Name, use))
            return null;
        return [.. entities.Where(entity => entity.Kind == kind).OrderBy(entity => entity.Order)];
    }

    /// <summary>An entity, or all those of an indexed name; null if no declaration has the name.</summary>
    public Value? Find(string name, Site use)
    {
        if (!written.TryGetValue(name, out Declaration? declaration))
            return null;
        if (!TryRun(pendingByName, name, use))
            return ErrorValue.Instance;
        if (declared.TryGetValue(name, out Value? value))
            return value;
        if (Doubts(name))
            return ErrorValue.Instance;

        // The declaration is in a loop with no turn, or under a condition that does not hold.
        return declaration.Index.Length > 0 ? new FamilyValue(name) : use.Report(Problems.InactiveName(name));
    }

    public Value Member(FamilyValue family, string name, Site use)
    {
        if (family.Members.TryGetValue(name, out Entity? entity))
            return new EntityValue(entity);
        if (Doubts(family.Name))
            return ErrorValue.Instance;
        return use.Report(family.Members.Count == 0 ? Problems.InactiveName(name) : Problems.UnknownEntity(name, family.Members.Keys));
    }

    /// <summary>Reports a name that nothing declares, unless faulty text may have.</summary>
    public ErrorValue Unknown(string name, Site use)
    {
        if (Doubts(name))
            return ErrorValue.Instance;
        IEnumerable<string> known = use.Scope.Names.Concat(written.Keys).Concat(use.Workspace.Functions.Keys);
        return use.Report(Problems.UnknownName(name, known));
    }

    /// <summary>Notes names or kinds that faulty text may have declared, so that their absence is not reported too.</summary>
    public void Doubt(IEnumerable<string> names) => doubtful.UnionWith(names);

    public void DoubtEverything() => doubtsEverything = true;

    public bool Doubts(string name) => doubtsEverything || doubtful.Contains(name);

    private static IEnumerable<Declaration> DeclarationsIn(Statement statement) =>
        statement switch
        {
            Declaration declaration => [declaration],
            Loop loop => loop.Body.SelectMany(DeclarationsIn),
            Choice choice => choice.Then.Concat(choice.Else).SelectMany(DeclarationsIn),
            _ => [],
        };

    private static void AddPending(Dictionary<string, List<Deferred>> pending, string key, Deferred statement)
    {
        if (pending.TryGetValue(key, out List<Deferred>? list))
            list.Add(statement);
        else
            pending[key] = [statement];
    }

    /// <summary>Runs the statements that may declare a name or kind. False if one of them is running already, which is a cycle.</summary>
    private static bool TryRun(Dictionary<string, List<Deferred>> pending, string key, Site use)
    {
        if (!pending.TryGetValue(key, out List<Deferred>? list))
            return true;
        for (int k = 0; k < list.Count; k++)
        {
            Value result = list[k].Force(use);
            if (result is ErrorValue)
                return false;
        }
        pending.Remove(key);
        return true;
    }

    private static Problem NotADeclaration(Statement statement)
    {
        if (statement is Route)
            return EntityBinder.RouteOutsideCascade();
        const string Remedy = "Move it into one. To name a value, start with 'let'.";
        return Problems.Misplaced("An attribute belongs in the block of a declaration.", Remedy);
    }

    private void Skip(Statement statement)
    {
        foreach (Declaration declaration in DeclarationsIn(statement))
        {
            string? meantKind = Phrase.Nearest(declaration.Kind.Text, Kinds.All.Select(kind => kind.Name));
            Doubt([declaration.Kind.Text, declaration.Name?.Text ?? "", meantKind ?? ""]);
        }
    }

    private void Declare(Statement statement, Scope scope, long order)
    {
        if (statement is not Declaration declaration)
        {
            new Site(statement.Span, scope).Report(NotADeclaration(statement));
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
        {
            const string Remedy = "Look for a loop that is far longer than meant.";
            throw entity.Site.Abort(Problems.Limit("The case declares too many entities", Limits.Entities, Remedy));
        }
        entities.Add(entity);
        if (entity.Kind.Naming == Naming.None || declaration.Name is null)
            return;
        TextSpan? earlier = Register(declaration.Name.Text, entity);
        if (earlier is { } first)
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
        bool isIndexed = entity.Name != name;
        if (!declared.TryGetValue(name, out Value? known))
        {
            known = isIndexed ? new FamilyValue(name) : new EntityValue(entity);
            declared[name] = known;
        }
        if (known is EntityValue single)
            return single.Entity == entity ? null : single.Entity.Site.Span;

        OrderedDictionary<string, Entity> members = ((FamilyValue)known).Members;
        if (!isIndexed)
            return members.GetAt(0).Value.Site.Span;
        if (members.TryGetValue(entity.Name, out Entity? namesake))
            return namesake.Site.Span;
        members.Add(entity.Name, entity);
        return null;
    }
}
