using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Solvers.Problems;

namespace HydroDsl.Runtime.Modeling.Stages;

/// <summary>Collects what a model declares for one stage, and assembles the stage's LP.</summary>
internal sealed class StageBuilder(int outcomes, bool withReports)
{
    private readonly List<Label> columns = [];
    private readonly List<bool> free = [];
    private readonly List<(Label Label, Relation Relation, RowKind Role, Number Extra)> relations = [];
    private readonly List<List<Linear>?> accounts = [];
    private readonly OrderedDictionary<string, List<Linear>> costs = [];
    private readonly List<Report> reports = [];
    private readonly List<int> states = [], binaries = [];
    private readonly List<double> initial = [];
    private readonly List<Term> gathered = [];

    /// <summary>For each column and incoming state, its place in <see cref="gathered"/> plus one.</summary>
    private int[] placeOf = [];

    public bool WithReports => withReports;

    public StageProduction Production { get; } = new();

    /// <summary>The rows that stand in for a nonlinear function.</summary>
    public Dictionary<Label, HydroDsl.Runtime.Modeling.Algebra.CurvedRow> Curves { get; } = [];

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

    public Linear AddState(Linear column, Number start)
    {
        states.Add(column.Terms[0].Index);
        initial.Add(start[0]);
        return new Linear(SymbolKind.Incoming, states.Count - 1);
    }

    /// <param name="extra">Added to the right side. Rows that have no other constant share its values, rather than copy them.</param>
    public void AddRow(Label label, Relation relation, RowKind role, Number extra = default) => relations.Add((label, relation, role, extra));

    public void AddCost(string heading, Linear money)
    {
        if (!costs.TryGetValue(heading, out List<Linear>? list))
            costs[heading] = list = [];
        list.Add(money);
    }

    public void AddReport(Report report) => reports.Add(report);

    public int OpenAccounts(int count)
    {
        for (int i = 0; i < count; i++)
            accounts.Add(null);
        return accounts.Count - count;
    }

    public void Credit(int account, Linear amount) => (accounts[account] ??= []).Add(amount);

    public StageProblem Build()
    {
        placeOf = new int[columns.Count + states.Count];
        var lp = new StageLpBuilder();
        foreach (bool isFree in free)
            lp.AddColumn(0, isFree ? double.NegativeInfinity : 0, double.PositiveInfinity);

        binaries.ForEach(j => lp.Upper[j] = 1);
        List<Label> rows = [];
        List<RowKind> roles = [];
        List<ColumnLimit> limits = [];
        foreach (var (label, relation, role, extra) in relations)
        {
            Number side = -Gather([relation.Difference]);
            side = side.IsZero ? extra : extra.IsZero ? side : side + extra;
            if (role is RowKind.Limit or RowKind.Plane && gathered.Count == 0 && HoldsAtZero(relation.Sense, side))
                continue;
            if (role == RowKind.Limit && gathered is [{ Kind: SymbolKind.Column, Coefficient: { IsRandom: false, IsZero: false } } only])
            {
                limits.Add(new ColumnLimit(label, only.Index, only.Coefficient[0], relation.Sense, side));
                Tighten(lp, limits[^1]);
                continue;
            }
            AddGatheredRow(lp, relation.Sense, side);
            rows.Add(label);
            roles.Add(role);
        }

        var headings = new KeyValuePair<string, Linear>[costs.Count];
        for (int i = 0; i < headings.Length; i++)
        {
            var (heading, amounts) = costs.GetAt(i);
            Linear money = Resolve(System.Runtime.InteropServices.CollectionsMarshal.AsSpan(amounts));
            headings[i] = new(heading, money);
            lp.Offset += money.Constant;
            foreach (Term term in money.Terms)
                lp.Cost[term.Kind == SymbolKind.Column ? term.Index : throw new InvalidOperationException("A cost may not use an incoming state.")] += term.Coefficient;
        }

        Report[] resolved = ResolveReports(rows);
        Production.Complete(resolved, expression => Resolve([expression]));
        return new StageProblem
        {
            Lp = lp.Build([.. states], outcomes),
            Columns = [.. columns],
            Free = [.. free],
            Binaries = [.. binaries],
            Rows = [.. rows],
            RowKinds = [.. roles],
            Limits = [.. limits],
            Reports = resolved,
            Production = Production,
            Curves = Curves.Count == 0 ? [] : ResolveCurves(rows),
            Costs = headings,
            InitialState = [.. initial],
        };
    }

