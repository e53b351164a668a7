using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Services;

/// <summary>The schema's help, as Markdown.</summary>
internal static class SchemaText
{
    public static string Code(params IEnumerable<string> lines) => $"```hydro\n{string.Join('\n', lines.Select(Phrase.Visible))}\n```";

    /// <summary>
    /// What an attribute's value may be, such as "a power (MW) or a share (%)"; empty if it has neither units nor choices.
    /// </summary>
    public static string Takes(AttributeSpec spec)
    {
        IEnumerable<string> measures = spec.Units.Select(unit => Measure.Of(unit).ToString());
        IEnumerable<string> choices = spec.Shape is Shape.Reference or Shape.References ? spec.Choices.Select(Phrase.A) : spec.Choices;
        return Phrase.List(measures.Concat(choices));
    }

    public static string Describe(AttributeSpec spec)
    {
        List<string> facts = [];
        string takes = Takes(spec);
        if (takes.Length > 0)
            facts.Add(spec.Range.Text.Length > 0 ? $"Takes {takes}, {spec.Range.Text}." : $"Takes {takes}.");
        if (spec.IsRequired)
            facts.Add("Required.");
        else if (spec.Default is not null)
            facts.Add($"Default: {spec.Default}.");
        if (spec.MayBeRandom)
            facts.Add("Scenarios may set it.");
        return $"{spec.Help}\n\n{string.Join(' ', facts)}".TrimEnd();
    }

    public static string Describe(VariableSpec spec) => $"{spec.Help}\n\nA decision variable: {Measure.Of(spec.Unit)}.";

    public static string Describe(Unit unit)
    {
        var measure = Measure.Of(unit);
        string name = Problems.Capital(measure.ToString());
        bool isModelUnit = measure.Unit.Scale == unit.Scale;
        return isModelUnit ? $"{name}." : $"{name}: 1 {unit.Text} is {measure.Unit.Format(unit.Scale)}.";
    }
}
