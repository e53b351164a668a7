using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

internal sealed class FunctionValue(Func<CallExpression, Scope, Value> call) : Value
{
    public Func<CallExpression, Scope, Value> Call => call;

    public override string Sort => "a function";
}
