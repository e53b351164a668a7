using HydroDsl.Compiler.Evaluation.Functions;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;

namespace HydroDsl.Compiler.Services;

/// <summary>Finds what each name stands for by the evaluator's rules, but from the text alone, so that branches that do not run count too.</summary>
/// <param name="respell">Gives the name to read in place of a written one, to try out a renaming.</param>
internal sealed class NameResolver(IReadOnlyList<ParsedFile> files, Func<TextSpan, string?>? respell = null)
{
    private readonly NameIndex index = new([], [], []);
    private readonly Dictionary<(Role, string? Kind, string Name), Symbol> shared = [];
    private readonly Names globals = new(null);

    /// <summary>The names of the declarations within the top-level one that is being read.</summary>
    private Dictionary<string, Symbol> locals = [];

    public NameIndex Resolve()
    {
        Statement[] top = [.. files.SelectMany(file => file.Mended)];
        Bind(top, globals);
        foreach (Declaration declaration in Blocks.Flat(top).OfType<Declaration>().Where(declaration => declaration.Name is not null))
            globals.Own.TryAdd(Spell(declaration.Name!), new Symbol(Role.Entity, Spell(declaration.Name!), Kinds.Find(declaration.Kind.Text), declaration));
        foreach (Statement statement in top)
            Visit(statement, globals, null);
        return index;
    }

    private string Spell(Word word) => respell?.Invoke(word.Span) ?? word.Text;

    /// <summary>A name in parentheses has their span too, which is not the name's.</summary>
    private static Word WordOf(NameExpression name)
    {
        if (name.Span.Length == name.Name.Length)
            return new Word(name.Name, name.Span);
        Token token = Array.Find(SyntaxReader.ReadTokens(name.Span.Text), token => token.Type == Grammar.HydroLexer.NAME);
        return new Word(name.Name, name.Span with { Start = name.Span.Start + token.Start, Length = token.Length });
    }

    private Symbol Shared(Role role, string name, KindSpec? kind = null) =>
        shared.TryGetValue((role, kind?.Name, name), out Symbol? symbol) ? symbol : shared[(role, kind?.Name, name)] = new Symbol(role, name, kind);

    private Symbol MemberOf(KindSpec? kind, string name) =>
        kind?.Attribute(name) is not null ? Shared(Role.Attribute, name, kind) : kind?.Variable(name) is not null ? Shared(Role.Variable, name, kind) : Shared(Role.Member, name);

    private Symbol Add(Word word, Symbol symbol, Expression? value = null, bool declares = false)
    {
        index.Occurrences.Add(new Occurrence(word.Span, symbol, declares, value));
        return symbol;
    }

    private void Declare(Word word, Role role, Names names, Statement? statement = null)
    {
        names.Own.TryAdd(Spell(word), new Symbol(role, Spell(word), null, statement));
        Add(word, names.Own[Spell(word)], new NameExpression(word.Span, word.Text), declares: true);
    }

    private void Bind(Statement[] block, Names names)
    {
        foreach (Binding binding in block.OfType<Binding>())
            Declare(binding.Name, binding.Signature is not null ? Role.Curve : binding.IsParam ? Role.Param : Role.Let, names, binding);
    }

    private void Block(Statement[] block, Names outer, Declaration? owner)
    {
        var names = new Names(outer);
        Bind(block, names);
        foreach (Statement statement in block)
            Visit(statement, names, owner);
    }

    private void Visit(Statement statement, Names names, Declaration? owner)
    {
        switch (statement)
        {
            case BrokenStatement broken:
                index.Broken.Add(broken);
                break;
            case Binding binding:
                Visit(binding.Value, Enter(binding.Signature, names));
                break;
            case Import import:
                index.Paths.Add(import.Path);
                Visit(import.Path, names);
                break;
            case Loop loop:
                Block(loop.Body, Enter(loop.Generator, names), owner);
                break;
            case Choice choice:
                Visit(choice.Condition, names);
                Block(choice.Then, names, owner);
                Block(choice.Else, names, owner);
                break;
            case Declaration declaration:
                Visit(declaration, names, isTop: owner is null);
                break;
            case Setting setting:
                Visit(setting, names, owner is null ? null : Kinds.Find(owner.Kind.Text));
                break;
            case Route route:
                VisitAll([route.First, .. route.Hops.SelectMany(hop => new[] { hop.Target, hop.Delay })], names);
                break;
        }
    }

    private void Visit(Declaration declaration, Names names, bool isTop)
    {
        KindSpec? kind = Kinds.Find(declaration.Kind.Text);
        Add(declaration.Kind, Shared(kind is null ? Role.Unknown : Role.Kind, declaration.Kind.Text, kind));
        if (isTop)
        {
            locals = [];
            foreach (Declaration inner in Blocks.Declarations(declaration.Body ?? []).Where(inner => inner.Name is not null))
                locals.TryAdd(Spell(inner.Name!), new Symbol(Role.Local, Spell(inner.Name!), Kinds.Find(inner.Kind.Text), inner));
        }
        if (declaration.Name is { } name)
        {
            Expression bare = new NameExpression(name.Span, name.Text), whole = declaration.Index.Length == 0 ? bare : new IndexExpression(declaration.Head, bare, declaration.Index);
            Add(name, (isTop ? globals.Own : locals)[Spell(name)], isTop ? whole : null, declares: true);
        }
        VisitAll(declaration.Index, names);
        if (kind is { Variants.Length: > 0 } && declaration.Heading is { Value: NameExpression variant })
            Add(WordOf(variant), Shared(Role.Variant, variant.Name, kind));
        else
            VisitAll([declaration.Heading?.Value, declaration.Heading?.Right, declaration.Heading?.Penalty], names);
        Block(declaration.Body ?? [], names, declaration);
    }

