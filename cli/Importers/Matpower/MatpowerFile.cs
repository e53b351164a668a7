using System.Globalization;
using System.Text.RegularExpressions;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Sources;

namespace HydroDsl.Cli.Importers.Matpower;

/// <summary>A row of one of a MATPOWER file's matrices. Columns count from 1, as in its manual.</summary>
internal sealed record MatrixRow(TextSpan At, double[] Values)
{
    public double this[int column] => column <= Values.Length ? Values[column - 1] : throw Fault($"This row has {Values.Length} columns, and column {column} is needed.");

    public ImportException Fault(string message) => new(Code.BadCell, At.File.Path, At, message, "Check it against the MATPOWER case format, version 2.");
}

/// <summary>The fields that a MATPOWER case file assigns. It is read, not run, so any other statement is refused.</summary>
internal sealed partial class MatpowerFile
{
    private readonly SourceFile file;
    private readonly OrderedDictionary<string, Group> fields = [];

    public MatpowerFile(string path)
    {
        file = ForeignText.Read(path);
        string code = Comment().Replace(file.Text, comment => comment.Value[0] == '\'' ? comment.Value : new string(' ', comment.Length));
        foreach (Match statement in Statement().Matches(code))
        {
            if (statement.Groups["other"].Success)
                throw new MatrixRow(new TextSpan(file, statement.Index, statement.Length), []).Fault("This statement computes something, and a case is read, not run. Save it with MATPOWER's savecase first.");
            if (statement.Groups["name"].Success)
                fields[statement.Groups["name"].Value] = statement.Groups["value"];
        }
    }

    public IEnumerable<string> Names => fields.Keys;

    public string? Text(string name) => fields.GetValueOrDefault(name)?.Value.Trim();

    public MatrixRow[] Required(string name) => Matrix(name) is [_, ..] rows ? rows
        : throw new ImportException(Code.Missing, file.Path, null, $"The file has no mpc.{name}.", "Check that it is a whole MATPOWER case, version 2.");

    public MatrixRow[] Matrix(string name) => fields.GetValueOrDefault(name) is not { } field ? []
        : [.. Row().Matches(field.Value).Select(row => new MatrixRow(new TextSpan(file, field.Index + row.Index, row.Length), [.. Cell().Matches(row.Value).Select(cell => Number(cell, field.Index + row.Index))]))];

    /// <summary>Text in quotes is matched so that a percent sign in it starts no comment. Three dots join a line to the next.</summary>
    [GeneratedRegex(@"'[^'\n]*'|%[^\n]*|\.\.\.[^\n]*\n")]
    private static partial Regex Comment();

    [GeneratedRegex(@"function[^\n]*|\b(end|return)\b|\w+\.(?<name>[\w.]+)[ \t]*=[ \t]*(?<value>\[[^\[\]]*\]|\{[^{}]*\}|[^;\n\[{]+)(?=[ \t]*(;|\n|$))|(?<other>[^;\s][^;\n]*)")]
    private static partial Regex Statement();

    [GeneratedRegex(@"[^\s;,\[\]][^;\n\]]*")]
    private static partial Regex Row();

    [GeneratedRegex(@"[^\s,]+")]
    private static partial Regex Cell();

    private double Number(Match cell, int offset) => cell.Value.TrimStart('-', '+') is "Inf" or "inf" ? cell.Value[0] == '-' ? double.NegativeInfinity : double.PositiveInfinity
        : double.TryParse(cell.Value, NumberStyles.Float, CultureInfo.InvariantCulture, out double value) && double.IsFinite(value) ? value
        : throw new MatrixRow(new TextSpan(file, offset + cell.Index, cell.Length), []).Fault($"{Phrase.Quote(cell.Value)} is not a number.");
}
