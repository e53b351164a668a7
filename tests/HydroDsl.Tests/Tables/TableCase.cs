using System.Text;
using HydroDsl.Compiler;

namespace HydroDsl.Tests.Tables;

/// <summary>A case whose load comes from the table <c>t.csv</c>.</summary>
internal sealed class TableCase(byte[] table, string load, string horizon = "stages = 2; step = 1 h")
{
    private readonly Compilation compilation = new Cases { Files = { ["t.csv"] = table } }.Check($"horizon {{ {horizon} }}\narea Grid {{ load = {load} }}\nstudy s: dispatch {{}}");

    public TableCase(string table, string load, string horizon = "stages = 2; step = 1 h") : this(Encoding.UTF8.GetBytes(table), load, horizon)
    {
    }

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
    public void Says(params string[] parts)
    {
        Assert.True(compilation.Diagnostics.Count == 1, Messages);
        Assert.All(parts, part => Assert.Contains(part, Messages, StringComparison.Ordinal));
    }
}