    private static bool HoldsAtZero(Sense sense, Number side) => (sense == Sense.AtLeast || side.Lowest >= 0) && (sense == Sense.AtMost || side.Highest <= 0);

    private static void Tighten(StageLpBuilder lp, ColumnLimit limit)
    {
        Number bound = limit.Value / limit.Coefficient;
        if (limit.Sense == Sense.Equal || limit.Sense == Sense.AtMost == limit.Coefficient > 0)
            lp.Upper[limit.Column] = Number.Min(lp.Upper[limit.Column], bound);
        if (limit.Sense == Sense.Equal || limit.Sense == Sense.AtLeast == limit.Coefficient > 0)
            lp.Lower[limit.Column] = Number.Max(lp.Lower[limit.Column], bound);
    }

    private void AddGatheredRow(StageLpBuilder lp, Sense sense, Number side)
    {
        lp.AddRow(sense == Sense.AtMost ? double.NegativeInfinity : side, sense == Sense.AtLeast ? double.PositiveInfinity : side);
        foreach (Term term in gathered)
        {
            if (term.Kind == SymbolKind.Column)
                lp.AddEntry(term.Index, term.Coefficient);
            else
                lp.AddCoupling(term.Index, term.Coefficient);
        }
    }

    private Report[] ResolveReports(List<Label> rows)
    {
        if (reports.Count == 0)
            return [];
        ILookup<(int, string), int> rowsByName = Enumerable.Range(0, rows.Count).ToLookup(i => (rows[i].Part, rows[i].Name));
        return [.. reports.Select(report => report with
        {
            Values = Array.ConvertAll(report.Values, value => Resolve([value])),
            Rows = report.PricedRow is null ? null : [.. rowsByName[(report.Part, report.PricedRow)]],
        })];
    }

    private HydroDsl.Runtime.Modeling.Algebra.CurvedRow[] ResolveCurves(List<Label> rows) =>
    [
        .. from row in rows.Index()
           let curve = Curves.GetValueOrDefault(row.Item)
           where curve is not null
           select curve with { Row = row.Index, Arguments = Array.ConvertAll(curve.Arguments, argument => Resolve([argument])) },
    ];

    private Linear Resolve(ReadOnlySpan<Linear> parts)
    {
        Number constant = Gather(parts);
        return new Linear([.. gathered], constant);
    }

    /// <summary>Sums expressions into <see cref="gathered"/>, with accounts expanded and one term per symbol. Returns the constant.</summary>
    private Number Gather(ReadOnlySpan<Linear> parts)
    {
        gathered.Clear();
        Number constant = 0;
        foreach (Linear part in parts)
            Gather(part, 1, ref constant);
        foreach (Term term in gathered)
            placeOf[Slot(term)] = 0;
        return constant;
    }

    private void Gather(Linear expression, Number factor, ref Number constant)
    {
        if (!expression.Constant.IsZero)
            constant += factor * expression.Constant;
        foreach (Term term in expression.Terms)
        {
            Number coefficient = factor * term.Coefficient;
            if (term.Kind == SymbolKind.Account)
            {
                foreach (Linear amount in accounts[term.Index] ?? [])
                    Gather(amount, coefficient, ref constant);
            }
            else if (placeOf[Slot(term)] is > 0 and int place)
            {
                gathered[place - 1] = term with { Coefficient = gathered[place - 1].Coefficient + coefficient };
            }
            else
            {
                gathered.Add(term with { Coefficient = coefficient });
                placeOf[Slot(term)] = gathered.Count;
            }
        }
    }

    private int Slot(Term term) => term.Kind == SymbolKind.Column ? term.Index : columns.Count + term.Index;
}
