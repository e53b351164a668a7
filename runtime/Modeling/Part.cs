using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Runtime.Modeling;

/// <summary>
/// A plant, area, link or other piece of the system within one stage. A model gets it from <see cref="Stage.Parts"/>, reads its
/// data, and declares its variables, rows, costs and result columns through it.
/// </summary>
/// <remarks>
/// Numbers are in the model's units: MW, MWh, m3/s, hm3, m, hours and $. A <c>unit</c> argument converts nothing. With the
/// <c>name</c> and the place <c>at</c>, it labels a variable or a row in messages and exported LPs.
/// </remarks>
public sealed partial class Part
{
    private readonly Stage stage;
    private readonly int id;
    private readonly List<Variable> variables = [];

    /// <summary>By name, the builder's account for the first step. Those of the other steps follow it.</summary>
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

    /// <summary>One of this part's data from the data file, such as its cost or its inflow.</summary>
    /// <param name="name">Its key there.</param>
    /// <exception cref="KeyNotFoundException">The part has no such datum.</exception>
    public Series Data(string name) => new(stage, Record.Data[name]);

    /// <summary>The part that this one refers to, such as its area or the plant downstream.</summary>
    /// <param name="name">The link's key in the data file, such as <c>at</c>.</param>
    /// <exception cref="KeyNotFoundException">The part has no such link.</exception>
    public Part Other(string name) => stage.PartOf(Record.Links[name]);

    /// <summary>A variable that this part has already declared in this stage, for another part's rows to use.</summary>
    /// <param name="name">The name under which it was declared.</param>
    /// <exception cref="InvalidOperationException">It has none of that name yet.</exception>
    public Variable Find(string name) =>
        variables.Find(variable => variable.Name == name)
        ?? throw new InvalidOperationException($"{Record.Name} has no variable '{name}'.");

    /// <summary>Declares a decision for every step. Bound it with <see cref="Limit"/>.</summary>
    /// <param name="name">What <see cref="Find"/> and messages call it.</param>
    /// <param name="unit">Its unit, such as <c>MW</c>.</param>
    /// <param name="at">Where the case calls for it.</param>
    /// <param name="free">Whether it may be negative. By default it is at least zero.</param>
    public Variable PerStep(string name, string unit, Source at, bool free = false) =>
        Define(name, unit, step => Builder.AddColumn(LabelOf(ColumnRole(name), name, unit, step, at), free));

    /// <summary>Declares one decision for the whole stage. Bound it with <see cref="Limit"/>.</summary>
    /// <inheritdoc cref="PerStep" path="/param"/>
    public Variable PerStage(string name, string unit, Source at, bool free = false)
    {
        Linear column = Builder.AddColumn(LabelOf(ColumnRole(name), name, unit, stage, at), free);
        return Keep(new Variable(name, unit, [column]));
    }

    /// <summary>Names an expression of each step, so that it can be used like a decision. It adds no column or row.</summary>
    /// <param name="name">What <see cref="Find"/> calls it.</param>
    /// <param name="unit">Its unit.</param>
    /// <param name="expression">Is called at once, for each step in order.</param>
    public Variable Define(string name, string unit, Func<StageStep, Linear> expression)
    {
        var values = new Linear[stage.Steps.Count];
        for (int i = 0; i < values.Length; i++)
            values[i] = expression(stage.Steps[i]);
        return Keep(new Variable(name, unit, values));
    }

    /// <summary>
    /// Makes a decision a state: the next stage starts from its last value, which <see cref="Variable.Before"/> gives there.
    /// Every stage must carry the same states in the same order.
    /// </summary>
    /// <param name="state">A decision from <see cref="PerStep"/> or <see cref="PerStage"/>.</param>
    /// <param name="initial">What the first stage starts from.</param>
    public void Carry(Variable state, Number initial) => state.Incoming = Builder.AddState(state[stage], initial);

    /// <summary>
    /// Adds a limit that the case states, and that the diagnosis of an infeasible case may blame. One on a single decision becomes that
    /// column's bound. One that a terminal policy counts already is left out.
    /// </summary>
    /// <inheritdoc cref="Row" path="/param"/>
    public void Limit(string name, string unit, Period period, Relation relation, Source at)
    {
        if (!Record.Defers(name))
            AddRow(RowRole(name), name, unit, period, relation, at, RowKind.Limit);
    }

    /// <summary>Adds a row whose right side the case sets, such as the load to be met. The diagnosis may blame it too.</summary>
    /// <inheritdoc cref="Row" path="/param"/>
    public void Require(string name, string unit, Period period, Relation relation, Source at) =>
        AddRow(RowRole(name), name, unit, period, relation, at, RowKind.Requirement);

