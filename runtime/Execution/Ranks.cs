using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using HydroDsl.Runtime.Execution.Files;
using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Runtime.Execution;

/// <summary>
/// The processes of one job. Every collective exchange begins with each saying how long its message is, or that it is leaving,
/// so one that stops for any reason stops the others at their next exchange and none waits for ever.
/// </summary>
/// <param name="maxGatherBytes">The most bytes that all ranks together send in one call. MPI counts them in an int.</param>
internal abstract class Ranks(int maxGatherBytes = 256 << 20)
{
    /// <summary>Sent in place of a length.</summary>
    private const long Leaving = -1;

    private bool isClosed;

    public abstract int Index { get; }

    public abstract int Count { get; }

    /// <summary>The one that writes and prints.</summary>
    public bool IsRoot => Index == 0;

    public long Exchanges { get; private set; }

    /// <summary>The bytes that this rank has sent and received.</summary>
    public long Bytes { get; private set; }

    /// <summary>The time that it has spent in exchanges, most of which is waiting for the slowest.</summary>
    public double Seconds { get; private set; }

    public int OwnerOf(int item) => item % Count;

    public bool Owns(int item) => OwnerOf(item) == Index;

    /// <summary>Each rank writes a message and gets a reader on each rank's. With <paramref name="toRoot"/>, the others get none.</summary>
    public BinaryReader[] Exchange(Action<BinaryWriter> write, bool toRoot = false)
    {
        long began = Stopwatch.GetTimestamp();
        using ChunkedStream own = Pack(write);
        long[] lengths = ExchangeLengths(own.Length);
        if (lengths.Contains(Leaving))
        {
            Exception?[] reasons = ExchangeReasons(new ChunkedStream());
            throw reasons.First(reason => reason is not null)!;
        }
        BinaryReader[] messages = GatherMessages(own, lengths, toRoot);

        Exchanges++;
        Bytes += messages.Length > 0 ? lengths.Sum() : own.Length;
        Seconds += Stopwatch.GetElapsedTime(began).TotalSeconds;
        return messages;
    }

    /// <summary>The root writes, and all read.</summary>
    public BinaryReader FromRoot(Action<BinaryWriter> write) => Exchange(IsRoot ? write : _ => { })[0];

    /// <summary>Each rank writes its own items, and reads those of the others.</summary>
    public void Share(int items, Action<BinaryWriter, int> write, Action<BinaryReader, int> read, bool toRoot = false)
    {
        void WriteOwnItems(BinaryWriter to)
        {
            for (int item = Index; item < items; item += Count)
                write(to, item);
        }

        BinaryReader[] messages = Exchange(WriteOwnItems, toRoot);
        if (messages.Length == 0)
            return;
        for (int item = 0; item < items; item++)
        {
            if (!Owns(item))
                read(messages[OwnerOf(item)], item);
        }
    }

    /// <summary>
    /// Ends this rank's part, unless the job has ended already. A rank that meant to go on gets the reason as an exception.
    /// </summary>
    public void Leave(RunStatus status, string message, IReadOnlyList<Finding> findings)
    {
        if (isClosed)
            return;
        ExchangeLengths(Leaving);
        ExchangeReasons(Pack(to => WriteReason(to, status, message, findings)));
    }

    /// <summary>Every rank's bytes, end to end; nothing on the others if they go to the root.</summary>
    protected abstract byte[]? Gather(byte[] own, int[] lengths, bool toRoot);

    private static ChunkedStream Pack(Action<BinaryWriter> write)
    {
        var bytes = new ChunkedStream();
        using var to = new BinaryWriter(bytes, Encoding.UTF8, leaveOpen: true);
        write(to);
        return bytes;
    }

    private static void WriteReason(BinaryWriter to, RunStatus status, string message, IReadOnlyList<Finding> findings)
    {
        to.Write((int)status);
        to.Write(message);
        to.Write(findings.Count);
        foreach (Finding finding in findings)
        {
            to.Write(finding.Text);
            to.WriteArray<Source>(finding.At is { } at ? [at] : []);
        }
    }

    /// <summary>Why a rank left; null if it did not.</summary>
    private static Exception? ReadReason(BinaryReader from)
    {
        if (!from.HasMore())
            return null;
        var status = (RunStatus)from.ReadInt32();
        string message = from.ReadString();
        if (status == RunStatus.Interrupted)
            return new OperationCanceledException();

        var findings = new Finding[from.ReadInt32()];
        for (int k = 0; k < findings.Length; k++)
        {
            string text = from.ReadString();
            Source[] sources = from.ReadArray<Source>();
            findings[k] = new Finding(text, sources is [var at] ? at : null);
        }
        return new StudyException(status, message, findings);
    }

    /// <summary>Gathers the messages, end to end, in as many rounds as their size takes.</summary>
    private BinaryReader[] GatherMessages(ChunkedStream own, long[] lengths, bool toRoot)
    {
        ChunkedStream[] messages = toRoot && !IsRoot ? [] : Array.ConvertAll(lengths, _ => new ChunkedStream());
        long[] unsent = [.. lengths];
        while (Array.Exists(unsent, length => length > 0))
        {
            int[] round = TakeRound(unsent);
            var piece = new byte[round[Index]];
            own.ReadExactly(piece);
            byte[]? all = Gather(piece, round, toRoot);

            int start = 0;
            for (int rank = 0; rank < messages.Length; rank++)
            {
                messages[rank].Append(new ArraySegment<byte>(all!, start, round[rank]));
                start += round[rank];
            }
        }
        return Array.ConvertAll(messages, message => new BinaryReader(message));
    }

    /// <summary>How many of its unsent bytes each rank sends next, which are taken off them.</summary>
    private int[] TakeRound(long[] unsent)
    {
        var round = new int[unsent.Length];
        int room = maxGatherBytes;
        for (int rank = 0; rank < round.Length; rank++)
        {
            round[rank] = (int)Math.Min(unsent[rank], room);
            unsent[rank] -= round[rank];
            room -= round[rank];
        }
        return round;
    }

    private long[] ExchangeLengths(long own)
    {
        byte[]? all = Gather(BitConverter.GetBytes(own), [.. Enumerable.Repeat(sizeof(long), Count)], toRoot: false);
        return [.. MemoryMarshal.Cast<byte, long>(all)];
    }

    /// <summary>The job's last exchange. Returns each rank's reason for leaving, if it gave one.</summary>
    private Exception?[] ExchangeReasons(ChunkedStream reason)
    {
        isClosed = true;
        long[] lengths = ExchangeLengths(reason.Length);
        BinaryReader[] messages = GatherMessages(reason, lengths, toRoot: false);
        return Array.ConvertAll(messages, ReadReason);
    }
}
