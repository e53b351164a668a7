using HydroDsl.Compiler.Values;
using static HydroDsl.Grammar.HydroLexer;

namespace HydroDsl.Compiler.Services;

/// <summary>Help with the call that a cursor is in.</summary>
internal static class Signatures
{
    /// <summary>The function, and which of its parameters is being typed; null outside a call.</summary>
    public static (FunctionHelp Function, int Parameter)? At(Cursor cursor, CancellationToken cancel)
    {
        for (int open = cursor.IsInComment ? -1 : cursor.Bracket; open >= 0; open = cursor.Opening(open))
        {
            if (cursor.TypeAt(open) != OPEN_PAREN || cursor.TypeAt(open - 1) != NAME || Function(cursor, open, cancel) is not { } function)
                continue;

            // Named arguments may come in any order.
            int named = cursor.Lead.FindLastIndex(token => token.Type == ASSIGN) - 1;
            int position = named > open && cursor.Next(named, COMMA) >= cursor.Lead.Count
                ? Array.FindIndex(function.Parameters, parameter => parameter.StartsWith($"{cursor.TextAt(named)} =", StringComparison.Ordinal))
                : -1;
            return (function, position >= 0 ? position : Math.Min(cursor.CommasAfter(open), function.Parameters.Length - 1));
        }
        return null;
    }

    private static FunctionHelp? Function(Cursor cursor, int open, CancellationToken cancel)
    {
        string name = cursor.TextAt(open - 1);
        if (open == 1)
            return cursor.Kind?.Attribute(name) is { Arguments: [_, ..] arguments } spec ? new FunctionHelp(name, [.. arguments.Select(a => $"{a.Name} as {a.Unit.Text}")], spec.Help) : null;
        return Turns.First(cursor, cursor.Operand(open), cancel) is CurveValue curve
            ? new FunctionHelp(name, ValueText.Parameters(curve), $"A curve that gives {Measure.Of(curve.Result)}.")
            : FunctionHelp.Find(name);
    }
}
