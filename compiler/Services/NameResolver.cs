using HydroDsl.Compiler.Evaluation.Functions;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;

namespace HydroDsl.Compiler.Services;

/// <summary>
/// Finds what each name stands for by the evaluator's rules, but from the text alone, so that branches that do not run count too.
/// </summary>
/// <param name="respell">Gives the name to read in place of a written one, to try out a renaming.</param>
internal sealed class NameResolver(IReadOnlyList<ParsedFile> files, Func<TextSpan, string?>? respell = null)
{
    private readonly NameIndex index = new([], [], []);

    /// <summary>The symbols that the case does not declare, so that all uses of one have the same object.</summary>
    private readonly Dictionary<(SymbolRole Role, string? Kind, string Name), Symbol> shared = [];
    private readonly Names globals = new(null);

    /// <summary>The names of the declarations within the top-level one that is being read.</summary>
    private Dictionary<string, Symbol> locals = [];

    public NameIndex Resolve()
    {
        Statement[] top = [.. files.SelectMany(file => file.Mended)];
        DeclareBindings(top, globals);
        DeclareEntities(Blocks.Flat(top).OfType<Declaration>(), SymbolRole.Entity, globals.Own);
        foreach (Statement statement in top)
            Visit(statement, globals, owner: null);
        return index;
    }

    private string Spell(Word word) => respell?.Invoke(word.Span) ?? word.Text;

    private string Spell(NameExpression name) => Spell(WordOf(name));

    /// <summary>A name in parentheses has their span too, which is not the name's.</summary>
    private static Word WordOf(NameExpression name)
    {
        if (name.Span.Length == name.Name.Length)
            return new Word(name.Name, name.Span);
        Token token = Array.Find(SyntaxReader.ReadTokens(name.Span.Text), token => token.Type == Grammar.HydroLexer.NAME);
        return new Word(name.Name, name.Span with { Start = name.Span.Start + token.Start, Length = token.Length });
    }

    private Symbol Shared(SymbolRole role, string name, KindSpec? kind = null)
    {
        if (shared.TryGetValue((role, kind?.Name, name), out Symbol? known))
            return known;
        var symbol = new Symbol(role, name, kind);
        shared[(role, kind?.Name, name)] = symbol;
        return symbol;
    }

    private Symbol MemberOf(KindSpec? kind, string name)
    {
        if (kind?.Attribute(name) is not null)
            return Shared(SymbolRole.Attribute, name, kind);
        if (kind?.Variable(name) is not null)
            return Shared(SymbolRole.Variable, name, kind);
        return Shared(SymbolRole.Member, name);
    }

    /// <summary>Records what a word stands for, and returns that.</summary>
    private Symbol Add(Word word, Symbol symbol, Expression? value = null, bool declares = false)
    {
        index.Occurrences.Add(new Occurrence(word.Span, symbol, declares, value));
        return symbol;
    }

    private void Declare(Word word, SymbolRole role, Names names, Statement? statement = null)
    {
        string name = Spell(word);
        names.Own.TryAdd(name, new Symbol(role, name, declaration: statement));
        Add(word, names.Own[name], new NameExpression(word.Span, word.Text), declares: true);
    }

    private void DeclareBindings(Statement[] block, Names names)
    {
        foreach (Binding binding in block.OfType<Binding>())
            Declare(binding.Name, Symbol.RoleOf(binding), names, binding);
    }

    /// <summary>Declarations with one name, such as those in both branches of an <c>if</c>, share the symbol of the first.</summary>
    private void DeclareEntities(IEnumerable<Declaration> declarations, SymbolRole role, Dictionary<string, Symbol> symbols)
    {
        foreach (Declaration declaration in declarations)
        {
            if (declaration.Name is null)
                continue;
            string name = Spell(declaration.Name);
            symbols.TryAdd(name, new Symbol(role, name, Kinds.Find(declaration.Kind.Text), declaration));
        }
    }

