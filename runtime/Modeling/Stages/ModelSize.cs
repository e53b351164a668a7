using HydroDsl.Runtime.Execution;

namespace HydroDsl.Runtime.Modeling.Stages;

/// <summary>Refuses a model that would not fit in memory, before it is built.</summary>
internal static class ModelSize
{
    /// <summary>The most columns held in memory at once, over all stages or in one extensive form.</summary>
    public const int MaxColumns = 20_000_000;

    public static StudyException TooManyColumns()
    {
        string message = $"The model has more than {MaxColumns:N0} variables. Use fewer stages, a coarser resolution or load blocks.";
        return new StudyException(RunStatus.TooLarge, message);
    }
}
