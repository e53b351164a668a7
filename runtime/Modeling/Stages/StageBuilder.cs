using System.Runtime.InteropServices;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Modeling.Stages;

/// <summary>Collects what a model declares for one stage, and assembles the stage's LP.</summary>
internal sealed class StageBuilder(int outcomes, bool withReports)
{
    private readonly List<Label> columns = [];
    private readonly List<bool> free = [];
    private readonly List<int> binaries = [];
    private readonly List<int> generalIntegers = [];
    private readonly List<EarlyDecision> early = [];
    private readonly List<int> stateColumns = [];
    private readonly List<double> initialState = [];
    private readonly List<DeclaredRow> declaredRows = [];
    private readonly List<List<Linear>?> accounts = [];
    private readonly OrderedDictionary<string, List<Linear>> costs = [];
    private readonly List<Report> reports = [];

    /// <summary>False while a study needs no results, as in training, so that none are declared.</summary>
    public bool WithReports => withReports;

    public StageProduction Production { get; } = new();

    /// <summary>The rows that stand in for a nonlinear function.</summary>
    public Dictionary<Label, CurvedRow> Curves { get; } = [];

    public Linear AddColumn(Label label, bool isFree)
    {
        if (columns.Count == ModelSize.MaxColumns)
            throw ModelSize.TooManyColumns();
        columns.Add(label);
        free.Add(isFree);
        return new Linear(SymbolKind.Column, columns.Count - 1);
    }

    public Linear AddBinary(Label label)
    {
        binaries.Add(columns.Count);
        return AddColumn(label, isFree: false);
    }

    public void MakeInteger(int[] integerColumns) => generalIntegers.AddRange(integerColumns);

    public void AddEarly(EarlyDecision decision) => early.Add(decision);

    /// <summary>Makes a column a state, and returns that state's value from the stage before.</summary>
    public Linear AddState(Linear column, Number initial)
    {
        stateColumns.Add(column.Terms[0].Index);
        initialState.Add(initial[0]);
        return new Linear(SymbolKind.Incoming, stateColumns.Count - 1);
    }

    /// <param name="extra">Added to the right side. Rows that have no other constant share its values, rather than copy them.</param>
    public void AddRow(Label label, Relation relation, RowKind kind, Number extra = default) =>
        declaredRows.Add(new DeclaredRow(label, relation, kind, extra));

    public void AddCost(string heading, Linear money)
    {
        if (costs.TryGetValue(heading, out List<Linear>? amounts))
            amounts.Add(money);
        else
            costs[heading] = [money];
    }

    public void AddReport(Report report) => reports.Add(report);

    /// <summary>Opens some accounts in a row, and returns the first.</summary>
    public int OpenAccounts(int count)
    {
        for (int i = 0; i < count; i++)
            accounts.Add(null);
        return accounts.Count - count;
    }

    public void Credit(int account, Linear amount) => (accounts[account] ??= []).Add(amount);

    public StageProblem Build()
    {
        var collector = new TermCollector(columns.Count, stateColumns.Count, accounts);
        var lp = new StageLpBuilder();
        BuildColumns(lp);
        var (rows, rowKinds, limits) = BuildRows(lp, collector);
        KeyValuePair<string, Linear>[] costsByHeading = BuildObjective(lp, collector);
        Report[] resolvedReports = ResolveReports(rows, collector);
        Production.Complete(resolvedReports, expression => collector.Resolve(expression));
        return new StageProblem
        {
            Lp = lp.Build([.. stateColumns], outcomes),
            Columns = [.. columns],
            Free = [.. free],
            Binaries = [.. binaries],
            Integers = [.. binaries.Union(generalIntegers)],
            Early = [.. early],
            Rows = rows,
            RowKinds = rowKinds,
            Limits = limits,
            Reports = resolvedReports,
            Production = Production,
            Curves = ResolveCurves(rows, collector),
            Costs = costsByHeading,
            InitialState = [.. initialState],
        };
    }

    /// <summary>Whether a relation without variables holds in every outcome.</summary>
    private static bool AlwaysHolds(Sense sense, Number rightSide) =>
        (sense == Sense.AtLeast || rightSide.Lowest >= 0) && (sense == Sense.AtMost || rightSide.Highest <= 0);

    /// <summary>Whether a left side is one column times a factor that is the same in every outcome.</summary>
    private static bool IsSingleColumn(List<Term> terms) =>
        terms is [{ Kind: SymbolKind.Column, Coefficient: { IsRandom: false, IsZero: false } }];

    private static Number SharedSum(Number a, Number b)
    {
        if (a.IsZero)
            return b;
        return b.IsZero ? a : a + b;
    }

