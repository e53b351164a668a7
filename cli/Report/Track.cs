using HydroDsl.Cli.Output;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Cli.Report;

/// <summary>One variable of one part, by slot of the <see cref="TimeAxis"/>.</summary>
/// <param name="PartId">The index of the part in the case's data.</param>
/// <param name="Quantiles">At 5, 25, 75 and 95 %; empty for a single scenario.</param>
internal sealed record Track(int PartId, PartData Part, string Variable, string Unit, float[] Mean, float[][] Quantiles)
{
    public string AxisTitle => $"{SummaryFacts.InWords(Variable)} [{Unit}]";

    public string Label => LabelOf(Part);

    /// <summary>The name, or just the index if that is a text: <c>Furnas</c> for <c>Plant["Furnas"]</c>.</summary>
    public static string LabelOf(PartData part) =>
        part.Name.Split('"') is [[.., '['], var index, "]"] && index.Any(char.IsLetter) ? index : part.Name;

    /// <summary>Only a part that can store something has an initial storage.</summary>
    public static bool HasStorage(PartData part) => part.Data.ContainsKey(DataKeys.Initial);
}
