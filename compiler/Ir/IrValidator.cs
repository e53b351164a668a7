using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Ir;

/// <summary>
/// Checks what the emitter and the runtime take for granted. A failure is a mistake in a lowering, never in a case. Without this check
/// it would show as generated code that does not compile, or as an amount that is silently lost.
/// </summary>
/// <remarks>
/// One instance checks one family, in the order in which its code runs. Only the links are looked at for each member.
/// </remarks>
internal sealed class IrValidator
{
    private readonly Family family;
    private readonly PartData[] parts;

    /// <summary>By part, the validator of its family.</summary>
    private readonly IrValidator[] validatorOf;

    private readonly HashSet<string> data;
    private readonly Dictionary<LinkRef, IrValidator[]> linked = [];

    // What has been declared so far.
    private readonly Dictionary<string, Instruction> variables = [];
    private readonly Dictionary<string, Role> rows = [];
    private readonly HashSet<string> curves = [];
    private readonly HashSet<VariableRef> carried = [];
    private readonly HashSet<VariableRef> remembered = [];
    private bool isFormulated;

    private IrValidator(Family family, PartData[] parts, IrValidator[] validatorOf)
    {
        this.family = family;
        this.parts = parts;
        this.validatorOf = validatorOf;
        data = [.. family.Parameters.Select(parameter => parameter.Name)];
    }

    /// <param name="families">In the order in which they are formulated.</param>
    /// <exception cref="InvalidOperationException">A family breaks a rule.</exception>
    public static void Validate(Family[] families, PartData[] parts)
    {
        var validatorOf = new IrValidator[parts.Length];
        IrValidator[] validators = Array.ConvertAll(families, family => new IrValidator(family, parts, validatorOf));
        foreach (IrValidator validator in validators)
        {
            foreach (int member in validator.family.Members)
                validatorOf[member] = validator;
        }
        foreach (IrValidator validator in validators)
            validator.CheckFamily();
    }

    private void CheckFamily()
    {
        foreach (Instruction instruction in family.InRunningOrder())
        {
            foreach (Expr operand in instruction.Operands)
                Check(operand, instruction);
            CheckAndDeclare(instruction);
        }
        isFormulated = true;
    }

    private void CheckAndDeclare(Instruction instruction)
    {
        switch (instruction)
        {
            case AddVariable variable:
                DeclareVariable(variable.Name, variable);
                break;
            case Define definition:
                DeclareVariable(definition.Name, definition);
                break;
            case Lag lag:
                DeclareVariable(lag.Name, lag);
                break;
            case Delay delay:
                DeclareVariable(Delay.Arrival.Name, delay);
                DeclareVariable(Delay.InTransit.Name, delay);
                break;
            case DefineCurve curve:
                curves.Add(curve.Name);
                break;
            case Carry { State: var state }:
                if (state.Owner is not null || variables[state.Name] is not AddVariable)
                    throw Invalid($"the state '{state.Name}' is not one of its decisions");
                carried.Add(state);
                break;
            case DecideEarly early:
                RequireOwnDecision(early.Decision);
                break;
            case MakeInteger integer:
                RequireOwnDecision(integer.Decision);
                break;
            case Remember { Variable: var variable }:
                if (variable.Owner is not null)
                    throw Invalid($"it remembers '{variable.Name}' of another part");
                remembered.Add(variable);
                break;
            case AddConstraint row:
                DeclareRow(row);
                break;
            case AddResult { PricedRow: { } row } when !rows.ContainsKey(row.Name):
                throw Invalid($"it reports the dual of '{row.Name}', which is not one of its rows");
            case Send send:
                CheckSend(send);
                break;
            case Produce { Group: { } group }:
                CheckDeclared(group);
                break;
        }
    }

    private void RequireOwnDecision(VariableRef variable)
    {
        if (variable.Owner is not null || variables[variable.Name] is not AddVariable)
            throw Invalid($"'{variable.Name}' is not one of its decisions");
    }

    private void DeclareVariable(string name, Instruction declaration)
    {
        if (variables.ContainsKey(name))
            throw Invalid($"the variable '{name}' is declared twice");
        variables.Add(name, declaration);
    }

    /// <summary>Rows may share a name, but the data file holds one role for each name.</summary>
    private void DeclareRow(AddConstraint row)
    {
        Role earlier = rows.GetValueOrDefault(row.Name, row.Role);
        if (earlier != row.Role)
            throw Invalid($"the row '{row.Name}' has two roles, {earlier} and {row.Role}");
        rows[row.Name] = row.Role;
    }

