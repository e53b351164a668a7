using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>Runs the <c>let</c>s, <c>for</c>s and <c>if</c>s of a block, and hands on every other statement with its scope.</summary>
/// <param name="skip">Gets statements that an error kept from running.</param>
internal sealed class BlockWalker(Action<Statement, Scope> visit, Action<Statement> skip)
{
    /// <summary>A statement costs as much as several parts of an expression, since it may be kept.</summary>
    private const int StatementCost = 8;

    /// <summary>Declares a <c>let</c> or <c>param</c>, to be computed when it is first needed.</summary>
    /// <param name="compute">Gives its value in place of its own expression.</param>
    public static void Bind(Binding binding, Scope scope, Func<Value>? compute = null)
    {
        var site = new Site(binding.Name.Span, scope);
        if (scope.Own(binding.Name.Text) is { } first)
        {
            site.Report(Problems.DuplicateName(binding.Name.Text, first.Site.Span, inLoop: false));
            return;
        }
        if (binding.IsParam && !scope.IsGlobal)
            site.Report(Problems.Misplaced("A 'param' must be at the top level, outside any block.", "Move it there, or use 'let'."));
        var value = new Deferred(binding.Name.Text, site, compute ?? (() => ValueOf(binding, scope)));
        scope.Declare(binding.Name.Text, value);
        scope.Workspace.Bindings.Add(value);
    }

    public static Value ValueOf(Binding binding, Scope scope) =>
        binding.Signature is null ? Evaluator.Evaluate(binding.Value, scope) : CurveBuilder.Define(binding.Signature, binding.Value, scope);

    public void Block(Statement[] body, Scope outer)
    {
        Scope scope = outer.Inner();
        foreach (Statement statement in body)
        {
            scope.Workspace.Charge(StatementCost, new Site(statement.Span, scope));
            if (statement is Binding binding)
                Bind(binding, scope);
            else if (statement is BrokenStatement broken)
                scope.Workspace.Catalog.Doubt(broken.Names);
        }
        foreach (Statement statement in body)
            Run(statement, scope);
    }

    /// <summary>Runs a statement of a block whose names are already bound.</summary>
    public void Run(Statement statement, Scope scope)
    {
        switch (statement)
        {
            case Binding:
                break;
            case Import when !scope.IsGlobal:
                RefuseImport(new Site(statement.Span, scope));
                break;
            case Import:
                break;
            case BrokenStatement:
                skip(statement);
                break;
            case Loop loop:
                bool ranEveryTurn = Evaluator.ForEach(loop.Generator, scope, turn => Block(loop.Body, turn));
                if (!ranEveryTurn)
                    skip(statement);
                break;
            case Choice choice:
                if (Evaluator.Condition(choice.Condition, scope) is { } truth)
                    Block(truth ? choice.Then : choice.Else, scope);
                else
                    skip(statement);
                break;
            default:
                visit(statement, scope);
                break;
        }
    }

    private static void RefuseImport(Site site)
    {
        const string Message = "An 'import' must be at the top level, outside any block.";
        site.Report(Problems.Misplaced(Message, "Move it there. Its path may use a param."));
        site.Workspace.Catalog.DoubtEverything();
    }
}
