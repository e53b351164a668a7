using System.Collections;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>The named arguments of a function, each of which sets a part of a <typeparamref name="T"/>.</summary>
internal sealed class NamedOptions<T>(string function) : IEnumerable<string>
    where T : class
{
    private readonly OrderedDictionary<string, (string Takes, Func<T, Value, T?> Set)> options = [];

    /// <param name="set">Gives null for a value that the option does not take.</param>
    public void Add(string name, string takes, Func<T, Value, T?> set) => options.Add(name, (takes, set));

    /// <summary>Null after an error.</summary>
    public T? Bind(T defaults, CallExpression call, Scope scope)
    {
        T? bound = defaults;
        HashSet<string> given = [];
        foreach (Argument argument in call.Arguments)
        {
            if (bound is not null && argument is { Name: { } name, Value: { } expression })
                bound = Set(bound, name, expression, given, scope);
        }
        return bound;
    }

    public IEnumerator<string> GetEnumerator() => options.Keys.GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private T? Set(T before, Word name, Expression expression, HashSet<string> given, Scope scope)
    {
        Value value = Evaluator.Evaluate(expression, scope);
        var site = new Site(name.Span, scope);
        Site valueSite = site.At(expression.Span);
        if (!options.TryGetValue(name.Text, out var option))
        {
            string remedy = Phrase.Suggest(name.Text, this, $"Its options are {Phrase.List(this, "and")}.");
            site.Report(new Problem(Code.BadCall, $"{function} has no option {Phrase.Quote(name.Text)}.", remedy));
            return null;
        }
        bool isFirstMention = given.Add(name.Text);
        if (!isFirstMention)
        {
            site.Report(Problems.Conflict($"'{name.Text}' is given twice.", "Keep one of the two."));
            return null;
        }
        if (valueSite.Unusable(value) is not null)
            return null;
        T? after = option.Set(before, value);
        if (after is null)
            valueSite.Report(Problems.OutOfRange($"'{name.Text}'", option.Takes, Texts.Show(value)));
        return after;
    }
}
