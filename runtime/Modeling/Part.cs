using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Runtime.Modeling;

/// <summary>A plant, area, link or other piece of the system within one stage. It owns its variables and rows.</summary>
public sealed partial class Part
{
    private readonly Stage stage;
    private readonly int id;
    private readonly List<Variable> variables = [];
    private Dictionary<string, int>? accounts;

    internal Part(Stage stage, int id)
    {
        this.stage = stage;
        this.id = id;
    }

    /// <summary>Set when its family is formulated.</summary>
    internal FamilyRoles? Roles { get; set; }

    private PartData Record => stage.Case.Parts[id];

    private StageBuilder Builder => stage.Builder;

    public Series Data(string name) => new(stage, Record.Data[name]);

    /// <summary>The part that an attribute such as <c>at</c> refers to.</summary>
    public Part Other(string name) => stage.PartOf(Record.Links[name]);

    /// <summary>A variable that this part has already declared.</summary>
    public Variable Find(string name) =>
        variables.Find(v => v.Name == name) ?? throw new InvalidOperationException($"{Record.Name} has no variable '{name}'.");

    /// <summary>Declares a decision for every step: at least zero, unless it is free.</summary>
    public Variable PerStep(string name, string unit, Source at, bool free = false) =>
        Define(name, unit, step => Builder.AddColumn(new Label(id, ColumnRole(name), name, unit, step.StepIndex, at), free));

    /// <summary>Declares one decision for the stage: at least zero, unless it is free.</summary>
    public Variable PerStage(string name, string unit, Source at, bool free = false) =>
        Keep(new Variable(name, unit, [Builder.AddColumn(new Label(id, ColumnRole(name), name, unit, -1, at), free)]));

    /// <summary>Names an expression of each step.</summary>
    public Variable Define(string name, string unit, Func<StageStep, Linear> expression)
    {
        var values = new Linear[stage.Steps.Count];
        for (int i = 0; i < values.Length; i++)
            values[i] = expression(stage.Steps[i]);
        return Keep(new Variable(name, unit, values));
    }

    /// <summary>Makes a decision a state: the next stage starts from its last value, and the first stage from <paramref name="initial"/>.</summary>
    public void Carry(Variable state, Number initial) => state.Incoming = Builder.AddState(state[stage], initial);

    /// <summary>Adds a limit that the case states. One on a single decision becomes that column's bound.</summary>
    public void Limit(string name, string unit, Period period, Relation relation, Source at)
    {
        if (!Record.Defers(name))
            Builder.AddRow(new Label(id, RowRole(name), name, unit, period.StepIndex, at), relation, RowKind.Limit);
    }

    /// <summary>Adds a row whose right side the case sets, such as the load to be met.</summary>
    public void Require(string name, string unit, Period period, Relation relation, Source at) =>
        Builder.AddRow(new Label(id, RowRole(name), name, unit, period.StepIndex, at), relation, RowKind.Requirement);

    /// <summary>Adds a row of physics or book-keeping, which no change to the case relaxes.</summary>
    public void Row(string name, string unit, Period period, Relation relation, Source at) =>
        Builder.AddRow(new Label(id, RowRole(name), name, unit, period.StepIndex, at), relation, RowKind.Physics);

    /// <summary>Adds an inequality of physics that is one of many, few of which bind.</summary>
    public void Plane(string name, string unit, Period period, Relation relation, Source at) =>
        Builder.AddRow(new Label(id, RowRole(name), name, unit, period.StepIndex, at), relation, RowKind.Plane);

    /// <summary>Adds undiscounted money to the objective, under a heading of the cost report.</summary>
    public void Cost(string heading, Linear money) => Builder.AddCost(heading, money);

    /// <summary>Adds an amount to one of this part's accounts, such as the power that reaches an area.</summary>
    public void Receive(string account, StageStep step, Linear amount) => Builder.Credit(Account(account) + step.StepIndex, amount);

    /// <summary>The total of an account, including what is received later in the formulation.</summary>
    public Linear Received(string account, StageStep step) => new(SymbolKind.Account, Account(account) + step.StepIndex);

    /// <summary>Gives the part's result file a column.</summary>
    public void Report(string name, string unit, Func<StageStep, Linear> value)
    {
        if (Builder.WithReports)
            Builder.AddReport(new Report(id, name, unit, [.. stage.Steps.Select(value)], null));
    }

    /// <summary>Reports the marginal cost of a row's right side, multiplied by a factor.</summary>
    public void ReportPrice(string name, string unit, string row, Func<StageStep, Linear> factor)
    {
        if (Builder.WithReports)
            Builder.AddReport(new Report(id, name, unit, [.. stage.Steps.Select(factor)], row));
    }

    private Role ColumnRole(string name) => Roles?.Columns.GetValueOrDefault(name) ?? Role.Other;

    private Role RowRole(string name) => Roles?.Rows.GetValueOrDefault(name) ?? Role.Other;

    /// <summary>Declares a state that the runtime adds for itself.</summary>
    private Variable AddState(Role role, string name, string unit, Number initial, Source at)
    {
        Linear column = Builder.AddColumn(new Label(id, role, name, unit, -1, at), isFree: false);
        Variable state = Keep(new Variable(name, unit, [column]));
        Carry(state, initial);
        return state;
    }

    private void AddPhysics(Role role, string name, string unit, Period period, Relation relation, Source at) =>
        Builder.AddRow(new Label(id, role, name, unit, period.StepIndex, at), relation, RowKind.Physics);

    private Variable Keep(Variable variable)
    {
        variables.Add(variable);
        return variable;
    }

    private int Account(string name)
    {
        accounts ??= [];
        if (!accounts.TryGetValue(name, out int first))
            accounts[name] = first = Builder.OpenAccounts(stage.Steps.Count);
        return first;
    }
}
