using HydroDsl.Runtime.Execution.Files;
using HydroDsl.Runtime.Studies.Decomposition;

namespace HydroDsl.Tests.Studies.Damage;

/// <summary>The two files of a checkpoint of format 1.</summary>
internal sealed record CheckpointFiles(byte[] Head, byte[] Journal)
{
    private const string JournalFile = "checkpoint.cuts0";

    public static CheckpointFiles Read(string folder) =>
        new(File.ReadAllBytes(Path.Combine(folder, Checkpoint.HeadFile)), File.ReadAllBytes(Path.Combine(folder, JournalFile)));

    public void Write(string folder)
    {
        Directory.CreateDirectory(folder);
        File.WriteAllBytes(Path.Combine(folder, Checkpoint.HeadFile), Head);
        File.WriteAllBytes(Path.Combine(folder, JournalFile), Journal);
    }

    public CheckpointFiles Mutated(Random random) =>
        random.Next(2) == 0
            ? this with
            {
                Head = Mutations.OfBytes(Head, random),
            }
            : this with
            {
                Journal = Mutations.OfBytes(Journal, random),
            };

    /// <summary>Changes one of the files, and makes both checksums and the journal's length fit again.</summary>
    public CheckpointFiles MutatedBehindChecksums(Random random)
    {
        byte[] body = Head[..^sizeof(uint)];
        if (random.Next(3) > 0)
            return this with { Head = Sealed(Mutations.OfBytes(body, random)) };

        byte[] journal = Mutations.OfBytes(Journal, random);
        using var reader = new BinaryReader(new MemoryStream(body));
        _ = (reader.ReadString(), reader.ReadInt32(), reader.ReadString(), reader.ReadString(), reader.ReadInt32());
        using var writer = new BinaryWriter(reader.BaseStream);
        writer.Write(journal.LongLength);
        writer.Write(Crc32C.Of(journal));
        return new CheckpointFiles(Sealed(body), journal);
    }

    private static byte[] Sealed(byte[] body) => [.. body, .. BitConverter.GetBytes(Crc32C.Of(body))];
}
