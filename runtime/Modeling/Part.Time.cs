using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Runtime.Modeling;

// What the case's own costs and its functions of time use.
public sealed partial class Part
{
    /// <summary>Adds undiscounted money to the objective, under this part's own name without its index.</summary>
    /// <param name="money">In the case's currency.</param>
    public void Cost(Linear money) => Builder.AddCost(Record.Name.Split('[')[0], money);

    /// <summary>Names a variable's value of some steps or stages earlier. Those in between are carried as states.</summary>
    /// <param name="name">What <see cref="Find"/> and messages call it.</param>
    /// <param name="variable">Any variable of this part.</param>
    /// <param name="count">How many steps or stages to look back.</param>
    /// <param name="before">Its values before the horizon, the latest first. The last one stands for all that are earlier.</param>
    /// <param name="at">Where the case calls for it.</param>
    /// <param name="byStage">Whether to count stages, each with the value of its last step, rather than steps.</param>
    /// <param name="free">Whether the variable may be negative.</param>
    public Variable Previous(
        string name,
        Variable variable,
        Number count,
        ReadOnlySpan<Number> before,
        Source at,
        bool byStage = false,
        bool free = false
    )
    {
        Linear[] values = byStage ? [variable[stage]] : [.. stage.Steps.Select(step => variable[step])];
        var initial = new Number[(int)count[0]];
        for (int back = 0; back < initial.Length; back++)
            initial[back] = before[Math.Min(back, before.Length - 1)];

        Linear[] past = PassOn(values, initial, StateNames.Previous, variable.Unit, free, at);
        Linear Earlier(int k) => k >= past.Length ? values[k - past.Length] : past[past.Length - 1 - k];
        return Keep(new Variable(name, variable.Unit, [.. Enumerable.Range(0, values.Length).Select(Earlier)]));
    }

    /// <summary>Passes the latest of some values on as states. Returns those from the stage before, the latest first.</summary>
    /// <param name="values">Those of this stage, in the order of time.</param>
    /// <param name="initial">What each state starts from.</param>
    private Linear[] PassOn(Linear[] values, Number[] initial, Func<int, string> nameOf, string unit, bool isFree, Source at)
    {
        var past = new Linear[initial.Length];
        for (int back = 0; back < past.Length; back++)
        {
            Variable state = AddState(Role.Memory, nameOf(back), unit, initial[back], at, isFree);
            past[back] = state.Before(stage);

            // A value from before this stage is handed on from the state in which it came.
            Linear value = back < values.Length ? values[^(back + 1)] : past[back - values.Length];
            AddRow(Role.Memory, Memory, unit, stage, state[stage] == value, at, RowKind.Physics);
        }
        return past;
    }
}
