using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Building;

// A component's variables, constraints, costs and results. Unless told otherwise, each holds in every step and is placed at the
// entity's declaration.
internal sealed partial class Component
{
    private readonly Dictionary<string, VariableRef> variables = [];

    /// <summary>A variable that it has already declared.</summary>
    public VariableRef Find(string name) =>
        variables.GetValueOrDefault(name) ?? throw new InvalidOperationException($"{Name} has no variable '{name}'.");

    public bool Has(string variable) => variables.ContainsKey(variable);

    /// <summary>The bounds that the case puts on one of the schema's variables.</summary>
    public Bound[] BoundsOf(string variable) => [.. Entity.Bounds.Where(bound => bound.Variable.Name == variable)];

    /// <summary>The unit of one of the schema's variables.</summary>
    public Unit UnitOf(string variable) => SpecOf(variable).Unit;

    /// <summary>One of the schema's variables, as this entity has it.</summary>
    public VariableSpec SpecOf(string variable) => Entity.Variable(Entity.Kind.Variable(variable)!, Entity.Site)!;

    /// <summary>Declares one of the schema's variables as a decision, reports it and applies its bounds.</summary>
    public VariableRef Variable(Role role, string name, When? when = null)
    {
        bool isFree = BoundBinder.AllowsNegative(BoundsOf(name)) || Network.IsTwoWay(Entity, name);
        VariableRef variable = AddVariable(role, name, UnitOf(name), when, isFree);
        ReportAndBound(name, variable, when ?? When.EveryStep);
        return variable;
    }

    /// <summary>Defines one of the schema's variables as an expression, reports it and applies its bounds.</summary>
    public VariableRef DefinedVariable(string name, Expr value)
    {
        VariableRef variable = Define(name, UnitOf(name), value);
        ReportAndBound(name, variable, When.EveryStep);
        return variable;
    }

    /// <summary>Declares a decision that the case cannot bound: at least zero, unless it is free.</summary>
    public VariableRef AddVariable(Role role, string word, Unit unit, When? when = null, bool isFree = false, TextSpan? at = null)
    {
        VariableRef variable = NewVariable(word);
        Body.Add(new AddVariable(role, variable.Name, unit.Text, isFree, when ?? When.EveryStep, at ?? Span));
        return variable;
    }

    /// <summary>Declares a decision that is 0 or 1 in each step.</summary>
    public VariableRef AddBinary(Role role, string word, TextSpan at)
    {
        VariableRef variable = NewVariable(word);
        Body.Add(new AddVariable(role, variable.Name, Unit: "", IsFree: false, When.EveryStep, at) { IsBinary = true });
        return variable;
    }

    /// <summary>Names an expression of each step.</summary>
    public VariableRef Define(string word, Unit unit, Expr value, bool lastStageOnly = false)
    {
        VariableRef variable = NewVariable(word);
        Body.Add(new Define(variable.Name, unit.Text, value, new When(PerStep: true, lastStageOnly)));
        return variable;
    }

    /// <summary>Makes a decision a state that passes from stage to stage.</summary>
    public void Carry(VariableRef state, Expr initial) => Body.Add(new Carry(state, initial));

    /// <summary>Adds a bound that the case states. One on a single decision becomes that column's bound.</summary>
    public RowRef AddLimit(string name, Unit unit, Relation relation, When? when = null, TextSpan? at = null) =>
        AddRow(RowKind.Limit, Role.Bound, name, unit, relation, when, at);

    /// <summary>Adds a row whose right side the case sets, such as the load to be met.</summary>
    public RowRef AddRequirement(Role role, string name, Unit unit, Relation relation, When? when = null, TextSpan? at = null) =>
        AddRow(RowKind.Requirement, role, name, unit, relation, when, at);

    /// <summary>Adds a row of physics or book-keeping, which no change to the case relaxes.</summary>
    public RowRef AddPhysics(Role role, string name, Unit unit, Relation relation, When? when = null, TextSpan? at = null) =>
        AddRow(RowKind.Physics, role, name, unit, relation, when, at);

    public RowRef AddRow(RowKind kind, Role role, string name, Unit unit, Relation relation, When? when = null, TextSpan? at = null)
    {
        Body.Add(new AddConstraint(kind, role, name, unit.Text, relation, when ?? When.EveryStep, at ?? Span));
        return new RowRef(name);
    }

    /// <summary>Holds a value at zero while the entity is out of service.</summary>
    public void StopOutOfService(string word, Unit unit, Expr value)
    {
        Expr outOfService = 1 - InService;
        if (InService is DataRef)
            AddLimit($"{word}_out_of_service", unit, (outOfService * value).EqualTo(0), at: SpanOf(DataKeys.InService));
    }

    /// <summary>Adds money to the objective, under a heading of the cost report.</summary>
    /// <param name="heading">Null for the part's own name.</param>
    public void AddCost(string? heading, Expr money, When? when = null)
    {
        if (!money.IsZero)
            Body.Add(new AddCost(heading, money, when ?? When.EveryStep));
    }

    /// <summary>Gives its result table a column.</summary>
    public void AddResult(string name, Unit unit, Expr value, bool lastStageOnly = false) =>
        Body.Add(new AddResult(name, unit.Text, value, PricedRow: null, new When(PerStep: true, lastStageOnly)));

    /// <summary>Gives its result table a column with a row's dual, times a factor.</summary>
    public void AddPrice(string name, Unit unit, RowRef row, Expr factor) =>
        Body.Add(new AddResult(name, unit.Text, factor, row, When.EveryStep));

    /// <summary>Gives its result table a column that the runtime works out from the exact production function.</summary>
    public void AddDerivedResult(string name, Unit unit) => Body.Add(new AddDerivedResult(name, unit.Text));

    public AddResult FindResult(string name) => Body.OfType<AddResult>().First(result => result.Name == name);

    /// <summary>Names a variable that an instruction is about to declare.</summary>
    public VariableRef NewVariable(string word)
    {
        var variable = new VariableRef(Fresh(word));
        variables.Add(variable.Name, variable);
        return variable;
    }

    private void ReportAndBound(string name, VariableRef variable, When when)
    {
        AddResult(name, UnitOf(name), variable);
        foreach (Bound bound in BoundsOf(name))
            BoundLowering.Apply(this, bound, variable, when);
    }
}
