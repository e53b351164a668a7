using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Time;

namespace HydroDsl.Compiler.Uncertainty;

/// <summary>Reads a scenarios block of any variant.</summary>
internal static class ScenarioBinder
{
    /// <summary>Null after an error.</summary>
    public static ScenarioSet? Bind(Entity scenarios, Timeline? timeline) => scenarios.Variant switch
    {
        "tree" => TreeBinder.Bind(scenarios, timeline),
        "par" => ParBinder.Bind(scenarios, timeline),
        "history" => HistoryBinder.Bind(scenarios, timeline),
        "quantiles" => Quantiles.Bind(scenarios, timeline),
        _ => MarkovBinder.Bind(scenarios, timeline),
    };
}
