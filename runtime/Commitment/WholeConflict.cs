using HydroDsl.Runtime.Diagnosis;
using HydroDsl.Runtime.Dispatch;

namespace HydroDsl.Runtime.Commitment;

internal static class WholeConflict
{
    public static StudyException Explain(StudyRun run, ExtensiveForm form, int[] whole) => Failure.Infeasible([], " with units wholly on or off");
}
