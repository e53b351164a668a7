using System.Globalization;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Runtime.Studies.Diagnosis;

/// <summary>Which way power fails to balance.</summary>
internal enum Imbalance
{
    None,
    Shortage,
    Surplus,
}

/// <summary>Words a conflict: each statement with its entity, time and amount, and the scenarios in which they meet.</summary>
internal sealed class ConflictText(CaseData data, ElasticForm form, Conflict conflict)
{
    private const int MaxFindings = 20;

    /// <summary>If one line of the case has more entities in the conflict, as a loop may, they share a finding.</summary>
    private const int MaxFindingsPerLine = 3;

    private const int AmountDigits = 6;

    /// <summary>This share of an amount's last digit is the solver's rounding, and does not raise that digit.</summary>
    private const double DigitTolerance = 1e-3;

    private readonly ILookup<int, StatementRow> rowsOf = conflict.Proof.ToLookup(row => row.Statement);
    private readonly ConflictTimes times = new(data, form.Nodes);

    /// <summary>Known once <see cref="Findings"/> has been called.</summary>
    public Imbalance Imbalance { get; private set; }

    /// <summary>The outcomes that lead to the conflict, as the end of a sentence; empty without scenarios.</summary>
    public string Scenarios() => times.Outcomes(conflict.Proof);

    /// <summary>In the order of the case's text.</summary>
    public List<Finding> Findings()
    {
        List<int[]> groups = GroupStatements();
        List<Finding> findings = [.. groups.Take(MaxFindings).Select(Describe)];
        if (groups.Count > MaxFindings)
        {
            int unlisted = groups.Skip(MaxFindings).Sum(group => group.Length);
            findings.Add(new Finding($"So are {unlisted} more limits."));
        }
        findings.AddRange(EvaporationFindings());
        if (!conflict.IsIrreducible)
            findings.Add(new Finding("The search was cut short for the size of the case, so fewer of these limits may already conflict."));
        return findings;
    }

    /// <summary>Rounds up, so that the printed amount is enough.</summary>
    private static string FormatAmount(double amount)
    {
        double lastDigit = Math.Pow(10, Math.Floor(Math.Log10(amount)) - (AmountDigits - 1));
        double rounded = Math.Ceiling(amount / lastDigit - DigitTolerance) * lastDigit;
        return rounded.ToString("0.############", CultureInfo.InvariantCulture);
    }

    private static Finding DescribeEvaporation(PartData plant) =>
        new(
            $"The evaporation of {plant.Name} goes on at its lowest storage too, as a line through that at its initial storage. "
                + "If that is what takes the water, lower the minimum storage, or give a smaller 'surface'.",
            plant.Stated!.Attributes[ResultColumns.Evaporation]
        );

    private Label LabelOf(int statement) => form.Statements[statement].Label;

    private PartData PartOf(int statement) => data.Parts[LabelOf(statement).Part];

    /// <summary>The statements of each finding.</summary>
    private List<int[]> GroupStatements()
    {
        var lines = conflict.Statements.Order().GroupBy(statement => (LabelOf(statement).At, LabelOf(statement).Name));
        List<int[]> groups = [];
        foreach (var line in lines.OrderBy(line => (line.Key.At.File, line.Key.At.Line, line.Key.At.Column)))
        {
            if (line.Count() > MaxFindingsPerLine)
                groups.Add([.. line]);
            else
                groups.AddRange(line.Chunk(1));
        }
        return groups;
    }

    /// <summary>Evaporation is data, not a limit, but it may be what takes the water that a plant's limits lack.</summary>
    private IEnumerable<Finding> EvaporationFindings()
    {
        static bool Evaporates(PartData part) => part.Stated?.Attributes.ContainsKey(ResultColumns.Evaporation) == true;

        IEnumerable<PartData> plants = conflict.Statements.Select(PartOf).Where(Evaporates).Distinct();
        return plants.Take(MaxFindingsPerLine).Select(DescribeEvaporation);
    }

    private Finding Describe(int[] group)
    {
        Label label = LabelOf(group[0]);
        string name = PartOf(group[0]).Name;
        string others = group.Length > 1 ? $" and of {group.Length - 1} more" : "";
        string when = times.StagesAndSteps([.. group.SelectMany(statement => rowsOf[statement])]);
        string remedy = "";
        if (FindRemedy(group[0]) is { } found)
        {
            NoteImbalance(group[0], found.Way);
            remedy = DescribeRemedy(group[0], found, subject: group.Length > 1 ? $"that of {name}" : "it");
        }
        return new Finding($"'{label.Name}' of {name}{others} is part of the conflict in {when}.{remedy}", label.At);
    }

    /// <summary>The least change to a statement that mends the whole case or, if there is none, ends this conflict.</summary>
    private Remedy? FindRemedy(int statement)
    {
        if (!conflict.CanTryWholeCase)
            return LeastChange(statement, conflict.AmountToEndConflict, "end this conflict");
        return LeastChange(statement, conflict.AmountToMendCase, "do")
            ?? LeastChange(statement, conflict.AmountToEndConflict, "end this conflict, but leave another");
    }

    /// <summary>The change to an equation has a direction, if one direction is enough.</summary>
    private Remedy? LeastChange(int statement, Func<int, Hold, double?> amountOf, string effect)
    {
        if (form.IsEquation(rowsOf[statement].First()))
        {
            double? lowered = amountOf(statement, Hold.Lowered);
            double? raised = amountOf(statement, Hold.Raised);
            bool isRaisingLess = (raised ?? double.MaxValue) < (lowered ?? double.MaxValue);
            double? oneWay = isRaisingLess ? raised : lowered;
            if (oneWay > 0)
                return new Remedy(isRaisingLess ? Hold.Raised : Hold.Lowered, oneWay.Value, effect);
        }
        double? eitherWay = amountOf(statement, Hold.Elastic);
        return eitherWay > 0 ? new Remedy(Hold.Elastic, eitherWay.Value, effect) : null;
    }

    /// <summary>The first load that is to be lowered or raised tells whether power is short or in surplus.</summary>
    private void NoteImbalance(int statement, Hold way)
    {
        bool isPlace = PartOf(statement).Kind.IsAny(PartKind.Area, PartKind.Bus);
        if (isPlace && way != Hold.Elastic && Imbalance == Imbalance.None)
            Imbalance = way == Hold.Lowered ? Imbalance.Shortage : Imbalance.Surplus;
    }

    private string DescribeRemedy(int statement, Remedy remedy, string subject)
    {
        // A rule without a unit, such as a minimum up time, has no amount that a user could change it by.
        string unit = LabelOf(statement).Unit;
        if (unit.Length == 0 && PartOf(statement).Kind != PartKind.Constraint)
            return $" Dropping {subject} alone would {remedy.Effect}.";

        string verb = remedy.Way switch
        {
            Hold.Lowered => "Lowering",
            Hold.Raised => "Raising",
            _ => "Relaxing",
        };
        string amount = $"{FormatAmount(remedy.Amount)} {unit}".TrimEnd();
        return $" {verb} {subject} alone by {amount} would {remedy.Effect}.";
    }

    /// <param name="Effect">What the change would do, in words.</param>
    private sealed record Remedy(Hold Way, double Amount, string Effect);
}
