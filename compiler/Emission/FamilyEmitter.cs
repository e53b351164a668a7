using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Emission;

/// <summary>Writes one family's method. Every name and string in its body comes from the schema or a lowering, none from the case.</summary>
internal sealed class FamilyEmitter(Family family, IReadOnlyList<SourceFile> sources) : ExprPrinter
{
    private readonly string self = Camel(family.Kind);

    public IEnumerable<CodeLine> Emit()
    {
        List<CodeLine> body =
        [
            .. family.Links.Select(link => new CodeLine($"Part {Camel(link)} = {self}.Other(\"{link}\");")),
            .. family.Parameters.Select(p => new CodeLine($"Series {Camel(p.Name)} = {self}.Data(\"{p.Name}\"); // {(p.Unit.Length > 0 ? p.Unit + ", " : "")}line {p.At.File.Locate(p.At.Start).Line}")),
        ];
        body.AddRange(Section(family.Body.Where(i => !i.When.LastStageOnly), body.Count > 0));
        if (Array.Exists(family.Body, i => i.When.LastStageOnly))
            body.AddRange([CodeLine.Blank, new("if (stage.IsLast)", Section(family.Body.Where(i => i.When.LastStageOnly), false))]);
        foreach (DefineCurve curve in family.Body.OfType<DefineCurve>())
        {
            string arguments = curve.SecondArgument is null ? $"double {curve.Argument}" : $"double {curve.Argument}, double {curve.SecondArgument}";
            body.AddRange([CodeLine.Blank, new($"static double {Pascal(curve.Name)}({arguments}, ReadOnlySpan<double> k) => {Print(curve.Value, perStep: false)};")]);
        }

        string place = $"{Path.GetFileName(family.At.File.Path)}({family.At.File.Locate(family.At.Start).Line})";
        return
        [
            new($"// {CodeWriter.Comment($"{place}: {family.At.Text}")}"),
            new($"private static void {family.Name}(Stage stage)", [new($"foreach (Part {self} in stage.Parts(nameof({family.Name})))", body)]),
        ];
    }

    protected override string Leaf(Expr expr, bool perStep) => (expr, Period(perStep)) switch
    {
        (HoursExpr, var period) => $"{period}.Hours",
        (DataRef { Owner: null } data, var period) => $"{Camel(data.Name)}[{period}]",
        (DataRef data, var period) => $"{Camel(data.Owner)}.Data(\"{data.Name}\")[{period}]",
        (VariableRef { Owner: null } variable, var period) => $"{Camel(variable.Name)}[{period}]",
        (VariableRef variable, var period) => $"{Camel(variable.Owner)}.Find(\"{variable.Name}\")[{period}]",
        (Before before, var period) => $"{Camel(before.State)}.Before({period})",
        (Within within, _) => $"{Camel(within.Name)}.Within({Print(within.Span, perStep)}, step)",
        (MachineGroups groups, _) => $"[{string.Join(", ", groups.All.Select(group => $"new() {{ {string.Join(", ", group.Items.Select(item => $"{Pascal(item.Name)} = {Print(item.Value, perStep)}"))} }}"))}]",
        (Received received, _) => $"{self}.Received(\"{received.Account}\", step)",
        (StepSum sum, _) => $"stage.Sum(step => {Print(sum.Term, perStep: true)})",
        (Maximum max, _) => $"Number.Max({Print(max.Left, perStep)}, {Print(max.Right, perStep)})",
        (Symbol symbol, _) => Camel(symbol.Name),
        (Bundle bundle, _) => $"new() {{ {string.Join(", ", bundle.Values.Items.Select(item => $"{Pascal(item.Name)} = {Print(item.Value, perStep)}"))} }}",
        (Coefficients k, _) => k.Count is { } count ? $"k[{k.First}..{k.First + count}]" : $"k[{k.First}]",
        (Call call, _) => $"{call.Function switch { Operation.Power => "Math.Pow", Operation.Min or Operation.Max => $"Math.{call.Function}", var own => $"Curves.{own}" }}({Arguments(call)})",
        _ => throw new ArgumentOutOfRangeException(nameof(expr)),
    };

    private static string Period(bool perStep) => perStep ? "step" : "stage";

    private static string Camel(string name) => string.Concat(name.Split('_').Select((word, k) => k == 0 ? word : Problems.Capital(word)));

    private static string Pascal(string name) => Problems.Capital(Camel(name));