    private void VisitBlock(Statement[] block, Names outer, Declaration? owner)
    {
        var names = new Names(outer);
        DeclareBindings(block, names);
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
                VisitBlock(loop.Body, Enter(loop.Generator, names), owner);
                break;
            case Choice choice:
                Visit(choice.Condition, names);
                VisitBlock(choice.Then, names, owner);
                VisitBlock(choice.Else, names, owner);
                break;
            case Declaration declaration:
                VisitDeclaration(declaration, names, isTop: owner is null);
                break;
            case Setting setting:
                VisitSetting(setting, names, owner is null ? null : Kinds.Find(owner.Kind.Text));
                break;
            case Route route:
                Visit(route.First, names);
                foreach (var (target, delay) in route.Hops)
                    VisitAll([target, delay], names);
                break;
        }
    }

    private void VisitDeclaration(Declaration declaration, Names names, bool isTop)
    {
        KindSpec? kind = Kinds.Find(declaration.Kind.Text);
        Add(declaration.Kind, Shared(kind is null ? SymbolRole.Unknown : SymbolRole.Kind, declaration.Kind.Text, kind));
        if (isTop)
        {
            locals = [];
            DeclareEntities(Blocks.Declarations(declaration.Body ?? []), SymbolRole.Local, locals);
        }
        if (declaration.Name is { } name)
        {
            if (isTop)
                Add(name, globals.Own[Spell(name)], NameWithIndex(declaration, name), declares: true);
            else
                Add(name, locals[Spell(name)], declares: true);
        }
        VisitAll(declaration.Index, names);

        if (kind is { Variants.Length: > 0 } && declaration.Heading is { Value: NameExpression variant })
            Add(WordOf(variant), Shared(SymbolRole.Variant, variant.Name, kind));
        else if (declaration.Heading is { } relation)
            VisitAll([relation.Value, relation.Right, relation.Penalty, relation.Condition], names);
        VisitBlock(declaration.Body ?? [], names, declaration);
    }

    private static Expression NameWithIndex(Declaration declaration, Word name)
    {
        var bare = new NameExpression(name.Span, name.Text);
        return declaration.Index.Length == 0 ? bare : new IndexExpression(declaration.Head, bare, declaration.Index);
    }

    private void VisitSetting(Setting setting, Names names, KindSpec? kind)
    {
        Symbol? target;
        if (setting.Target is NameExpression own)
            target = Add(WordOf(own), MemberOf(kind, own.Name), value: setting.Signature is null ? setting.Value : null);
        else
            target = Visit(setting.Target, names);

        AttributeSpec? attribute = target?.Role == SymbolRole.Attribute ? target.Kind!.Attribute(target.Name) : null;
        switch (attribute?.Shape, setting.Value)
        {
            case (Shape.Option, NameExpression option) when IsOptionWord(Spell(option), attribute!, names):
                Add(WordOf(option), Shared(SymbolRole.Option, Spell(option)));
                break;
            case (Shape.Local, NameExpression local):
                UseLocal(local);
                break;
            case (Shape.Local, IndexExpression { Target: NameExpression local } indexed):
                UseLocal(local);
                VisitAll(indexed.Indices, names);
                break;
            default:
                if (attribute?.Shape == Shape.Policy && setting.Value is TextExpression)
                    index.Paths.Add(setting.Value);
                Visit(setting.Value, Enter(setting.Signature, names));
                break;
        }
        Visit(setting.Penalty, names);
    }

    /// <summary>One of the option's words always means itself. Any other does too, unless it names a value.</summary>
    private static bool IsOptionWord(string word, AttributeSpec option, Names names) =>
        option.Choices.Contains(word) || names.Find(word) is null or { Role: SymbolRole.Entity };

    private void UseLocal(NameExpression name) =>
        Add(WordOf(name), locals.GetValueOrDefault(Spell(name)) ?? Shared(SymbolRole.Unknown, name.Name));

    private Names Enter(Signature? signature, Names outer)
    {
        if (signature is null)
            return outer;
        var names = new Names(outer);
        foreach (var (name, _) in signature.Parameters)
            Declare(name, SymbolRole.CurveArgument, names);
        return names;
    }

    private Names Enter(Generator generator, Names outer)
    {
        Visit(generator.Source, outer);
        var names = new Names(outer);
        Declare(generator.Variable, SymbolRole.LoopVariable, names);
        Visit(generator.Filter, names);
        return names;
    }

    private void VisitAll(ReadOnlySpan<Expression?> expressions, Names names)
    {
        foreach (Expression? expression in expressions)
            Visit(expression, names);
    }

    /// <summary>Returns what the expression names, if it is a name with any indices and members.</summary>
    private Symbol? Visit(Expression? expression, Names names)
    {
        switch (expression)
        {
            case NameExpression name:
                return Use(name, whole: name, names);
            case MemberExpression member:
                return VisitMember(member, names);
            case IndexExpression indexed:
                VisitAll(indexed.Indices, names);
                if (indexed.Target is NameExpression family)
                    return Use(family, whole: indexed, names);
                Visit(indexed.Target, names);
                break;
            case CallExpression call:
                VisitCall(call, names);
                break;
            case TextExpression text:
                VisitAll(text.Holes, names);
                break;
            case ListExpression list:
                foreach (Generator generator in list.Generators)
                    names = Enter(generator, names);
                VisitAll(list.Items, names);
                break;
            case RangeExpression range:
                VisitAll([range.From, range.To], names);
                break;
            case UnaryExpression unary:
                Visit(unary.Operand, names);
                break;
            case ChainExpression chain:
                Visit(chain.First, names);
                foreach (var (_, operand) in chain.Rest)
                    Visit(operand, names);
                break;
        }
        return null;
    }

    private Symbol VisitMember(MemberExpression member, Names names)
    {
        Symbol? owner = Visit(member.Target, names);
        KindSpec? kind = owner is { Role: SymbolRole.Entity or SymbolRole.Kind } ? owner.Kind : null;
        return Add(member.Member, MemberOf(kind, member.Member.Text), member);
    }

    /// <param name="whole">The name with its index, which is what to evaluate if it names an entity.</param>
    private Symbol Use(NameExpression name, Expression whole, Names names)
    {
        Word word = WordOf(name);
        string text = Spell(word);
        Symbol symbol = names.Find(text) ?? Undeclared(text);
        return Add(word, symbol, symbol.Role == SymbolRole.Entity ? whole : name);
    }

    private Symbol Undeclared(string name)
    {
        if (Builtins.Find(name) is not null)
            return Shared(SymbolRole.Function, name);
        return name == Kinds.Horizon.Name ? Shared(SymbolRole.Kind, name, Kinds.Horizon) : Shared(SymbolRole.Unknown, name);
    }

    private void VisitCall(CallExpression call, Names names)
    {
        if (call.Target is NameExpression function && CallsBuiltin(Spell(function), names))
        {
            Add(WordOf(function), Shared(SymbolRole.Function, Spell(function)));
            if (call.Arguments is [{ Value: TextExpression path }, ..])
                index.Paths.Add(path);
        }
        else
        {
            Visit(call.Target, names);
        }

        foreach (Argument argument in call.Arguments)
        {
            if (argument is { As: not null, Value: NameExpression column })
                Add(WordOf(column), Shared(SymbolRole.Member, column.Name), new MemberExpression(column.Span, call, WordOf(column)));
            else
                Visit(argument.Value, names);
        }
    }

    /// <summary>Only a curve hides a built-in function from a call.</summary>
    private static bool CallsBuiltin(string name, Names names) =>
        Builtins.Find(name) is not null && names.Find(name)?.Role != SymbolRole.Curve;

    /// <summary>The names that one block declares, within those of the blocks around it.</summary>
    private sealed class Names(Names? outer)
    {
        public Dictionary<string, Symbol> Own { get; } = [];

        public Symbol? Find(string name) => Own.GetValueOrDefault(name) ?? outer?.Find(name);
    }
}
