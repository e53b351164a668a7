using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Runtime.Modeling;

// When a decision is taken, and whether it is integer. Every stage must say the same of it.
public sealed partial class Part
{
    /// <summary>Has a decision taken before the stage's outcome is seen, so that the outcomes share it.</summary>
    /// <param name="decision">A decision from <see cref="PerStep"/>, <see cref="PerStage"/> or <see cref="Binary"/>.</param>
    public void DecideBefore(Variable decision) => Builder.AddEarly(new EarlyDecision(decision.Columns, IsOnce: false));

    /// <summary>Has a decision taken once, before anything is known. It has that value in every stage.</summary>
    /// <param name="decision">A decision from <see cref="PerStage"/>.</param>
    public void DecideOnce(Variable decision) => Builder.AddEarly(new EarlyDecision(decision.Columns, IsOnce: true));

    /// <summary>Makes a decision integer. A study that solves LPs relaxes that.</summary>
    /// <param name="decision">A decision from <see cref="PerStep"/> or <see cref="PerStage"/>.</param>
    public void MakeInteger(Variable decision) => Builder.MakeInteger(decision.Columns);
}