    /// <summary>Declarations, then what holds in every step, then what holds for the stage, then results.</summary>
    private List<CodeLine> Section(IEnumerable<Instruction> instructions, bool followsCode)
    {
        ILookup<int, CodeLine> groups = instructions.ToLookup(i => i is AddVariable or Define or Carry or Remember or DefineCurve or Delay ? 0 : i is AddResult or AddDerivedResult ? 3 : i.When.PerStep ? 1 : 2, i => new CodeLine(Line(i) + ";"));
        List<CodeLine> lines = [];
        foreach (IGrouping<int, CodeLine> group in groups.OrderBy(group => group.Key))
        {
            if (followsCode || lines.Count > 0)
                lines.Add(CodeLine.Blank);
            lines.AddRange(group.Key == 1 ? [new CodeLine("foreach (StageStep step in stage.Steps)", [.. group])] : group);
        }
        return lines;
    }

    private string Line(Instruction instruction)
    {
        string Of(Expr expr) => Print(expr, instruction.When.PerStep);
        return instruction switch
        {
            AddVariable { IsBinary: true } d => $"Variable {Camel(d.Name)} = {self}.Binary(\"{d.Name}\", {At(d.At)})",
            Remember r => $"{self}.Remember({Camel(r.Name)}, hours: {Of(r.Hours)}, initial: {Of(r.Initial)}, {At(r.At)})",
            OnPieces o => $"{self}.OnPieces(step, {Of(o.Power)}, storage: {Of(o.Storage)}, flow: {Of(o.Flow)}, {At(o.At)})",
            AddVariable d => $"Variable {Camel(d.Name)} = {self}.{(d.When.PerStep ? "PerStep" : "PerStage")}(\"{d.Name}\", \"{d.Unit}\", {At(d.At)}{(d.IsFree ? ", free: true" : "")})",
            Define d => $"Variable {Camel(d.Name)} = {self}.Define(\"{d.Name}\", \"{d.Unit}\", step => {Of(d.Value)})",
            Carry c => $"{self}.Carry({Camel(c.State)}, {Of(c.Initial)})",
            AddConstraint r => $"{self}.{r.Kind}(\"{r.Name}\", \"{r.Unit}\", {Period(r.When.PerStep)}, {Of(r.Left)} {r.Sense} {Of(r.Right)}, {At(r.At)})",
            AddCost p => $"{self}.Cost(\"{p.Heading}\", {Of(p.Money)})",
            Send s => $"{Camel(s.Link)}.Receive(\"{s.Account}\", step, {Of(s.Amount)})",
            AddResult { PricedRow: null } s => $"{self}.Report(\"{s.Name}\", \"{s.Unit}\", step => {Of(s.Value)})",
            AddResult s => $"{self}.ReportPrice(\"{s.Name}\", \"{s.Unit}\", \"{s.PricedRow}\", step => {Of(s.Value)})",
            AddDerivedResult s => $"{self}.ReportDerived(\"{s.Name}\", \"{s.Unit}\")",
            DefineCurve c => $"Curve {Camel(c.Name)} = {self}.Curve(\"{c.Name}\", {Pascal(c.Name)})",
            Delay d => $"var (arrival, inTransit) = {self}.Delay(step => {Print(d.Flow, perStep: true)}, {Of(d.Hours)}, {Of(d.States)}, before: {Of(d.Before)}, {At(d.At)})",
            Curved c => $"{self}.{Pascal(c.Function)}({Period(c.When.PerStep)}, {Of(c.Output)}, start: {Of(c.Start)}, {string.Concat(c.Arguments.Items.Select(item => $"{Camel(item.Name)}: {Of(item.Value)}, "))}{At(c.At)})",
            UnderPlanes u => $"{self}.UnderPlanes(step, {Of(u.Power)}, storage: {Of(u.Storage)}, flow: {Of(u.Flow)}, other: {Of(u.Other)}, {At(u.At)})",
            Produce p => $"{self}.Produces(new() {{ {string.Join(", ", p.Function.Items.Select(item => $"{Pascal(item.Name)} = {Of(item.Value)}"))} }}"
                + $"{(p.Storage.IsZero ? "" : $", storage: {Of(p.Storage)}")}{(p.Below.IsZero ? "" : $", below: {Of(p.Below)}")}{(p.Group is null ? "" : $", group: {Camel(p.Group)}")})",
            _ => throw new ArgumentOutOfRangeException(nameof(instruction)),
        };
    }

    private string At(TextSpan span)
    {
        var (line, column) = span.File.Locate(span.Start);
        int file = sources.Index().First(source => source.Item == span.File).Index;
        return $"at: new({line}, {column}{(file > 0 ? $", File: {file}" : "")})";
    }
}
