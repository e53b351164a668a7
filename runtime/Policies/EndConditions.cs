using HydroDsl.Runtime.Contract;

namespace HydroDsl.Runtime.Policies;

/// <summary>
/// A condition on the end belongs to the last horizon of a chain that states it. A policy lists those that its future cost counts,
/// and a study that ends on the policy leaves them to it.
/// </summary>
internal sealed class EndConditions
{
    private const double Tolerance = PolicyCalendar.Tolerance;

    /// <summary>Two amounts that differ by less than this share are the same.</summary>
    private const double AmountTolerance = 1e-9;

    private readonly PolicyData? policy;
    private readonly double horizonEnd;

    /// <summary>The policy's conditions by part, with their hours counted from the study's start.</summary>
    private readonly ILookup<string, PolicyEnd> stored;

    private readonly List<(Remark Remark, string Part, EndCondition End)> remarks = [];

    private EndConditions(CaseData data)
    {
        policy = data.Terminal;
        horizonEnd = PolicyCalendar.Ends(data)[^1];
        double shift = policy is null ? 0 : horizonEnd - PolicyCalendar.PolicyHour(policy, data, horizonEnd);
        IEnumerable<PolicyEnd> shifted = (policy?.Ends ?? []).Select(end => end with { From = end.From + shift, Hour = end.Hour + shift });
        stored = shifted.ToLookup(end => end.Part);
    }

    private enum Remark
    {
        /// <summary>The policy counts the condition, so the study does not.</summary>
        Deferred,

        /// <summary>The policy has the window at other times.</summary>
        OtherWindow,

        /// <summary>The policy's window opened before the study's start.</summary>
        BeganEarlier,

        /// <summary>The window goes on after the horizon, and no policy covers it.</summary>
        CutShort,

        /// <summary>The policy does not record its conditions.</summary>
        Unknown,
    }

    /// <summary>What a policy of the study stores.</summary>
    public static PolicyEnd[] Of(CaseData data) => [.. data.Parts.SelectMany(StoredEndsOf)];

    /// <summary>The case without the conditions that its terminal policy counts.</summary>
    public static CaseData Settle(CaseData data, List<string> notes)
    {
        var conditions = new EndConditions(data);
        PartData[] parts = Array.ConvertAll(data.Parts, conditions.Settle);
        foreach (var group in conditions.remarks.GroupBy(remark => (remark.Remark, remark.End.At)))
        {
            string names = NameList.Of(group.Select(remark => remark.Part));
            notes.Add(data.Locate(group.Key.At, conditions.Describe(group.Key.Remark, names)));
        }
        bool defers = conditions.remarks.Exists(remark => remark.Remark == Remark.Deferred);
        string[]? corrections = data.Corrections;
        if (defers)
            corrections = [.. corrections ?? [], "what the terminal policy counts is not counted twice"];
        return data with { Parts = parts, Corrections = corrections };
    }

    private static IEnumerable<PolicyEnd> StoredEndsOf(PartData part) =>
        (part.Ends ?? []).Select(end => new PolicyEnd(part.Name, end.Kind, end.From, end.Hour, end.Amount));

    private static bool IsSame(EndCondition own, PolicyEnd other)
    {
        if (own.Kind != other.Kind)
            return false;
        if (own.Kind == EndKind.RepeatedWindow)
            return other.From < own.From + Tolerance && other.Hour > own.From + Tolerance;
        if (own.Kind is EndKind.Window or EndKind.WholeLoad || own.Amount == other.Amount)
            return true;
        if (own.Amount is not { } ownAmount || other.Amount is not { } otherAmount)
            return false;
        return Math.Abs(ownAmount - otherAmount) <= AmountTolerance * Math.Abs(ownAmount);
    }

    private PartData Settle(PartData part)
    {
        if (part.Ends is null)
            return part;
        PartData settled = part with { Ends = [], Data = new(part.Data) };
        List<PolicyEnd> unmatched = [.. stored[part.Name]];
        foreach (EndCondition end in part.Ends)
        {
            PolicyEnd? match = unmatched.Find(other => IsSame(end, other));
            if (match is not null)
            {
                unmatched.Remove(match);
                CompareWindows(part, end, match);
            }

            if (match?.Hour > horizonEnd + Tolerance)
            {
                Defer(settled, end, match);
                continue;
            }
            settled.Ends.Add(end);
            if (policy is { Ends: null })
                remarks.Add((Remark.Unknown, part.Name, end));
            else if (end.IsCutShort)
                remarks.Add((Remark.CutShort, part.Name, end));
        }
        return settled;
    }

    /// <summary>Takes a condition out of the model by zeroing its data. A market share gets the policy's whole load instead.</summary>
    private void Defer(PartData part, EndCondition end, PolicyEnd later)
    {
        double value = end.Kind == EndKind.WholeLoad ? later.Amount ?? 0 : 0;
        foreach (string key in end.Data)
            part.Data[key] = new Datum(Profile.Constant(value));
        if (end.ZeroedAtEnd is { } mask)
        {
            Profile own = part.Data[mask].Base;
            part.Data[mask] = new Datum(own with { Values = [.. own.Values[..^1], 0] });
        }
        part.Ends!.Add(end with { From = later.From, Hour = later.Hour, Amount = later.Amount, IsDeferred = true });
        if (end.Limits.Count + end.Data.Count > 0 || end.ZeroedAtEnd is not null)
            remarks.Add((Remark.Deferred, part.Name, end));
    }

    private void CompareWindows(PartData part, EndCondition own, PolicyEnd other)
    {
        if (own.Kind is not (EndKind.Window or EndKind.RepeatedWindow))
            return;
        double from = Math.Max(other.From, 0);
        double to = Math.Min(other.Hour, horizonEnd);
        bool overlaps = to > from + Tolerance;
        bool isAlike = overlaps ? Math.Abs(own.From - from) < Tolerance && Math.Abs(own.Hour - to) < Tolerance : own.Hour < 0;
        if (!isAlike)
            remarks.Add((Remark.OtherWindow, part.Name, own));
        else if (overlaps && other.From < -Tolerance)
            remarks.Add((Remark.BeganEarlier, part.Name, own));
    }

    private string Describe(Remark remark, string names) =>
        remark switch
        {
            Remark.Deferred =>
                $"The policy of {policy!.Study} counts this for {names} after this horizon, so it is not applied here as well. "
                    + "For a condition of this horizon's own, state another under an 'if' on the horizon.",
            Remark.OtherWindow =>
                $"The total of {names} covers other times here than in the policy of {policy!.Study}, which takes it over as its own. "
                    + "Give its stages as dates on which stages of both horizons begin.",
            Remark.BeganEarlier =>
                $"In the policy of {policy!.Study}, the total of {names} began before this horizon, and here it starts from zero. "
                    + "Start both horizons together, or take what is already counted off the amount in both.",
            Remark.CutShort => $"The window of {names} goes on after the horizon, and its whole amount falls due at the horizon's end. "
                + "Lengthen the horizon, scale the amount, or end on a 'terminal' policy that covers the window.",
            _ => $"The policy of {policy!.Study} does not record whether it counts this for {names}, so it is applied here too. "
                + "Train the policy again, or remove this if the policy counts it.",
        };
}
