using System.Globalization;
using System.Text;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Ir;

/// <summary>The IR's stable text form.</summary>
internal sealed class IrPrinter : ExprPrinter
{
    private const int MostValues = 12;

    private readonly StringBuilder text = new();
    private readonly Model model;

    private IrPrinter(Model model) => this.model = model;

    private CaseData Data => model.Data;

    public static string Print(Model model)
    {
        var printer = new IrPrinter(model);
        printer.PrintStudy();
        printer.PrintDecisions();
        foreach (Family family in model.Families)
            printer.PrintFamily(family);
        return printer.text.ToString();
    }

    protected override string Leaf(Expr expr, bool perStep) => expr switch
    {
        HoursExpr => "hours",
        DataRef data => Qualified(data.Owner, data.Name),
        VariableRef variable => Qualified(variable.Owner, variable.Name),
        Before before => $"before({before.State})",
        Within within => $"within({within.Name}, {Print(within.Span, perStep)})",
        MachineGroups groups => $"[{string.Join("; ", groups.All.Select(group => string.Join(", ", group.Items.Select(item => Print(item.Value, perStep)))))}]",
        Received received => $"received({received.Account})",
        StepSum sum => $"sum({Print(sum.Term, perStep: true)})",
        Maximum max => $"max({Print(max.Left, perStep)}, {Print(max.Right, perStep)})",
        Bundle bundle => $"({string.Join(", ", bundle.Values.Items.Select(item => $"{item.Name} = {Print(item.Value, perStep)}"))})",
        Symbol symbol => symbol.Name,
        Coefficients k => k.Count is { } count ? $"k[{k.First + 1} .. {k.First + count}]" : $"k[{k.First + 1}]",
        Call call => $"{call.Function.ToString().ToLowerInvariant()}({Arguments(call)})",
        _ => throw new ArgumentOutOfRangeException(nameof(expr)),
    };

    private static string Qualified(string? owner, string name) => owner is null ? name : $"{owner}.{name}";

    private static string Values(double[] values) =>
        values.All(value => value == values[0]) ? Phrase.Number(values[0])
        : values.Length <= MostValues ? $"[{string.Join(", ", values.Select(Phrase.Number))}]"
        : $"{values.Length:N0} values from {Phrase.Number(values.Min())} to {Phrase.Number(values.Max())}";

    private static string Place(TextSpan at) => $"{Path.GetFileName(at.File.Path)}({at.File.Locate(at.Start).Line})";

    private void Line(string line) => text.Append(Phrase.Visible(line)).Append('\n');

    private void PrintStudy()
    {
        StudySettings study = Data.Study;
        Line($"study {study.Name}: {study.MethodName}");
        foreach (var (name, value) in study.Describe())
            Line($"  {name} = {value}");
        if (Array.Exists(Data.Stages, stage => stage.Risk is not null))
            Line($"  risk = cvar(tail = {Values([.. Data.Stages.Select(s => 100 * s.Risk?.Tail ?? 100)])} %, weight = {Values([.. Data.Stages.Select(s => 100 * s.Risk?.Weight ?? 0)])} %)");
        foreach (var (name, source) in new[] { ("terminal", model.Terminal), ("start_from", model.StartFrom) }.Where(policy => policy.Item2 is not null))
            Line($"  {name} = {source!.Study ?? Path.GetFileName(source.Path)}");
        Line("");
        Line("horizon");
        if (Data.Start is { } start)
            Line($"  start = {start.ToString("yyyy-MM-dd", CultureInfo.InvariantCulture)}");
        Line($"  stages = {Data.Stages.Length}{(Data.Wrap is null ? "" : ", repeated for ever")}");
        Line($"  hours = {Values([.. Data.Stages.Select(stage => stage.StepHours.Sum())])}");
        foreach (var (k, block) in Data.Blocks.Index())
            Line($"  hours of {block} = {Values([.. Data.Stages.Select(stage => stage.StepHours[k])])}");
        if (Data.Blocks.Length == 0)
            Line($"  steps = {Values([.. Data.Stages.Select(stage => (double)stage.StepHours.Length)])}");
        Line($"  discount_factor = {Values([.. Data.Stages.Select(stage => stage.Discount)])}");
        Line($"  outcomes = {Values([.. Data.Stages.Select(stage => (double)stage.Draws.Length)])}");
        if (Data.Stages.Sum(stage => stage.Branches.Sum(ways => ways.Length)) > 4 * MostValues)
            return;
        foreach (var (t, stage) in Data.Stages.Index().Where(stage => stage.Item.Draws is not [-1]))
        {
            foreach (var (node, ways) in stage.Branches.Index())
            {
                string after = t > 0 && Data.Stages[t - 1].Nodes is { } names ? $" after {names[node]}" : "";
                Line($"  stage {t + 1}{after}: {string.Join(", ", ways.Select(way => $"{Data.OutcomeName(t, way.Draw)} {Phrase.Number(way.Probability)}".Trim()))}");
            }
        }
    }

    private void PrintDecisions()
    {
        Line("");
        Line("choices");
        foreach (Decision decision in model.Decisions)
            Line($"  {decision.Subject}: {decision.Topic} = {decision.Choice}, because {decision.Reason}");
    }

