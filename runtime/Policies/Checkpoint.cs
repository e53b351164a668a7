using System.Diagnostics;
using System.Numerics;
using System.Runtime.InteropServices;

namespace HydroDsl.Runtime.Policies;

/// <summary>
/// The state of training between two iterations. Cuts only accumulate, so they go into a journal that is appended to.
/// The rest goes into a small head file, which is replaced by a rename and says how much of the journal belongs to it.
/// A crash at any moment thus leaves the previous checkpoint or the new one.
/// </summary>
internal sealed class Checkpoint(StudyRun run) : IDisposable
{
    public const string HeadFile = "checkpoint";

    private const int Format = 1;
    private const string Magic = "HydroDsl checkpoint";
    private const double SecondsApart = 1;

    private readonly MemoryStream pending = new();
    private BinaryWriter? journalWriter;
    private long saved = Stopwatch.GetTimestamp(), length;
    private uint journalSum;

    /// <summary>Which of two journal files is in use. A fresh run takes the other, so the old checkpoint lasts until there is a new one.</summary>
    private int? generation;

    /// <summary>Takes what must be replayed to rebuild the cuts; null if nothing is saved.</summary>
    public BinaryWriter? Journal => run.Folder is null ? null : journalWriter ??= new BinaryWriter(pending);

    private string HeadPath => run.Folder!.PathOf(HeadFile);

    /// <summary>With <c>--resume</c>, hands the journal and the head to a reader. Whatever is wrong, no file is touched.</summary>
    public void Restore(Action<BinaryReader, BinaryReader> read)
    {
        if (!run.Options.Resume)
            return;
        (byte[] Journal, byte[] Head) found = ([], []);
        if (run.Folder is not null && File.Exists(HeadPath))
            found = Read(read);
        BinaryReader? shared = run.Ranks?.FromRoot(to =>
        {
            to.WriteArray(found.Journal);
            to.WriteArray(found.Head);
        });
        if (run.Ranks is { IsRoot: false } && (shared!.ReadArray<byte>(), shared!.ReadArray<byte>()) is (var entries, [_, ..] state))
            read(new BinaryReader(new MemoryStream(entries)), new BinaryReader(new MemoryStream(state)));
    }

    /// <summary>Returns what the reader was given.</summary>
    private (byte[] Journal, byte[] Head) Read(Action<BinaryReader, BinaryReader> read)
    {
        try
        {
            byte[] bytes = File.ReadAllBytes(HeadPath);
            using var head = new BinaryReader(new MemoryStream(bytes));
            if (head.ReadString() != Magic)
                throw Refusal("it is damaged, or not a checkpoint");
            if (head.ReadInt32() is var format and not Format)
                throw Refusal($"it has format {format}, and this release reads format {Format}");
            if (BitConverter.ToUInt32(bytes.AsSpan(^sizeof(uint))) != Checksum(0, bytes.AsSpan(..^sizeof(uint))))
                throw Refusal("it is damaged");
            if (head.ReadString() != run.Fingerprint.Origin)
                throw Refusal("the case has changed since it was written");
            if (head.ReadString() is var path && path != run.Fingerprint.Path)
                throw Refusal($"it is of {path}, but this run is {run.Fingerprint.Path}");

            (generation, length, journalSum) = (head.ReadInt32(), head.ReadInt64(), head.ReadUInt32());
            using FileStream journal = File.OpenRead(JournalPath(generation.Value));
            var entries = new byte[length];
            journal.ReadExactly(entries);
            if (Checksum(0, entries) != journalSum)
                throw Refusal($"{Path.GetFileName(journal.Name)} is damaged");
            using var reader = new BinaryReader(new MemoryStream(entries));
            byte[] state = bytes[(int)head.BaseStream.Position..];
            read(reader, head);
            return (entries, state);
        }
        catch (Exception e) when (e is IOException or FormatException)
        {
            throw Refusal(e is FileNotFoundException missing ? $"{Path.GetFileName(missing.FileName)} is missing" : "it is damaged or cut short");
        }
    }

    public bool IsDue => run.Folder is not null && Stopwatch.GetElapsedTime(saved).TotalSeconds >= SecondsApart;

    /// <summary>Saves if a second has passed since the last time, or at the end of training.</summary>
    public void Save(Action<BinaryWriter> writeState, bool isLast)
    {
        if (run.Folder is null || !(isLast || IsDue))
            return;


        // The policy needs the fingerprint too, so making it is no cost of the checkpoint.
        Fingerprint fingerprint = run.Fingerprint;
        long began = Stopwatch.GetTimestamp();
        generation ??= OldGeneration() == 0 ? 1 : 0;
        using (var journal = new FileStream(JournalPath(generation.Value), FileMode.OpenOrCreate, FileAccess.Write))
        {
            journal.SetLength(length);
            journal.Position = length;
            pending.WriteTo(journal);
            journal.Flush(flushToDisk: true);
        }
        (length, journalSum) = (length + pending.Length, Checksum(journalSum, pending.GetBuffer().AsSpan(0, (int)pending.Length)));
        pending.SetLength(0);

        using var content = new MemoryStream();
        using var head = new BinaryWriter(content);
        head.Write(Magic);
        head.Write(Format);
        head.Write(fingerprint.Origin);
        head.Write(fingerprint.Path);
        head.Write(generation.Value);
        head.Write(length);
        head.Write(journalSum);
        writeState(head);
        head.Write(Checksum(0, content.GetBuffer().AsSpan(0, (int)content.Length)));
        run.Folder.Replace(HeadFile, content.WriteTo);
        File.Delete(JournalPath(1 - generation.Value));

        saved = Stopwatch.GetTimestamp();
        run.Summary.CheckpointSeconds += Stopwatch.GetElapsedTime(began, saved).TotalSeconds;
    }

    public void Dispose()
    {
        journalWriter?.Dispose();
        pending.Dispose();
    }

    /// <summary>CRC-32C, continued from an earlier sum.</summary>
    private static uint Checksum(uint sum, ReadOnlySpan<byte> bytes)
    {
        sum = ~sum;
        foreach (ulong word in MemoryMarshal.Cast<byte, ulong>(bytes))
            sum = BitOperations.Crc32C(sum, word);
        foreach (byte rest in bytes[(bytes.Length & ~7)..])
            sum = BitOperations.Crc32C(sum, rest);
        return ~sum;
    }

    /// <summary>The journal of the checkpoint that is in the folder; null if there is none that can be read.</summary>
    private int? OldGeneration()
    {
        try
        {
            using BinaryReader? head = File.Exists(HeadPath) ? new BinaryReader(File.OpenRead(HeadPath)) : null;
            return head is not null && (head.ReadString(), head.ReadInt32(), head.ReadString(), head.ReadString()) is (Magic, Format, _, _) ? head.ReadInt32() : null;
        }
        catch (Exception e) when (e is IOException or FormatException)
        {
            return null;
        }
    }

    private string JournalPath(int which) => $"{HeadPath}.cuts{which}";

    private InvalidDataException Refusal(string reason) =>
        new($"The checkpoint {HeadPath} cannot be resumed: {reason}. It is left as it is. To start afresh, run without --resume.");
}