    /// <summary>Adds a row of physics or book-keeping, which no change to the case relaxes.</summary>
    /// <param name="name">What <see cref="ReportPrice"/> and messages call it. The rows of all steps share it.</param>
    /// <param name="unit">The unit of both sides.</param>
    /// <param name="period">The step that it is for, or the stage.</param>
    /// <param name="relation">What must hold, such as <c>power[step] &lt;= capacity[step]</c>.</param>
    /// <param name="at">Where the case calls for it.</param>
    public void Row(string name, string unit, Period period, Relation relation, Source at) =>
        AddRow(RowRole(name), name, unit, period, relation, at, RowKind.Physics);

    /// <summary>Adds an inequality of physics that is one of many, few of which bind, such as a plane of a production function.</summary>
    /// <inheritdoc cref="Row" path="/param"/>
    public void Plane(string name, string unit, Period period, Relation relation, Source at) =>
        AddRow(RowRole(name), name, unit, period, relation, at, RowKind.Plane);

    /// <summary>Adds a term to the stage's objective, which is minimised.</summary>
    /// <param name="heading">Where the cost report shows it, such as <c>thermal</c>.</param>
    /// <param name="money">In $, undiscounted; negative for a revenue. It may not use a state's value from before the stage.</param>
    public void Cost(string heading, Linear money) => Builder.AddCost(heading, money);

    /// <summary>Adds an amount to one of this part's accounts. This is how a plant supplies its area, or sends water downstream.</summary>
    /// <param name="account">The account's name, such as <c>power</c>. The first use opens it.</param>
    /// <param name="step">The step in which the amount arrives.</param>
    /// <param name="amount">Negative for what is taken.</param>
    public void Receive(string account, StageStep step, Linear amount) => Builder.Credit(FirstAccount(account) + step.StepIndex, amount);

    /// <summary>
    /// The total of an account in a step. It includes what is received later in the formulation, so order does not matter.
    /// </summary>
    /// <param name="account">The name that <see cref="Receive"/> uses. An account that receives nothing is zero.</param>
    /// <param name="step">The step.</param>
    public Linear Received(string account, StageStep step) => new(SymbolKind.Account, FirstAccount(account) + step.StepIndex);

    /// <summary>Gives the part's result file a column.</summary>
    /// <param name="name">The column's name.</param>
    /// <param name="unit">The unit in its header; empty for none.</param>
    /// <param name="value">Its value in each step. It is not called while a study needs no results.</param>
    public void Report(string name, string unit, Func<StageStep, Linear> value)
    {
        if (Builder.WithReports)
            Builder.AddReport(new Report(id, name, unit, [.. stage.Steps.Select(value)], PricedRow: null));
    }

    /// <summary>Gives the part's result file a column with a row's dual: what one more unit on its right side would cost.</summary>
    /// <param name="name">The column's name, such as <c>price</c>.</param>
    /// <param name="unit">The unit in its header.</param>
    /// <param name="row">The name of this part's row, which has one for each step or one for the stage.</param>
    /// <param name="factor">What the dual is multiplied by in each step, such as 1 / hours for a price per MWh.</param>
    public void ReportPrice(string name, string unit, string row, Func<StageStep, Linear> factor)
    {
        if (Builder.WithReports)
            Builder.AddReport(new Report(id, name, unit, [.. stage.Steps.Select(factor)], row));
    }

    private Role ColumnRole(string name) => Roles?.Columns.GetValueOrDefault(name) ?? Role.Other;

    private Role RowRole(string name) => Roles?.Rows.GetValueOrDefault(name) ?? Role.Other;

    private Label LabelOf(Role role, string name, string unit, Period period, Source at) => new(id, role, name, unit, period.StepIndex, at);

    private void AddRow(Role role, string name, string unit, Period period, Relation relation, Source at, RowKind kind) =>
        Builder.AddRow(LabelOf(role, name, unit, period, at), relation, kind);

    /// <summary>Declares a state that the runtime adds for itself.</summary>
    private Variable AddState(Role role, string name, string unit, Number initial, Source at, bool isFree = false)
    {
        Linear column = Builder.AddColumn(LabelOf(role, name, unit, stage, at), isFree);
        Variable state = Keep(new Variable(name, unit, [column]));
        Carry(state, initial);
        return state;
    }

    private Variable Keep(Variable variable)
    {
        variables.Add(variable);
        return variable;
    }

    private int FirstAccount(string name)
    {
        accounts ??= [];
        if (accounts.TryGetValue(name, out int first))
            return first;
        accounts[name] = Builder.OpenAccounts(stage.Steps.Count);
        return accounts[name];
    }
}