    private void PrintFamily(Family family)
    {
        Line("");
        Line($"{family.Kind} {family.Name}  // {Place(family.At)}");
        foreach (Instruction instruction in family.Body.Where(instruction => instruction is not (AddResult or AddDerivedResult)))
            Line($"  {(instruction.When.LastStageOnly ? "last " : "")}{(instruction.When.PerStep ? "step " : "stage")}  {Describe(instruction)}");
        foreach (PartData part in family.Members.Select(id => Data.Parts[id]))
        {
            Line($"  for {part.Name}");
            foreach (string link in family.Links)
                Line($"    {link} = {Data.Parts[part.Links[link]].Name}");
            foreach (Parameter parameter in family.Parameters)
                Line($"    {parameter.Name} = {Describe(part.Data[parameter.Name], parameter.Unit)}");
            foreach (var (curve, k) in part.Curves ?? [])
                Line($"    k of {curve} = {(k.Length is > 0 and <= MostValues ? $"[{string.Join(", ", k.Select(Phrase.Number))}]" : Phrase.Count(k.Length, "number"))}");
            if (part.Planes is { } planes)
                PrintPlanes(planes);
            foreach (FlowPiece piece in part.Pieces?[0].Pieces ?? [])
                Line($"    piece in stage 1: {Phrase.Number(piece.Least)} to {Phrase.Number(piece.Most)} m3/s, {(piece.Below.Length == 0 ? "on one plane" : $"under {Phrase.Count(piece.Above.Length, "plane")} and over {piece.Below.Length}")}");
        }
    }

    private void PrintPlanes(PlaneSet[] planes)
    {
        Line($"    planes = {Values([.. planes.Select(set => (double)set.Planes.Length)])}; (a, b, c, d) in stage 1{(planes[0].ByDraw is null ? "" : ", in its first outcome")}:");
        foreach (var (a, b, c, d) in planes[0].Planes)
            Line($"      {string.Join(", ", new[] { a, b, c, d }.Select(x => (Math.Round(x, 10) + 0.0).ToString("G6", CultureInfo.InvariantCulture)))}");
    }

    private string Describe(Instruction instruction)
    {
        string Of(Expr expr) => Print(expr, instruction.When.PerStep);
        return instruction switch
        {
            AddVariable { IsBinary: true } d => $"decide {d.Name}, 0 or 1",
            Remember r => $"remember {r.Name}{(r.Hours.IsZero ? "" : $" for {Of(r.Hours)}")}, from {Of(r.Initial)}",
            OnPieces o => $"off, or on one piece: {Of(o.Power)} of {Of(o.Flow)}{(o.Storage.IsZero ? "" : $" and {Of(o.Storage)}")}  // {Place(o.At)}",
            AddVariable d => $"decide {d.Name} [{d.Unit}] {(d.IsFree ? "free" : ">= 0")}",
            Define d => $"let {d.Name} [{d.Unit}] = {Of(d.Value)}",
            Carry c => $"carry {c.State} from {Of(c.Initial)}",
            AddConstraint r => $"{r.Name} [{r.Unit}]: {Of(r.Left)} {r.Sense} {Of(r.Right)}  // {Place(r.At)}",
            AddCost p => $"cost ({p.Heading}): {Of(p.Money)}",
            Send s => $"send {s.Account} to {s.Link}: {Of(s.Amount)}",
            DefineCurve c => $"curve {c.Name}({c.Argument}{(c.SecondArgument is null ? "" : ", " + c.SecondArgument)}) [{c.Unit}] = {Of(c.Value)}  // {Place(c.At)}",
            Delay d => $"let arrival [m3/s] = {Print(d.Flow, perStep: true)} after {Of(d.Hours)}, from {Of(d.Before)}; carry in_transit [hm3] in {Of(d.States)}  // {Place(d.At)}",
            Curved c => $"nonlinear: {Of(c.Output)} == {c.Function}{Of(new Bundle(c.Arguments))}, starting from {Of(c.Start)}  // {Place(c.At)}",
            UnderPlanes u => $"each plane [MW]: {Of(u.Power)} <= {Of(new Symbol("a") + new Symbol("b") * u.Storage + new Symbol("c") * u.Flow + new Symbol("d") * u.Other)}  // {Place(u.At)}",
            Produce p => $"exact power from {string.Join(", ", p.Function.Items.Select(item => Of(item.Value) == item.Name ? item.Name : $"{item.Name} = {Of(item.Value)}"))}",
            _ => throw new ArgumentOutOfRangeException(nameof(instruction)),
        };
    }

    private string Describe(Datum datum, string unit)
    {
        string Of(Profile profile) => $"{Values(profile.Values)} {unit}".TrimEnd() + (profile.Grain == Grain.Constant ? "" : profile.Grain == Grain.Stage ? " by stage" : " by step");
        return Of(datum.Base) + datum.ByOutcome switch
        {
            null => "",
            { Count: <= 4 } few => string.Concat(few.Select(pair => $"; in {Data.Outcomes[pair.Key]}, {Of(pair.Value)}")),
            var many => $"; in {many.Count:N0} outcomes, from {Phrase.Number(many.Values.Min(p => p.Values.Min()))} to {Phrase.Number(many.Values.Max(p => p.Values.Max()))} {unit}",
        };
    }
}
