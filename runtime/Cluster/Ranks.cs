using System.Diagnostics;
using System.Runtime.InteropServices;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Policies;

namespace HydroDsl.Runtime.Cluster;

/// <summary>
/// The processes of one job. Every meeting begins with each saying how long its message is, or that it is leaving,
/// so one that stops for any reason stops the others at their next meeting and none waits for ever.
/// </summary>
internal abstract class Ranks
{
    private const int Leaving = -1;

    private bool isClosed;

    public abstract int Index { get; }

    public abstract int Count { get; }

    /// <summary>The one that writes and prints.</summary>
    public bool IsRoot => Index == 0;

    public long Meetings { get; private set; }

    /// <summary>The bytes that this rank has sent and received.</summary>
    public long Bytes { get; private set; }

    /// <summary>The time that it has spent in meetings, most of which is waiting for the slowest.</summary>
    public double Seconds { get; private set; }

    public int OwnerOf(int item) => item % Count;

    public bool Owns(int item) => OwnerOf(item) == Index;

    /// <summary>Each rank writes a message and gets a reader on each rank's. With <paramref name="toRoot"/>, the others get none.</summary>
    public BinaryReader[] Exchange(Action<BinaryWriter> write, bool toRoot = false)
    {
        long began = Stopwatch.GetTimestamp();
        byte[] own = Pack(write);
        int[] lengths = Lengths(own.Length);
        if (lengths.Contains(Leaving))
            throw Part([]).First(reason => reason is not null)!;
        BinaryReader[] messages = Split(Gather(own, lengths, toRoot), lengths);
        (Meetings, Bytes, Seconds) = (Meetings + 1, Bytes + (messages.Length > 0 ? lengths.Sum(length => (long)length) : own.Length), Seconds + Stopwatch.GetElapsedTime(began).TotalSeconds);
        return messages;
    }

    /// <summary>The root writes, and all read.</summary>
    public BinaryReader FromRoot(Action<BinaryWriter> write) => Exchange(IsRoot ? write : _ => { })[0];

    /// <summary>Each rank writes its own items, and reads those of the others.</summary>
    public void Share(int items, Action<BinaryWriter, int> write, Action<BinaryReader, int> read, bool toRoot = false)
    {
        BinaryReader[] messages = Exchange(
            to =>
            {
                for (int item = Index; item < items; item += Count)
                    write(to, item);
            },
            toRoot);
        for (int item = 0; item < items && messages.Length > 0; item++)
        {
            if (!Owns(item))
                read(messages[OwnerOf(item)], item);
        }
    }

    /// <summary>Ends this rank's part, unless the job has ended already. A rank that meant to go on gets the reason as an exception.</summary>
    public void Leave(RunStatus status, string message, IReadOnlyList<Finding> findings)
    {
        if (isClosed)
            return;
        Lengths(Leaving);
        Part(Pack(to =>
        {
            to.Write((int)status);
            to.Write(message);
            to.Write(findings.Count);
            foreach (Finding finding in findings)
            {
                to.Write(finding.Text);
                to.WriteArray<Source>(finding.At is { } at ? [at] : []);
            }
        }));
    }

    /// <summary>Every rank's bytes, end to end; nothing on the others if they go to the root.</summary>
    protected abstract byte[]? Gather(byte[] own, int[] lengths, bool toRoot);

    private static byte[] Pack(Action<BinaryWriter> write)
    {
        using var bytes = new MemoryStream();
        using var to = new BinaryWriter(bytes);
        write(to);
        return bytes.ToArray();
    }

    private static BinaryReader[] Split(byte[]? all, int[] lengths)
    {
        int end = 0;
        return all is null ? [] : Array.ConvertAll(lengths, length => new BinaryReader(new MemoryStream(all, (end += length) - length, length)));
    }

    private int[] Lengths(int own) => [.. MemoryMarshal.Cast<byte, int>(Gather(BitConverter.GetBytes(own), [.. Enumerable.Repeat(sizeof(int), Count)], toRoot: false))];

    /// <summary>The last meeting. Returns each rank's reason, if it gave one.</summary>
    private Exception?[] Part(byte[] reason)
    {
        isClosed = true;
        int[] lengths = Lengths(reason.Length);
        return Array.ConvertAll(Split(Gather(reason, lengths, toRoot: false), lengths), Exception? (from) => !from.HasMore() ? null
            : ((RunStatus)from.ReadInt32(), from.ReadString()) is var (status, message) && status == RunStatus.Interrupted ? new OperationCanceledException()
            : new StudyException(status, message, [.. Enumerable.Range(0, from.ReadInt32()).Select(_ => new Finding(from.ReadString(), from.ReadArray<Source>() is [var at] ? at : null))]));
    }
}
