using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Studies.Commitment;
using HydroDsl.Runtime.Studies.Common;
using HydroDsl.Runtime.Studies.Ddp;
using HydroDsl.Runtime.Studies.Dispatch;
using HydroDsl.Runtime.Studies.Htcoor;
using HydroDsl.Runtime.Studies.Nonlinear;
using HydroDsl.Runtime.Studies.Sddp;

namespace HydroDsl.Runtime.Studies;

/// <summary>
/// The one place that says which type solves which method. That type's <c>Run</c> fills in the run's summary and writes its results,
/// or throws a <see cref="Execution.StudyException"/> if there is no solution.
/// </summary>
internal static class StudyRegistry
{
    private static readonly Dictionary<StudyMethod, Action<StudyRun>> Studies = new()
    {
        [StudyMethod.Dispatch] = DispatchStudy.Run,
        [StudyMethod.Ddp] = DdpStudy.Run,
        [StudyMethod.Sddp] = SddpStudy.Run,
        [StudyMethod.Commitment] = CommitmentStudy.Run,
        [StudyMethod.Nonlinear] = NonlinearStudy.Run,
        [StudyMethod.Htcoor] = HtcoorStudy.Run,
    };

    public static Action<StudyRun> Find(StudyMethod method) =>
        Studies.GetValueOrDefault(method) ?? throw new InvalidDataException($"This runtime has no method '{method}'.");
}
