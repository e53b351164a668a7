using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Values;
using static HydroDsl.Grammar.HydroLexer;

namespace HydroDsl.Compiler.Services;

/// <summary>The scopes in which the text at a cursor is evaluated: one for each iteration of the loops around it.</summary>
internal static class CursorScopes
{
    /// <summary>The sequence is lazy, so only the iterations that the caller takes are evaluated.</summary>
    /// <param name="ignoresConditions">
    /// Whether conditions and filters are passed over, to learn what text that does not run would see.
    /// </param>
    public static IEnumerable<Scope> At(Cursor cursor, Scope globals, bool ignoresConditions = false)
    {
        IEnumerable<Scope> scopes = [globals];
        foreach (Statement statement in cursor.Enclosing)
        {
            Statement[] body = BodyAt(statement, cursor);
            if (statement is Loop loop)
            {
                scopes = scopes.SelectMany(scope => Iterate(loop.Generator, scope, ignoresConditions));
            }
            else if (statement is Choice choice && !ignoresConditions)
            {
                bool isInThen = body == choice.Then;
                scopes = scopes.Where(scope => Evaluator.Condition(choice.Condition, scope) == isInThen);
            }
            scopes = scopes.Select(scope => WithBindings(body, scope));
        }

        // A curve's arguments have no value, but they hide any other name that is spelled the same.
        foreach (string argument in CurveArguments(cursor))
            scopes = scopes.Select(scope => scope.With(argument, ErrorValue.Instance));
        foreach (Generator generator in Generators(cursor))
            scopes = scopes.SelectMany(scope => Iterate(generator, scope, ignoresConditions));
        return scopes;
    }

    /// <summary>An expression's value in the first iteration that runs, or else in the first that could; null if it has none.</summary>
    public static Value? FirstValue(Cursor cursor, Expression? expression, CancellationToken cancel)
    {
        if (expression is null)
            return null;

        Value? FirstIn(IEnumerable<Scope> scopes)
        {
            Value? value = scopes.FirstOrDefault() is { } scope ? Evaluator.Evaluate(expression, scope) : null;
            return value is ErrorValue ? null : value;
        }
        Value? Compute(Scope globals) => FirstIn(At(cursor, globals)) ?? FirstIn(At(cursor, globals, ignoresConditions: true));

        return cursor.Document.View.Evaluate(Compute, cancel);
    }

    /// <summary>The names that the blocks and the statement around a cursor add to the global ones, innermost first.</summary>
    public static IEnumerable<Symbol> Names(Cursor cursor)
    {
        foreach (Generator generator in Generators(cursor))
            yield return new Symbol(SymbolRole.LoopVariable, generator.Variable.Text);
        foreach (string argument in CurveArguments(cursor))
            yield return new Symbol(SymbolRole.CurveArgument, argument);
        foreach (Statement statement in Enumerable.Reverse(cursor.Enclosing))
        {
            foreach (Binding binding in BodyAt(statement, cursor).OfType<Binding>())
                yield return Symbol.Of(binding);
            if (statement is Loop loop)
                yield return new Symbol(SymbolRole.LoopVariable, loop.Generator.Variable.Text);
        }
    }

    private static IEnumerable<Scope> Iterate(Generator generator, Scope outer, bool ignoresConditions)
    {
        Value source = Evaluator.Evaluate(generator.Source, outer);
        IEnumerable<Value>? items = Lists.Walk(source, new Site(generator.Source.Span, outer), "'for'");

        // A loop whose source is faulty does not run, but its text would still see the names around it.
        items ??= ignoresConditions ? [ErrorValue.Instance] : [];
        foreach (Value item in items)
        {
            Scope iteration = outer.ForTurn(generator.Variable.Text, item);
            if (ignoresConditions || generator.Filter is null || Evaluator.Condition(generator.Filter, iteration) == true)
                yield return iteration;
        }
    }

    /// <summary>A statement's block; of a choice, the branch that the cursor is in.</summary>
    private static Statement[] BodyAt(Statement statement, Cursor cursor)
    {
        if (statement is not Choice choice)
            return Blocks.Within(statement);
        bool isInElse = choice.Else is [var first, ..] && first.Span.Start <= cursor.Offset;
        return isInElse ? choice.Else : choice.Then;
    }

    private static Scope WithBindings(Statement[] body, Scope outer)
    {
        Scope scope = outer.Inner();
        foreach (Binding binding in body.OfType<Binding>())
            BlockWalker.Bind(binding, scope);
        return scope;
    }

    /// <summary>The arguments of the curve that the cursor's statement defines, if it does.</summary>
    private static IEnumerable<string> CurveArguments(Cursor cursor)
    {
        int open = cursor.TypeAt(0) is LET or PARAM ? 2 : 1;
        if (!cursor.OpensCall(open))
            yield break;
        for (int k = open; cursor.TypeAt(k) is OPEN_PAREN or COMMA && cursor.TypeAt(k + 1) == NAME; k = cursor.Next(k + 1, COMMA))
            yield return cursor.TextAt(k + 1);
    }

    /// <summary>The <c>for</c>s of the cursor's own statement whose variables it sees, outermost first.</summary>
    private static IEnumerable<Generator> Generators(Cursor cursor)
    {
        IEnumerable<int> bracketStarts = cursor.OpenBrackets().Reverse().Select(open => open + 1);
        return bracketStarts.Prepend(0).SelectMany(start => GeneratorsFrom(start, cursor));
    }

    /// <summary>Each <c>for NAME in source if filter</c> at one depth of brackets.</summary>
    private static IEnumerable<Generator> GeneratorsFrom(int start, Cursor cursor)
    {
        bool StartsGenerator(int k) => cursor.TypeAt(k) == FOR && cursor.TypeAt(k + 1) == NAME && cursor.TypeAt(k + 2) == IN;

        for (int k = cursor.Next(start, FOR); StartsGenerator(k); k = cursor.Next(k + 1, FOR))
        {
            int source = k + 3;
            int endOfSource = cursor.Next(source, IF, FOR);
            int end = cursor.Next(source, FOR);

            // A source sees neither its own variable nor those after it.
            if (source <= cursor.Here && cursor.Here <= endOfSource)
                yield break;

            // A filter is not applied while the cursor is in its own generator.
            bool isFiltered = endOfSource < end && (cursor.Here < k || cursor.Here > end);
            Expression? filter = isFiltered ? cursor.Parse(endOfSource + 1, end) : null;
            var variable = new Word(cursor.TextAt(k + 1), cursor.Document.Parsed.SpanOf(cursor.Tokens[k + 1]));
            yield return new Generator(variable, cursor.Parse(source, endOfSource), filter);
        }
    }
}
