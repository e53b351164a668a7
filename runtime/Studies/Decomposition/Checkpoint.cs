using System.Diagnostics;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Execution.Files;
using HydroDsl.Runtime.Policies;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Runtime.Studies.Decomposition;

/// <summary>
/// The state of training between two iterations. Cuts only accumulate, so they go into a journal that is appended to.
/// The rest goes into a head file, which is replaced by a rename and says how much of the journal belongs to it.
/// A crash at any moment thus leaves the previous checkpoint or the new one.
/// </summary>
internal sealed class Checkpoint(StudyRun run) : IDisposable
{
    public const string HeadFile = "checkpoint";

    private const int Format = 1;
    private const string Magic = "HydroDsl checkpoint";
    private const double SecondsBetweenSaves = 1;

    /// <summary>The journal's entries since the last save.</summary>
    private readonly ChunkedStream pending = new();

    private BinaryWriter? journalWriter;
    private long savedAt = Stopwatch.GetTimestamp();
    private long journalLength;
    private uint journalChecksum;

    /// <summary>
    /// Which of two journal files is in use. A fresh run takes the other, so the old checkpoint lasts until it is replaced.
    /// </summary>
    private int? generation;

    /// <summary>Takes what must be replayed to rebuild the cuts; null if nothing is saved.</summary>
    public BinaryWriter? Journal
    {
        get
        {
            if (run.Folder is not null)
                journalWriter ??= new BinaryWriter(pending);
            return journalWriter;
        }
    }

    /// <summary>Whether enough time has passed since the last save. A study also saves when training ends.</summary>
    public bool IsDue => run.Folder is not null && Stopwatch.GetElapsedTime(savedAt).TotalSeconds >= SecondsBetweenSaves;

    private string HeadPath => run.Folder!.PathOf(HeadFile);

    /// <summary>With <c>--resume</c>, hands the journal and the head to a reader. Whatever is wrong, no file is touched.</summary>
    public void Restore(Action<BinaryReader, BinaryReader> read)
    {
        if (!run.Options.Resume)
            return;
        bool exists = run.Folder is not null && File.Exists(HeadPath);
        Content? found = exists ? Read(read) : null;
        if (run.Ranks is not { } ranks)
            return;

        // Only the root has the files. It has checked the header, which the other ranks pass over.
        BinaryReader journal = Send(ranks, found?.Journal);
        BinaryReader head = Send(ranks, found?.Head);
        if (ranks.IsRoot || !head.HasMore())
            return;
        ReadFormat(head);
        Header.Read(head);
        read(journal, head);
    }

    /// <param name="writeState">Writes the study's own part of the head.</param>
    public void Save(Action<BinaryWriter> writeState)
    {
        if (run.Folder is null)
            return;

        // The policy needs the fingerprint too, so making it is no cost of the checkpoint.
        Fingerprint fingerprint = run.Fingerprint;
        long began = Stopwatch.GetTimestamp();
        generation ??= OldGeneration() == 0 ? 1 : 0;
        AppendToJournal(JournalPath(generation.Value));

        using var content = new ChunkedStream();
        using var head = new BinaryWriter(content);
        head.Write(Magic);
        head.Write(Format);
        new Header(fingerprint.Origin, fingerprint.Path, generation.Value, journalLength, journalChecksum).Write(head);
        writeState(head);
        head.Write(Crc32C.Of(content));
        run.Folder.Replace(HeadFile, content.WriteTo);
        File.Delete(JournalPath(1 - generation.Value));

        savedAt = Stopwatch.GetTimestamp();
        run.Summary.CheckpointSeconds += Stopwatch.GetElapsedTime(began, savedAt).TotalSeconds;
    }

    public void Dispose()
    {
        journalWriter?.Dispose();
        pending.Dispose();
    }

    private static BinaryReader Send(Ranks ranks, ChunkedStream? bytes) => ranks.FromRoot(to => bytes?.WriteTo(to.BaseStream));

    /// <summary>Null if the file does not begin as a checkpoint does.</summary>
    private static int? ReadFormat(BinaryReader head)
    {
        bool hasMagic = head.ReadByte() == Magic.Length && System.Text.Ascii.Equals(head.ReadBytes(Magic.Length), Magic);
        return hasMagic ? head.ReadInt32() : null;
    }

    /// <summary>Whether an exception from reading, or from using what was read, says that the files are not as they were written.</summary>
    private static bool ShowsDamage(Exception e) =>
        e is EndOfStreamException or FormatException or ArgumentException or IndexOutOfRangeException or NullReferenceException;

    private void AppendToJournal(string path)
    {
        using (var journal = new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write))
        {
            journal.SetLength(journalLength);
            journal.Position = journalLength;
            pending.WriteTo(journal);
            journal.Flush(flushToDisk: true);
        }

