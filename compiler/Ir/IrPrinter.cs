using System.Globalization;
using System.Text;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Ir;

/// <summary>The IR's stable text form, which <c>hydro explain</c> shows and users' snapshots hold.</summary>
internal sealed class IrPrinter
{
    // Longer lists are summed up or left out.
    private const int MaxListedValues = 12;
    private const int MaxListedBranches = 48;
    private const int MaxListedOutcomes = 4;

    private readonly StringBuilder text = new();
    private readonly InstructionPrinter instructions = new();
    private readonly Model model;

    private IrPrinter(Model model) => this.model = model;

    private CaseData CaseData => model.Data;

    public static string Print(Model model)
    {
        var printer = new IrPrinter(model);
        printer.PrintStudy();
        printer.PrintHorizon();
        printer.PrintBranches();
        printer.PrintDecisions();
        foreach (Family family in model.Families)
            printer.PrintFamily(family);
        return printer.text.ToString();
    }

    private static string List(double[] values) => $"[{string.Join(", ", values.Select(Phrase.Number))}]";

    private static string Summary(double[] values)
    {
        if (values.All(value => value == values[0]))
            return Phrase.Number(values[0]);
        if (values.Length <= MaxListedValues)
            return List(values);
        return $"{values.Length:N0} values from {Phrase.Number(values.Min())} to {Phrase.Number(values.Max())}";
    }

    private static string Describe(Profile profile, string unit)
    {
        string values = $"{Summary(profile.Values)} {unit}".TrimEnd();
        return profile.Grain switch
        {
            Grain.Constant => values,
            Grain.Stage => $"{values} by stage",
            _ => $"{values} by step",
        };
    }

    /// <summary>Rounding hides the noise of a fit, and adding zero takes the sign off a negative zero.</summary>
    private static string Coefficient(double value) => (Math.Round(value, 10) + 0.0).ToString("G6", CultureInfo.InvariantCulture);

    private void Line(string line) => text.Append(Phrase.Visible(CaseData.InCurrency(line))).Append('\n');

    private string ByStage(Func<StageData, double> value) => Summary([.. CaseData.Stages.Select(value)]);

    private void PrintStudy()
    {
        StudySettings study = CaseData.Study;
        Line($"study {study.Name}: {study.Traits.Name}");
        foreach (var (name, value) in study.Describe())
            Line($"  {name} = {value}");
        if (Array.Exists(CaseData.Stages, stage => stage.Risk is not null))
        {
            string tail = ByStage(stage => 100 * stage.Risk?.Tail ?? 100);
            string weight = ByStage(stage => 100 * stage.Risk?.Weight ?? 0);
            Line($"  risk = cvar(tail = {tail} %, weight = {weight} %)");
        }
        PrintPolicy("terminal", model.Terminal);
        PrintPolicy("start_from", model.StartFrom);
    }

    private void PrintPolicy(string attribute, PolicySource? source)
    {
        if (source is not null)
            Line($"  {attribute} = {source.Study ?? Path.GetFileName(source.Path)}");
    }

    private void PrintHorizon()
    {
        Line("");
        Line("horizon");
        if (CaseData.Clock is { } clock)
            Line($"  start = {Tables.DateStyle.Show(clock.Start)}");
        if (CaseData.Zone is { } zone)
            Line($"  timezone = {zone.Name}");
        if (CaseData.Currency is { } currency)
            Line($"  currency = {currency}");
        Line($"  stages = {CaseData.Stages.Length}{(CaseData.Wrap is null ? "" : ", repeated for ever")}");
        Line($"  hours = {ByStage(stage => stage.StepHours.Sum())}");
        foreach (var (k, block) in CaseData.Blocks.Index())
            Line($"  hours of {block} = {ByStage(stage => stage.StepHours[k])}");
        if (CaseData.Blocks.Length == 0)
            Line($"  steps = {ByStage(stage => stage.StepHours.Length)}");
        Line($"  discount_factor = {ByStage(stage => stage.Discount)}");
        Line($"  outcomes = {ByStage(stage => stage.Draws.Length)}");
    }

