using System.Text;
using System.Text.RegularExpressions;
using HydroDsl.Compiler;

namespace HydroDsl.Tests.Tables;

/// <summary>A case whose load comes from the table <c>t.csv</c>.</summary>
/// <param name="reading">If given, what follows the path in the call of csv that the case names <c>t</c>.</param>
internal sealed partial class TableCase(byte[] table, string load, string horizon = "stages = 2; step = 1 h", string? reading = null)
{
    private readonly Compilation compilation = new Cases { Files = { ["t.csv"] = table } }.Check(
        $"horizon {{ {horizon} }}\narea Grid {{ load = {load} }}\nstudy s: dispatch {{}}\n{TableBinding(reading)}"
    );

    public TableCase(string table, string load, string horizon = "stages = 2; step = 1 h", string? reading = null)
        : this(Encoding.UTF8.GetBytes(table), load, horizon, reading) { }

    public string Messages => Cases.Messages(compilation);

    public double[] Values
    {
        get
        {
            Assert.False(compilation.HasErrors, Messages);
            return compilation.Lower("s").Data.Parts[0].Data["load"].Base.Values;
        }
    }

    /// <summary>Asserts that there is one diagnostic, and that it holds each of the parts.</summary>
    public TableCase Says(params string[] parts)
    {
        Assert.True(compilation.Diagnostics.Count == 1, Messages);
        Assert.All(parts, part => Assert.True(Messages.Contains(part, StringComparison.Ordinal), $"No '{part}' in {Messages}"));
        return this;
    }

    /// <summary>Asserts that the load has these values, and that there is no diagnostic.</summary>
    public void Gives(params double[] values)
    {
        Assert.True(compilation.Diagnostics.Count == 0, Messages);
        Near.Equal(values, Values, 1e-12);
    }

    /// <summary>The case after the first remedy has been pasted into it: a call of by_time in full, or an argument of csv.</summary>
    public TableCase Pasted()
    {
        var diagnostic = compilation.Diagnostics[0];
        if (WholeCall().Match(diagnostic.Problem.Remedy) is { Success: true } call)
            return new TableCase(table, load.Replace(diagnostic.Span!.Value.Text, call.Value, StringComparison.Ordinal), horizon, reading);
        Match argument = CsvArgument().Match(diagnostic.Problem.Remedy);
        Assert.True(argument.Success, Messages);
        return new TableCase(table, load, horizon, reading is "" ? argument.Value : $"{reading}, {argument.Value}");
    }

    private static string TableBinding(string? reading) =>
        reading switch
        {
            null => "",
            "" => "let t = csv(\"t.csv\")",
            _ => $"let t = csv(\"t.csv\", {reading})",
        };

    [GeneratedRegex(@"(?<=write: )by_time\(.*")]
    private static partial Regex WholeCall();

    [GeneratedRegex("""(?<=csv\(…, )("[^"]*"|[^")])*""")]
    private static partial Regex CsvArgument();
}
