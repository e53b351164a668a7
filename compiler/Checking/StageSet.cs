using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>Stages of the horizon, counted from 0, in rising order.</summary>
internal sealed class StageSet(int[] stages) : Value
{
    public int[] Stages => stages;

    public override string Sort => "a set of stages";

    /// <summary>Reads a stage's number, a range or a list of these. A range is cut at the horizon's end.</summary>
    public static Value Bind(Value value, Site site)
    {
        if (site.Workspace.Horizons.Timeline(site) is not { } timeline)
            return ErrorValue.Instance;
        SortedSet<int> stages = [];
        foreach (Value item in value is ListValue list ? list.Items : [value])
        {
            var (first, last) = item is RangeValue range ? (range.From, range.To) : (item, item);
            if (Lists.Whole(first, site, "'stages'") is not { } from || (last is null ? timeline.Stages : Lists.Whole(last, site, "'stages'")) is not { } to)
                return ErrorValue.Instance;
            if (from < 1)
                return site.Report(Problems.OutOfRange("A stage's number", "at least 1", Phrase.Number(from)));
            if (last is not null && from <= to && from > timeline.Stages)
                site.Report(Problems.NoEffect($"The horizon ends with stage {timeline.Stages}, so stage {Phrase.Number(from)} is never reached.", "Check the number, or lengthen the horizon."));
            for (double stage = from; stage <= Math.Min(to, timeline.Stages); stage++)
                stages.Add((int)stage - 1);
            site.Workspace.Charge((long)Math.Clamp(to - from, 1, timeline.Stages), site);
        }
        return new StageSet([.. stages]);
    }
}
