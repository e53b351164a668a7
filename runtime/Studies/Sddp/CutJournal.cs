using HydroDsl.Runtime.Execution.Files;
using HydroDsl.Runtime.Policies;
using HydroDsl.Runtime.Solvers.Problems;
using HydroDsl.Runtime.Studies.Common;
using HydroDsl.Runtime.Studies.ImmediateCost;

namespace HydroDsl.Runtime.Studies.Sddp;

/// <summary>
/// Adds cuts and planes of immediate cost to a policy, and records them in the checkpoint's journal. An entry begins with its stage t
/// for a cut, and with ~t for a plane.
/// </summary>
/// <param name="journal">Null if there is no checkpoint.</param>
internal sealed class CutJournal(StudyRun run, Policy policy, BinaryWriter? journal)
{
    /// <param name="state">The trial state at which the cut was made.</param>
    public void AddCut(int t, int node, Cut cut, double[] state, CutComparison? comparison = null)
    {
        bool hasChanged = policy.Nodes[t][node].Cuts.Add(cut, state, comparison);
        if (!hasChanged || journal is null)
            return;
        journal.Write(t);
        journal.Write(node);
        journal.WriteCut(cut);
        journal.WriteArray(state);
    }

    public void AddPlane(StagePlane plane)
    {
        bool isNew = policy.Planes[plane.Stage]!.Add((plane.Slopes, plane.Constants));
        if (!isNew || journal is null)
            return;
        journal.Write(~plane.Stage);
        journal.WriteArray(plane.Slopes);
        journal.WriteArray(plane.Constants);
    }

    /// <summary>Adds the entries of a stored journal. Adding the same cuts in the same order selects the same ones.</summary>
    public void Replay(BinaryReader from)
    {
        int dimension = run.Stages[0].InitialState.Length;
        while (from.HasMore())
        {
            int mark = from.ReadInt32();
            if (mark >= 0)
                ReplayCut(from, mark, dimension);
            else
                ReplayPlane(from, ~mark, dimension);
        }
    }

    private void ReplayCut(BinaryReader from, int t, int dimension)
    {
        int node = from.ReadInt32();
        Cut cut = from.ReadCut(dimension);
        double[] state = from.ReadNumbers(dimension);
        policy.Nodes[t][node].Cuts.Add(cut, state);
    }

    private void ReplayPlane(BinaryReader from, int t, int dimension)
    {
        KeptPlanes planes = policy.Planes[t]!;
        double[] slopes = from.ReadNumbers(dimension + planes.Columns.Length);
        double[] constants = from.ReadNumbers(run.Stages[t].Lp.Outcomes);
        planes.Add((slopes, constants));
    }
}