    private void Visit(Setting setting, Names names, KindSpec? kind)
    {
        Symbol? target = setting.Target is NameExpression own ? Add(WordOf(own), MemberOf(kind, own.Name), setting.Signature is null ? setting.Value : null) : Visit(setting.Target, names);
        AttributeSpec? spec = target?.Role == Role.Attribute ? target.Kind!.Attribute(target.Name) : null;
        if (spec?.Shape == Shape.Policy && setting.Value is TextExpression)
            index.Paths.Add(setting.Value);
        if (spec?.Shape == Shape.Option && setting.Value is NameExpression option && Spell(WordOf(option)) is var word && (spec.Choices.Contains(word) || names.Find(word) is null or { Role: Role.Entity }))
        {
            Add(WordOf(option), Shared(Role.Option, word));
        }
        else if (spec?.Shape == Shape.Local && ((setting.Value as IndexExpression)?.Target ?? setting.Value) is NameExpression local)
        {
            Add(WordOf(local), locals.GetValueOrDefault(Spell(WordOf(local))) ?? Shared(Role.Unknown, local.Name));
            VisitAll((setting.Value as IndexExpression)?.Indices ?? [], names);
        }
        else
        {
            Visit(setting.Value, Enter(setting.Signature, names));
        }
        Visit(setting.Penalty, names);
    }

    private Names Enter(Signature? signature, Names outer)
    {
        if (signature is null)
            return outer;
        var names = new Names(outer);
        foreach (var (name, _) in signature.Parameters)
            Declare(name, Role.CurveArgument, names);
        return names;
    }

    private Names Enter(Generator generator, Names outer)
    {
        Visit(generator.Source, outer);
        var names = new Names(outer);
        Declare(generator.Variable, Role.LoopVariable, names);
        Visit(generator.Filter, names);
        return names;
    }

    private Symbol? VisitAll(ReadOnlySpan<Expression?> expressions, Names names)
    {
        foreach (Expression? expression in expressions)
            Visit(expression, names);
        return null;
    }

    /// <summary>Returns what the expression names, if it is a name with any indices and members.</summary>
    private Symbol? Visit(Expression? expression, Names names) => expression switch
    {
        NameExpression name => Use(name, name, names),
        IndexExpression indexed => VisitAll(indexed.Indices, names) ?? (indexed.Target is NameExpression name ? Use(name, indexed, names) : VisitAll([indexed.Target], names)),
        MemberExpression member => Add(member.Member, MemberOf(Visit(member.Target, names) is { Role: Role.Entity or Role.Kind } owner ? owner.Kind : null, member.Member.Text), member),
        CallExpression call => Call(call, names),
        TextExpression text => VisitAll(text.Holes, names),
        ListExpression list => VisitAll(list.Items, list.Generators.Aggregate(names, (outer, generator) => Enter(generator, outer))),
        RangeExpression range => VisitAll([range.From, range.To], names),
        UnaryExpression unary => VisitAll([unary.Operand], names),
        ChainExpression chain => VisitAll([chain.First, .. chain.Rest.Select(rest => rest.Operand)], names),
        _ => null,
    };

    private Symbol Use(NameExpression name, Expression whole, Names names)
    {
        Word word = WordOf(name);
        string text = Spell(word);
        Symbol symbol = names.Find(text) ?? (Builtins.Find(text) is not null ? Shared(Role.Function, text) : text == Kinds.Horizon.Name ? Shared(Role.Kind, text, Kinds.Horizon) : Shared(Role.Unknown, text));
        return Add(word, symbol, symbol.Role == Role.Entity ? whole : name);
    }

    private Symbol? Call(CallExpression call, Names names)
    {
        // Only a curve hides a built-in function from a call.
        bool isBuiltin = call.Target is NameExpression name && Spell(WordOf(name)) is var text && Builtins.Find(text) is not null && names.Find(text)?.Role != Role.Curve;
        if (isBuiltin)
            Add(WordOf((NameExpression)call.Target), Shared(Role.Function, Spell(WordOf((NameExpression)call.Target))));
        else
            Visit(call.Target, names);
        if (isBuiltin && call.Arguments is [{ Value: TextExpression path }, ..])
            index.Paths.Add(path);
        foreach (Argument argument in call.Arguments)
        {
            if (argument is { As: not null, Value: NameExpression column })
                Add(WordOf(column), Shared(Role.Member, column.Name), new MemberExpression(column.Span, call, WordOf(column)));
            else
                Visit(argument.Value, names);
        }
        return null;
    }

    private sealed class Names(Names? outer)
    {
        public Dictionary<string, Symbol> Own { get; } = [];

        public Symbol? Find(string name) => Own.GetValueOrDefault(name) ?? outer?.Find(name);
    }
}