        // A new journal's name must be on the disk before that of a head which refers to it.
        if (journalLength == 0)
            Disk.FlushFolder(Path.GetDirectoryName(path)!);
        journalLength += pending.Length;
        journalChecksum = Crc32C.Of(pending, journalChecksum);
        pending.Clear();
    }

    /// <summary>Checks the files and hands them to a reader. Returns their bytes, for the other ranks.</summary>
    private Content Read(Action<BinaryReader, BinaryReader> read)
    {
        try
        {
            ChunkedStream headBytes = LoadHead();
            var head = new BinaryReader(headBytes);
            ReadFormat(head);
            Header header = Header.Read(head);
            if (header.Origin != run.Fingerprint.Origin)
                throw Refusal(WhyChanged());
            if (header.Path != run.Fingerprint.Path)
                throw Refusal($"it is of {header.Path}, but this run is {run.Fingerprint.Path}");

            ChunkedStream journalBytes = LoadJournal(header);
            read(new BinaryReader(journalBytes), head);
            BinaryArrays.Require(!head.HasMore());
            generation = header.Generation;
            journalLength = header.JournalLength;
            journalChecksum = header.JournalChecksum;
            return new Content(journalBytes, headBytes);
        }
        catch (FileNotFoundException e)
        {
            throw Refusal($"{Path.GetFileName(e.FileName)} is missing");
        }
        catch (Exception e) when (ShowsDamage(e))
        {
            throw Refusal("it is damaged or cut short");
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw Refusal($"it cannot be read ({e.Message.TrimEnd('.')})");
        }
    }

    /// <summary>The head file without its checksum.</summary>
    private ChunkedStream LoadHead()
    {
        using var file = new BinaryReader(File.OpenRead(HeadPath));
        int? format = ReadFormat(file);
        if (format is null)
            throw Refusal("it is damaged, or not a checkpoint");
        if (format != Format)
            throw Refusal($"it has format {format}, and this release reads format {Format}");

        file.BaseStream.Position = 0;
        ChunkedStream bytes = ChunkedStream.ReadFrom(file.BaseStream, file.BaseStream.Length - sizeof(uint));
        uint checksum = file.ReadUInt32();
        return checksum == Crc32C.Of(bytes) ? bytes : throw Refusal("it is damaged");
    }

    /// <summary>The journal may go on with entries of a save that was cut short, which are left out.</summary>
    private ChunkedStream LoadJournal(Header header)
    {
        using FileStream file = File.OpenRead(JournalPath(header.Generation));
        BinaryArrays.Require(header.JournalLength <= file.Length);
        ChunkedStream bytes = ChunkedStream.ReadFrom(file, header.JournalLength);
        return Crc32C.Of(bytes) == header.JournalChecksum ? bytes : throw Refusal($"{Path.GetFileName(file.Name)} is damaged");
    }

    /// <summary>The journal of the checkpoint that is in the folder; null if there is none that can be read.</summary>
    private int? OldGeneration()
    {
        if (!File.Exists(HeadPath))
            return null;
        try
        {
            using var head = new BinaryReader(File.OpenRead(HeadPath));
            int? format = ReadFormat(head);
            return format == Format ? Header.Read(head).Generation : null;
        }
        catch (Exception e) when (e is IOException or FormatException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    /// <summary>A checkpoint does not say which release wrote it, so both causes are named where either may be the one.</summary>
    private string WhyChanged()
    {
        const string Changed = "the case has changed since it was written";
        if (run.Data.Corrections is not [_, ..] corrections)
            return Changed;
        return $"{Changed}, or it was written by an earlier release, whose model of this case "
            + $"has been corrected so that {string.Join(", and ", corrections)}";
    }

    private string JournalPath(int which) => $"{HeadPath}.cuts{which}";

    private InvalidDataException Refusal(string reason) =>
        new($"The checkpoint {HeadPath} cannot be resumed: {reason}. It is left as it is. To start afresh, run without --resume.");

    private sealed record Content(ChunkedStream Journal, ChunkedStream Head);

    /// <summary>What a head file says of its run and its journal, after the format and before the study's own state.</summary>
    private sealed record Header(string Origin, string Path, int Generation, long JournalLength, uint JournalChecksum)
    {
        public static Header Read(BinaryReader from)
        {
            var header = new Header(
                Origin: ReadText(from),
                Path: ReadText(from),
                Generation: from.ReadInt32(),
                JournalLength: from.ReadInt64(),
                JournalChecksum: from.ReadUInt32()
            );
            BinaryArrays.Require(header is { Generation: 0 or 1, JournalLength: >= 0 });
            return header;
        }

        public void Write(BinaryWriter to)
        {
            to.Write(Origin);
            to.Write(Path);
            to.Write(Generation);
            to.Write(JournalLength);
            to.Write(JournalChecksum);
        }

        /// <summary>A text is stored as an array of its bytes is, and so its length is checked.</summary>
        private static string ReadText(BinaryReader from) => System.Text.Encoding.UTF8.GetString(from.ReadArray<byte>());
    }
}
