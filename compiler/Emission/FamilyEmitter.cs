using HydroDsl.Compiler.Ir;
using static HydroDsl.Compiler.Emission.CodeWriter;

namespace HydroDsl.Compiler.Emission;

/// <summary>Lays out one family's method: its links and data, its sections, what holds in the last stage alone, and its curves.</summary>
internal sealed class FamilyEmitter
{
    private readonly Family family;

    /// <summary>The name of the local that holds the part.</summary>
    private readonly string self;
    private readonly StatementEmitter statements;

    public FamilyEmitter(Family family, IReadOnlyList<SourceFile> sources)
    {
        this.family = family;
        self = Camel(family.Kind.Name);
        statements = new StatementEmitter(self, sources);
    }

    public IEnumerable<CodeLine> Emit()
    {
        ILookup<bool, Instruction> byLastStageOnly = family.InRunningOrder().ToLookup(instruction => instruction.When.LastStageOnly);
        List<CodeLine> body = [.. family.Links.Select(DeclareLink), .. family.Parameters.Select(DeclareParameter)];
        AddSections(body, byLastStageOnly[false]);
        if (byLastStageOnly.Contains(true))
        {
            List<CodeLine> inLastStage = [];
            AddSections(inLastStage, byLastStageOnly[true]);
            body.AddRange([CodeLine.Blank, new("if (stage.IsLast)", inLastStage)]);
        }
        foreach (DefineCurve curve in family.Body.OfType<DefineCurve>())
            body.AddRange([CodeLine.Blank, CurveFunction(curve)]);

        string origin = Comment($"{InstructionPrinter.Place(family.At)}: {family.At.Text}");
        var loop = new CodeLine($"foreach (Part {self} in stage.Parts(nameof({family.Name})))", body);
        return [new($"// {origin}"), new($"private static void {family.Name}(Stage stage)", [loop])];
    }

    private CodeLine DeclareLink(LinkRef link) => new($"Part {Camel(link.Name)} = {self}.Other(\"{link.Name}\");");

    private CodeLine DeclareParameter(Parameter parameter)
    {
        string unit = parameter.Unit.Length > 0 ? $"{parameter.Unit}, " : "";
        int line = parameter.At.File.Locate(parameter.At.Start).Line;
        return new CodeLine($"Series {Camel(parameter.Name)} = {self}.Data(\"{parameter.Name}\"); // {unit}line {line}");
    }

    private CodeLine CurveFunction(DefineCurve curve)
    {
        string arguments = string.Join(", ", curve.Arguments.Select(argument => $"double {argument}"));
        string value = statements.Print(curve.Value, perStep: false);
        return new CodeLine($"static double {Pascal(curve.Name)}({arguments}, ReadOnlySpan<double> k) => {value};");
    }

    private void AddSections(List<CodeLine> lines, IEnumerable<Instruction> inRunningOrder)
    {
        foreach (IGrouping<Section, Instruction> section in inRunningOrder.GroupBy(instruction => instruction.Section))
        {
            if (lines.Count > 0)
                lines.Add(CodeLine.Blank);
            List<CodeLine> code = [.. section.Select(statements.Emit)];
            if (section.Key == Section.Steps)
                lines.Add(new CodeLine("foreach (StageStep step in stage.Steps)", code));
            else
                lines.AddRange(code);
        }
    }
}
