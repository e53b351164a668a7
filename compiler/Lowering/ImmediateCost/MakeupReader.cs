using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.ImmediateCost;

/// <summary>Finds the <see cref="Makeup"/> of expressions, through definitions, links and accounts, down to decisions and data.</summary>
internal sealed class MakeupReader
{
    private readonly Dictionary<Column, Instruction> declarations = [];
    private readonly ILookup<(Component Receiver, AccountRef Account), Sending> sendings;

    /// <summary>The states that have a value in each step.</summary>
    private readonly HashSet<Column> stepStates = [];

    public MakeupReader(List<Component> components)
    {
        List<Sending> all = [];
        foreach (Component component in components)
        {
            all.AddRange(component.Body.OfType<Send>().Select(send => new Sending(component, send)));
            foreach (Instruction instruction in component.Body)
                Note(component, instruction);
        }
        sendings = all.ToLookup(sending => (sending.From.Linked(sending.Send.Link), sending.Send.Account));
    }

    public bool UsesStepState(Makeup makeup) => makeup.Columns.Any(stepStates.Contains);

    public Role RoleOf(Column column) => (declarations.GetValueOrDefault(column) as AddVariable)?.Role ?? Role.Other;

    public IEnumerable<Component> SendersTo(Component receiver, AccountRef account) =>
        sendings[(receiver, account)].Select(sending => sending.From);

    /// <summary>The makeup of several expressions together.</summary>
    public Makeup Read(Component component, Expr[] exprs) => exprs.Aggregate(Makeup.Empty, (sum, expr) => sum + Read(component, expr));

    public Makeup Read(Component component, Expr expr) =>
        expr switch
        {
            DataRef datum => ReadData(component, datum),
            VariableRef variable => ReadVariable(component, variable),
            Before before => new Makeup { UsesEarlier = true, UsesStateBefore = stepStates.Contains(new Column(component, before.State)) },
            Within => new Makeup { UsesEarlier = true },
            Received received => ReadAccount(component, received.Account),
            StepSum sum => Read(component, sum.Term),
            Negation negation => Read(component, negation.Operand),
            Binary { Operator: '+' or '-' } sum => Read(component, sum.Left) + Read(component, sum.Right),
            Binary product => Read(component, product.Left) * Read(component, product.Right),
            Maximum maximum => ReadMaximum(component, maximum),
            _ => Makeup.Empty,
        };

    private static Makeup ReadData(Component component, DataRef datum)
    {
        Datum values = component.ValuesOf(datum);
        bool variesByStep = values.Profiles.Any(profile => profile.Grain == Grain.Step);
        TextSpan? at = variesByStep ? component.Linked(datum.Owner).Parameters.Find(parameter => parameter.Name == datum.Name)!.At : null;
        return new Makeup { Varying = at, IsRandom = values.ByOutcome is not null };
    }

    private void Note(Component component, Instruction instruction)
    {
        switch (instruction)
        {
            case AddVariable variable:
                declarations[new Column(component, new VariableRef(variable.Name))] = variable;
                break;
            case Define definition:
                declarations[new Column(component, new VariableRef(definition.Name))] = definition;
                break;
            case Carry carry when declarations[new Column(component, carry.State)].When.PerStep:
                stepStates.Add(new Column(component, carry.State));
                break;
        }
    }

    private Makeup ReadVariable(Component component, VariableRef variable)
    {
        var column = new Column(component.Linked(variable.Owner), variable with { Owner = null });
        if (declarations.GetValueOrDefault(column) is Define definition)
            return Read(column.Owner, definition.Value);
        return new Makeup { Columns = [column] };
    }

    private Makeup ReadAccount(Component receiver, AccountRef account) =>
        sendings[(receiver, account)].Aggregate(Makeup.Empty, (sum, sending) => sum + Read(sending.From, sending.Send.Amount));

    /// <summary>The maximum of zero and a load is linear, unless the load is negative in some steps.</summary>
    private Makeup ReadMaximum(Component component, Maximum maximum)
    {
        Makeup both = Read(component, [maximum.Left, maximum.Right]);
        bool mayBeNegative = maximum.Right is DataRef load && component.ValuesOf(load).Profiles.Any(profile => profile.Values.Min() < 0);
        return both with { IsNonlinear = both.Varying is not null && mayBeNegative };
    }

    private sealed record Sending(Component From, Send Send);
}
