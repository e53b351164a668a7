using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Values;
using static HydroDsl.Grammar.HydroLexer;

namespace HydroDsl.Compiler.Services;

/// <summary>The scopes in which the text at a cursor is evaluated: one for each turn of the loops around it.</summary>
internal static class Turns
{
    /// <param name="regardless">Whether conditions and filters are passed over, to learn what text that does not run would see.</param>
    public static IEnumerable<Scope> At(Cursor cursor, Scope globals, bool regardless = false)
    {
        bool Holds(Expression? condition, Scope scope, bool truth) => regardless || condition is null || Evaluator.Condition(condition, scope) == truth;
        IEnumerable<Scope> Walk(IEnumerable<Scope> outer, Generator generator) =>
            from scope in outer
            from item in Lists.Walk(Evaluator.Evaluate(generator.Source, scope), new Site(generator.Source.Span, scope), "'for'") ?? (regardless ? [ErrorValue.Instance] : [])
            let turn = scope.ForTurn(generator.Variable.Text, item)
            where Holds(generator.Filter, turn, true)
            select turn;

        IEnumerable<Scope> scopes = [globals];
        foreach (Statement statement in cursor.Enclosing)
        {
            Statement[] body = BodyAt(statement, cursor);
            scopes = statement is Loop loop ? Walk(scopes, loop.Generator) : statement is Choice choice ? scopes.Where(scope => Holds(choice.Condition, scope, body == choice.Then)) : scopes;
            scopes = scopes.Select(scope => Bind(body, scope));
        }
        foreach (string argument in CurveArguments(cursor))
            scopes = scopes.Select(scope => scope.With(argument, ErrorValue.Instance));
        return Generators(cursor).Aggregate(scopes, Walk);
    }

    /// <summary>An expression's value in the first turn; null if it has none.</summary>
    public static Value? First(Cursor cursor, Expression? expression, CancellationToken cancel) => expression is null ? null : cursor.Document.View.Evaluate(
        globals => At(cursor, globals).Take(1).Concat(At(cursor, globals, regardless: true).Take(1)).Select(scope => Evaluator.Evaluate(expression, scope)).FirstOrDefault(value => value is not ErrorValue),
        cancel);

    /// <summary>The names that the blocks and the statement around a cursor add to the global ones, innermost first.</summary>
    public static IEnumerable<Symbol> Names(Cursor cursor) =>
        Generators(cursor).Select(generator => new Symbol(Role.LoopVariable, generator.Variable.Text))
            .Concat(CurveArguments(cursor).Select(name => new Symbol(Role.CurveArgument, name)))
            .Concat(Enumerable.Reverse(cursor.Enclosing).SelectMany(statement =>
                Bindings(BodyAt(statement, cursor)).Concat(statement is Loop loop ? [new Symbol(Role.LoopVariable, loop.Generator.Variable.Text)] : [])));

    public static IEnumerable<Symbol> Bindings(IEnumerable<Statement> block) =>
        block.OfType<Binding>().Select(binding => new Symbol(binding.Signature is not null ? Role.Curve : binding.IsParam ? Role.Param : Role.Let, binding.Name.Text, null, binding));

    private static Statement[] BodyAt(Statement statement, Cursor cursor) => statement is not Choice choice ? Blocks.Within(statement)
        : choice.Else is [var first, ..] && first.Span.Start <= cursor.Offset ? choice.Else : choice.Then;

    private static Scope Bind(Statement[] body, Scope outer)
    {
        Scope scope = outer.Inner();
        foreach (Binding binding in body.OfType<Binding>())
            BlockWalker.Bind(binding, scope);
        return scope;
    }

    private static IEnumerable<string> CurveArguments(Cursor cursor)
    {
        int open = cursor.TypeAt(0) is LET or PARAM ? 2 : 1;
        if (cursor.TypeAt(open - 1) != NAME || cursor.TypeAt(open) != OPEN_PAREN)
            yield break;
        for (int k = open; cursor.TypeAt(k) is OPEN_PAREN or COMMA && cursor.TypeAt(k + 1) == NAME; k = cursor.Next(k + 1, COMMA))
            yield return cursor.TextAt(k + 1);
    }

    /// <summary>The <c>for</c>s of the cursor's own statement whose variables it sees, outermost first.</summary>
    private static IEnumerable<Generator> Generators(Cursor cursor)
    {
        List<int> starts = [];
        for (int open = cursor.Bracket; open >= 0; open = cursor.Opening(open))
            starts.Insert(0, open + 1);
        foreach (int start in starts.Prepend(0))
        {
            for (int k = cursor.Next(start, FOR); cursor.TypeAt(k) == FOR && cursor.TypeAt(k + 1) == NAME && cursor.TypeAt(k + 2) == IN; k = cursor.Next(k + 1, FOR))
            {
                int filter = cursor.Next(k + 3, IF, FOR), end = cursor.Next(k + 3, FOR), here = cursor.Lead.Count;
                if (here > k + 2 && here <= filter)
                    break;
                bool isFiltered = filter < end && (here < k || here > end);
                yield return new Generator(new Word(cursor.TextAt(k + 1), cursor.Document.Parsed.SpanOf(cursor.Tokens[k + 1])), cursor.Parse(k + 3, filter), isFiltered ? cursor.Parse(filter + 1, end) : null);
            }
        }
    }
}
