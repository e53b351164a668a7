using HydroDsl.Compiler.Values;
using static HydroDsl.Grammar.HydroLexer;

namespace HydroDsl.Compiler.Services;

/// <summary>Help with the call that a cursor is in.</summary>
internal static class Signatures
{
    /// <summary>The function, and which of its parameters is being typed; null outside a call.</summary>
    public static (FunctionHelp Function, int Parameter)? At(Cursor cursor, CancellationToken cancel)
    {
        if (cursor.IsInComment)
            return null;
        foreach (int open in cursor.OpenBrackets().Where(cursor.OpensCall))
        {
            if (FunctionAt(cursor, open, cancel) is not { } function)
                continue;
            int position = Math.Min(cursor.CommasAfter(open), function.Parameters.Length - 1);
            return (function, NamedParameter(cursor, open, function) ?? position);
        }
        return null;
    }

    /// <summary>The parameter that the argument at the cursor names, since named arguments may come in any order.</summary>
    private static int? NamedParameter(Cursor cursor, int open, FunctionHelp function)
    {
        int name = cursor.Lead.FindLastIndex(token => token.Type == ASSIGN) - 1;
        bool namesThisArgument = name > open && cursor.Next(name, COMMA) >= cursor.Here;
        if (!namesThisArgument)
            return null;
        string start = $"{cursor.TextAt(name)} =";
        int position = Array.FindIndex(function.Parameters, parameter => parameter.StartsWith(start, StringComparison.Ordinal));
        return position >= 0 ? position : null;
    }

    private static FunctionHelp? FunctionAt(Cursor cursor, int open, CancellationToken cancel)
    {
        string name = cursor.TextAt(open - 1);
        bool startsStatement = open == 1;
        if (startsStatement)
            return CurveAttribute(cursor, name);
        if (CursorScopes.FirstValue(cursor, cursor.Operand(open), cancel) is CurveValue curve)
            return new FunctionHelp(name, ValueText.Parameters(curve), $"A curve that gives {Measure.Of(curve.Result)}.");
        return FunctionHelp.Find(name);
    }

    /// <summary>For a statement such as <c>forebay(v as hm3) as m = …</c>.</summary>
    private static FunctionHelp? CurveAttribute(Cursor cursor, string name)
    {
        if (cursor.Kind?.Attribute(name) is not { Arguments.Length: > 0 } attribute)
            return null;
        string[] parameters = [.. attribute.Arguments.Select(argument => $"{argument.Name} as {argument.Unit.Text}")];
        return new FunctionHelp(name, parameters, attribute.Help);
    }
}
