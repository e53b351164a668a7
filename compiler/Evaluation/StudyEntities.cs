using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>Reads a study's declaration: its variant as its method, and what it refers to.</summary>
internal static class StudyEntities
{
    /// <summary>The attributes by which a study names scenarios: those of training, then those of simulation.</summary>
    public static readonly string[] ScenarioAttributes = ["scenarios", "simulate_on"];

    /// <summary>The attributes by which a study may name another, whose policy it takes.</summary>
    public static readonly string[] PolicyAttributes = ["terminal", "start_from"];

    extension(Entity study)
    {
        /// <summary>What the study's method can do; null if the method is faulty.</summary>
        public MethodTraits? Traits => MethodTraits.Find(study.Variant);

        /// <summary>Null if it is faulty.</summary>
        public StudyMethod? Method => study.Traits?.Method;

        /// <summary>The scenarios that it trains on and simulates on, in that order and each once.</summary>
        public Entity[] NamedScenarios => [.. ScenarioAttributes.Select(study.Reference).OfType<Entity>().Distinct()];
    }
}
