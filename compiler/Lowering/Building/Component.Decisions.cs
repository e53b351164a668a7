using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Building;

// When a component's decision is taken, and whether it is integer. Each is also recorded for the audit.
internal sealed partial class Component
{
    /// <summary>Has a decision taken before the stage's outcome is seen, if a declaration says <c>decided = before</c>.</summary>
    public void DecideAsStated(VariableRef decision, Entity declaration)
    {
        if (declaration.Option("decided") != "before")
            return;
        Body.Add(new DecideEarly(decision, IsOnce: false, declaration.SiteOf("decided").Span));
        Mark(DecisionKeys.Before);
    }

    /// <summary>Has a decision taken once, before anything is known.</summary>
    public void DecideOnce(VariableRef decision, TextSpan at)
    {
        Body.Add(new DecideEarly(decision, IsOnce: true, at));
        Mark(DecisionKeys.Once);
    }

    public void MakeInteger(VariableRef decision)
    {
        Body.Add(new MakeInteger(decision));
        Mark(DecisionKeys.Integer);
    }

    private void Mark(string key) => Record.Data[key] = new Datum(Profile.Constant(1));
}
