using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>Reads a study's variant as its method.</summary>
internal static class StudyEntities
{
    extension(Entity study)
    {
        /// <summary>What the study's method can do; null if the method is faulty.</summary>
        public MethodTraits? Traits => MethodTraits.Find(study.Variant);

        /// <summary>Null if it is faulty.</summary>
        public StudyMethod? Method => study.Traits?.Method;
    }
}