    private void CheckSend(Send send)
    {
        foreach (IrValidator receiver in FamiliesAt(send.Link))
        {
            if (!receiver.family.Accounts.Contains(send.Account))
                throw Invalid($"it sends to the account '{send.Account.Name}', which {receiver.family.Name} does not have");
        }
    }

    /// <summary>Checks an expression's references and that it is linear. Returns whether it holds a variable.</summary>
    private bool Check(Expr expr, Instruction user)
    {
        switch (expr)
        {
            case DataRef datum:
                CheckDatum(datum);
                return false;
            case VariableRef variable:
                CheckVariable(variable, user);
                return true;
            case Before { State: var state }:
                if (!carried.Contains(state) && !remembered.Contains(state))
                    throw Invalid($"it reads the earlier value of '{state.Name}', which is not a state by then");
                return true;
            case Within { Variable: var variable } within:
                if (!remembered.Contains(variable))
                    throw Invalid($"it sums the earlier values of '{variable.Name}', which is not remembered by then");
                Check(within.Span, user);
                return true;
            case Received { Account: var account }:
                if (!family.Accounts.Contains(account))
                    throw Invalid($"the account '{account.Name}' is not declared");
                return true;
            case CurveRef curve when !curves.Contains(curve.Name):
                throw Invalid($"the curve '{curve.Name}' is not declared before its use");
            case CurveArgument argument when user is not DefineCurve curve || !curve.Arguments.Contains(argument.Name):
                throw Invalid($"'{argument.Name}' is not an argument of the curve that it stands in");
            case Binary binary:
                return CheckBinary(binary, user);
            case Maximum maximum:
                bool holdsVariable = CheckAll([maximum.Left, maximum.Right], user);
                return holdsVariable ? throw Invalid("it takes the maximum of a variable") : false;
            case Negation negation:
                return Check(negation.Operand, user);
            case StepSum sum:
                return Check(sum.Term, user);
            case Call call:
                return CheckAll(call.Arguments, user);
            case ExprList list:
                return CheckAll(list.Items, user);
            case Bundle bundle:
                return CheckAll(bundle.Items.Select(item => item.Value), user);
            case MachineGroups machines:
                return CheckAll(machines.Groups, user);
            default:
                return false;
        }
    }

    private bool CheckAll(IEnumerable<Expr> exprs, Instruction user)
    {
        bool holdsVariable = false;
        foreach (Expr expr in exprs)
            holdsVariable |= Check(expr, user);
        return holdsVariable;
    }

    private bool CheckBinary(Binary binary, Instruction user)
    {
        bool isLeftVariable = Check(binary.Left, user);
        bool isRightVariable = Check(binary.Right, user);
        if (binary.Operator == '*' && isLeftVariable && isRightVariable)
            throw Invalid("it multiplies two variables");
        if (binary.Operator == '/' && isRightVariable)
            throw Invalid("it divides by a variable");
        return isLeftVariable || isRightVariable;
    }

    /// <summary>All data is there before any code runs, so its owner may be formulated later.</summary>
    private void CheckDatum(DataRef datum)
    {
        foreach (IrValidator owner in FamiliesAt(datum.Owner))
        {
            if (!owner.data.Contains(datum.Name))
                throw Invalid($"the datum '{datum.Name}' of {owner.family.Name} is not declared");
        }
    }

    private void CheckVariable(VariableRef variable, Instruction user)
    {
        foreach (IrValidator owner in FamiliesAt(variable.Owner))
        {
            if (variable.Owner is not null && !owner.isFormulated)
                throw Invalid($"it reads '{variable.Name}' of {owner.family.Name}, which is not formulated before it");
            if (!owner.variables.TryGetValue(variable.Name, out Instruction? declaration))
                throw Invalid($"the variable '{variable.Name}' of {owner.family.Name} is not declared before its use");
            if (declaration.When.LastStageOnly && !user.When.LastStageOnly)
                throw Invalid($"the variable '{variable.Name}' of {owner.family.Name} exists only in the last stage");
        }
    }

    private void CheckDeclared(LinkRef link)
    {
        if (!family.Links.Contains(link))
            throw Invalid($"the link '{link.Name}' is not declared");
    }

    /// <summary>The families that a link leads to from any member; without a link, this one.</summary>
    private IrValidator[] FamiliesAt(LinkRef? link)
    {
        if (link is null)
            return [this];
        if (linked.TryGetValue(link, out IrValidator[]? known))
            return known;

        CheckDeclared(link);
        IrValidator[] targets = [.. family.Members.Select(member => validatorOf[parts[member].Links[link.Name]]).Distinct()];
        linked[link] = targets;
        return targets;
    }

    private InvalidOperationException Invalid(string reason) => new($"The formulation of {family.Name} is invalid: {reason}.");
}