    private static void TightenBounds(StageLpBuilder lp, ColumnLimit limit)
    {
        // Dividing by a negative coefficient turns the inequality round.
        Number bound = limit.Value / limit.Coefficient;
        bool isUpper = limit.Sense == (limit.Coefficient > 0 ? Sense.AtMost : Sense.AtLeast);
        if (limit.Sense == Sense.Equal || isUpper)
            lp.Upper[limit.Column] = Number.Min(lp.Upper[limit.Column], bound);
        if (limit.Sense == Sense.Equal || !isUpper)
            lp.Lower[limit.Column] = Number.Max(lp.Lower[limit.Column], bound);
    }

    private static void AppendRow(StageLpBuilder lp, List<Term> terms, Sense sense, Number rightSide)
    {
        Number lower = sense == Sense.AtMost ? double.NegativeInfinity : rightSide;
        Number upper = sense == Sense.AtLeast ? double.PositiveInfinity : rightSide;
        lp.AddRow(lower, upper);
        foreach (Term term in terms)
        {
            if (term.Kind == SymbolKind.Column)
                lp.AddEntry(term.Index, term.Coefficient);
            else
                lp.AddCoupling(term.Index, term.Coefficient);
        }
    }

    private void BuildColumns(StageLpBuilder lp)
    {
        foreach (bool isFree in free)
            lp.AddColumn(0, isFree ? double.NegativeInfinity : 0, double.PositiveInfinity);
        foreach (int j in binaries)
            lp.Upper[j] = 1;
    }

    /// <summary>A limit on a single column becomes its bound. A limit or plane that has no variable, and holds, is dropped.</summary>
    private (Label[] Rows, RowKind[] Kinds, ColumnLimit[] Limits) BuildRows(StageLpBuilder lp, TermCollector collector)
    {
        List<Label> rows = [];
        List<RowKind> kinds = [];
        List<ColumnLimit> limits = [];
        foreach (var (label, relation, kind, extra) in declaredRows)
        {
            Number constant = collector.Collect(relation.Difference);
            Number rightSide = SharedSum(-constant, extra);
            List<Term> terms = collector.Terms;
            if (kind is RowKind.Limit or RowKind.Plane && terms.Count == 0 && AlwaysHolds(relation.Sense, rightSide))
                continue;
            if (kind == RowKind.Limit && IsSingleColumn(terms))
            {
                var limit = new ColumnLimit(label, terms[0].Index, terms[0].Coefficient[0], relation.Sense, rightSide);
                limits.Add(limit);
                TightenBounds(lp, limit);
                continue;
            }
            AppendRow(lp, terms, relation.Sense, rightSide);
            rows.Add(label);
            kinds.Add(kind);
        }
        return ([.. rows], [.. kinds], [.. limits]);
    }

    /// <summary>Returns the cost under each heading.</summary>
    private KeyValuePair<string, Linear>[] BuildObjective(StageLpBuilder lp, TermCollector collector)
    {
        List<KeyValuePair<string, Linear>> headings = [];
        foreach (var (heading, amounts) in costs)
        {
            Linear money = collector.Resolve(CollectionsMarshal.AsSpan(amounts));
            headings.Add(new(heading, money));
            lp.Offset += money.Constant;
            foreach (Term term in money.Terms)
            {
                if (term.Kind != SymbolKind.Column)
                    throw new InvalidOperationException("A cost may not use an incoming state.");
                lp.Cost[term.Index] += term.Coefficient;
            }
        }
        return [.. headings];
    }

    private Report[] ResolveReports(Label[] rows, TermCollector collector)
    {
        if (reports.Count == 0)
            return [];

        // The model names the row whose price it reports.
        ILookup<(int, string), int> rowsByName = Enumerable.Range(0, rows.Length).ToLookup(i => (rows[i].Part, rows[i].Name));
        return [.. reports.Select(Resolve)];

        Report Resolve(Report report) =>
            report with
            {
                Values = Array.ConvertAll(report.Values, value => collector.Resolve(value)),
                Rows = report.PricedRow is null ? null : [.. rowsByName[(report.Part, report.PricedRow)]],
            };
    }

    private CurvedRow[] ResolveCurves(Label[] rows, TermCollector collector)
    {
        if (Curves.Count == 0)
            return [];
        List<CurvedRow> resolved = [];
        foreach (var (i, label) in rows.Index())
        {
            if (!Curves.TryGetValue(label, out CurvedRow? curve))
                continue;
            Linear[] arguments = Array.ConvertAll(curve.Arguments, argument => collector.Resolve(argument));
            resolved.Add(curve with { Row = i, Arguments = arguments });
        }
        return [.. resolved];
    }

    private readonly record struct DeclaredRow(Label Label, Relation Relation, RowKind Kind, Number Extra);
}
