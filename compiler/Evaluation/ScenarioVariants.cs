namespace HydroDsl.Compiler.Evaluation;

/// <summary>The words that may follow the colon of a <c>scenarios</c> declaration.</summary>
internal static class ScenarioVariants
{
    public const string Independent = "independent";
    public const string Markov = "markov";
    public const string Tree = "tree";
    public const string Par = "par";
    public const string History = "history";
    public const string Quantiles = "quantiles";
}
