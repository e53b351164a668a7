using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Services;

/// <summary>The schema's help, as Markdown.</summary>
internal static class SchemaText
{
    public static string Code(params IEnumerable<string> lines) => $"```hydro\n{string.Join('\n', lines.Select(Phrase.Visible))}\n```";

    public static string Takes(AttributeSpec spec) => Phrase.List(spec.Units.Select(unit => Measure.Of(unit).ToString()).Concat(spec.Shape is Shape.Reference or Shape.References ? spec.Choices.Select(Phrase.A) : spec.Choices));

    public static string Describe(AttributeSpec spec)
    {
        string[] facts =
        [
            Takes(spec) is [_, ..] takes ? $"Takes {takes}{(spec.Range.Text.Length > 0 ? $", {spec.Range.Text}" : "")}." : "",
            spec.IsRequired ? "Required." : spec.Default is null ? "" : $"Default: {spec.Default}.",
            spec.MayBeRandom ? "Scenarios may set it." : "",
        ];
        return $"{spec.Help}\n\n{string.Join(' ', facts.Where(fact => fact.Length > 0))}".TrimEnd();
    }

    public static string Describe(VariableSpec spec) => $"{spec.Help}\n\nA decision variable: {Measure.Of(spec.Unit)}.";

    public static string Describe(Unit unit) => Measure.Of(unit) is var measure && measure.Unit.Scale == unit.Scale
        ? $"{Problems.Capital(measure.ToString())}."
        : $"{Problems.Capital(measure.ToString())}: 1 {unit.Text} is {measure.Unit.Format(unit.Scale)}.";
}
