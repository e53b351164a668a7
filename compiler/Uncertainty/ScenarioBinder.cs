using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Time;

namespace HydroDsl.Compiler.Uncertainty;

/// <summary>Reads a scenarios block of any variant.</summary>
internal static class ScenarioBinder
{
    /// <summary>Null after an error.</summary>
    public static ScenarioSet? Bind(Entity scenarios, Timeline? timeline) =>
        scenarios.Variant switch
        {
            ScenarioVariants.Tree => TreeBinder.Bind(scenarios, timeline),
            ScenarioVariants.Par => ParBinder.Bind(scenarios, timeline),
            ScenarioVariants.History => HistoryBinder.Bind(scenarios, timeline),
            ScenarioVariants.Quantiles => Quantiles.Bind(scenarios, timeline),
            _ => MarkovBinder.Bind(scenarios, timeline),
        };
}