    private void PrintBranches()
    {
        int count = CaseData.Stages.Sum(stage => stage.Branches.Sum(branches => branches.Length));
        if (count > MaxListedBranches)
            return;
        foreach (var (t, stage) in CaseData.Stages.Index())
        {
            bool hasOnlyBaseData = stage.Draws is [-1];
            if (hasOnlyBaseData)
                continue;
            string[]? earlierNodes = t > 0 ? CaseData.Stages[t - 1].Nodes : null;
            string Outcome(Branch branch) => $"{CaseData.OutcomeName(t, branch.Draw)} {Phrase.Number(branch.Probability)}".Trim();
            foreach (var (node, branches) in stage.Branches.Index())
            {
                string after = earlierNodes is null ? "" : $" after {earlierNodes[node]}";
                Line($"  stage {t + 1}{after}: {string.Join(", ", branches.Select(Outcome))}");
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
        Line($"{family.Kind.Name} {family.Name}  // {InstructionPrinter.Place(family.At)}");
        foreach (Instruction instruction in family.Body.Where(instruction => instruction.Section != Section.Results))
        {
            string last = instruction.When.LastStageOnly ? "last " : "";
            string period = instruction.When.PerStep ? "step " : "stage";
            Line($"  {last}{period}  {instructions.Describe(instruction)}");
        }
        foreach (int member in family.Members)
            PrintMember(family, CaseData.Parts[member]);
    }

    private void PrintMember(Family family, PartData part)
    {
        Line($"  for {part.Name}");
        foreach (LinkRef link in family.Links)
            Line($"    {link.Name} = {CaseData.Parts[part.Links[link.Name]].Name}");
        foreach (Parameter parameter in family.Parameters)
        {
            Datum datum = part.Data[parameter.Name];
            Line($"    {parameter.Name} = {Describe(datum.Base, parameter.Unit)}{DescribeOutcomes(datum, parameter.Unit)}");
        }
        foreach (var (curve, numbers) in part.Curves ?? [])
        {
            bool isListed = numbers.Length is > 0 and <= MaxListedValues;
            Line($"    k of {curve} = {(isListed ? List(numbers) : Phrase.Count(numbers.Length, "number"))}");
        }
        if (part.Planes is { } planes)
            PrintPlanes(planes);
        foreach (FlowPiece piece in part.Pieces?[0].Pieces ?? [])
            PrintPiece(piece);
    }

    private void PrintPlanes(PlaneSet[] byStage)
    {
        string counts = Summary([.. byStage.Select(set => (double)set.Planes.Length)]);
        string outcome = byStage[0].ByDraw is null ? "" : ", in its first outcome";
        Line($"    planes = {counts}; (a, b, c, d) in stage 1{outcome}:");
        foreach (var (a, b, c, d) in byStage[0].Planes)
            Line($"      {Coefficient(a)}, {Coefficient(b)}, {Coefficient(c)}, {Coefficient(d)}");
    }

    private void PrintPiece(FlowPiece piece)
    {
        string between = $"under {Phrase.Count(piece.Above.Length, "plane")} and over {piece.Below.Length}";
        string planes = piece.Below.Length == 0 ? "on one plane" : between;
        Line($"    piece in stage 1: {Phrase.Number(piece.Least)} to {Phrase.Number(piece.Most)} m3/s, {planes}");
    }

    private string DescribeOutcomes(Datum datum, string unit)
    {
        if (datum.ByOutcome is not { } outcomes)
            return "";
        if (outcomes.Count <= MaxListedOutcomes)
            return string.Concat(outcomes.Select(pair => $"; in {CaseData.Outcomes[pair.Key]}, {Describe(pair.Value, unit)}"));
        double min = outcomes.Values.Min(profile => profile.Values.Min());
        double max = outcomes.Values.Max(profile => profile.Values.Max());
        return $"; in {outcomes.Count:N0} outcomes, from {Phrase.Number(min)} to {Phrase.Number(max)} {unit}";
    }
}
