using System.Buffers.Binary;
using System.Text;

namespace HydroDsl.Compiler.Tables.Workbooks;

/// <summary>Takes the streams out of the container of an .xls file, which [MS-CFB] describes. A chain that loops is refused.</summary>
internal sealed class CompoundFile
{
    private const int HeaderSize = 512;
    private const int EntrySize = 128;
    private const int MiniSectorSize = 64;

    /// <summary>The type of a directory entry that is a stream.</summary>
    private const int StreamEntry = 2;

    // Offsets in the header. The FAT says which sector follows each, and the DIFAT lists the sectors that hold the FAT.
    private const int SectorShiftAt = 30;
    private const int FatSectorCountAt = 44;
    private const int FirstDirectorySectorAt = 48;
    private const int MiniStreamCutoffAt = 56;
    private const int FirstMiniFatSectorAt = 60;
    private const int FirstDifatSectorAt = 68;
    private const int DifatAt = 76;

    // Offsets in an entry of the directory.
    private const int NameLengthAt = 64;
    private const int TypeAt = 66;
    private const int FirstSectorAt = 116;
    private const int SizeAt = 120;

    private readonly byte[] bytes;
    private readonly int sectorSize;
    private readonly int[] fat;

    private CompoundFile(byte[] bytes)
    {
        // Sectors have 512 or 4,096 bytes.
        if (bytes.Length < HeaderSize || bytes[SectorShiftAt] is not (9 or 12))
            throw Damaged();
        this.bytes = bytes;
        sectorSize = 1 << bytes[SectorShiftAt];
        fat = ReadFat();
    }

    /// <summary>The sectors, which follow the one that holds the header.</summary>
    private ReadOnlySpan<byte> Body => bytes.AsSpan(Math.Min(sectorSize, bytes.Length));

    public static bool IsOne(ReadOnlySpan<byte> bytes) => bytes is [0xD0, 0xCF, 0x11, 0xE0, ..];

    /// <summary>Those of the named streams that the file has.</summary>
    public static Dictionary<string, byte[]> Streams(byte[] bytes, params string[] names)
    {
        var file = new CompoundFile(bytes);
        byte[][] entries = [.. file.Chain(Number(bytes, FirstDirectorySectorAt)).Chunk(EntrySize)];
        Dictionary<string, byte[]> streams = new(StringComparer.OrdinalIgnoreCase);
        foreach (byte[] entry in entries.Where(entry => entry.Length == EntrySize && entry[TypeAt] == StreamEntry))
        {
            // The name fills the entry up to the field that gives its length.
            int nameLength = Math.Min((int)entry[NameLengthAt], NameLengthAt);
            string name = Encoding.Unicode.GetString(entry, 0, nameLength).TrimEnd('\0');
            if (names.Contains(name, StringComparer.OrdinalIgnoreCase) && !streams.ContainsKey(name))
                streams[name] = file.Stream(entry, root: entries[0]);
        }
        return streams;
    }

    private static InvalidDataException Damaged() => new("it is damaged");

    private static int Number(ReadOnlySpan<byte> data, int at) => BinaryPrimitives.ReadInt32LittleEndian(data[at..]);

    private static int[] Numbers(ReadOnlySpan<byte> data)
    {
        var numbers = new int[data.Length / sizeof(int)];
        for (int k = 0; k < numbers.Length; k++)
            numbers[k] = Number(data, k * sizeof(int));
        return numbers;
    }

    /// <summary>The last sector may be cut short.</summary>
    private static ReadOnlySpan<byte> Sector(ReadOnlySpan<byte> data, int sector, int size)
    {
        long start = (long)sector * size;
        if (sector < 0 || start >= data.Length)
            throw Damaged();
        return data.Slice((int)start, Math.Min(size, data.Length - (int)start));
    }

    /// <summary>Joins the sectors of a chain. A number below zero ends it.</summary>
    private static byte[] Chain(ReadOnlySpan<byte> data, int[] table, int size, int first)
    {
        using var joined = new MemoryStream();
        for (int sector = first; sector >= 0; sector = table[sector])
        {
            if (sector >= table.Length || joined.Length >= data.Length)
                throw Damaged();
            joined.Write(Sector(data, sector, size));
        }
        return joined.ToArray();
    }

    private byte[] Chain(int first) => Chain(Body, fat, sectorSize, first);

    private int[] ReadFat()
    {
        int fatSectorCount = Number(bytes, FatSectorCountAt);
        if (fatSectorCount > bytes.Length / sectorSize)
            throw Damaged();

        // The header lists the first sectors of the FAT. Each sector that lists more ends with the number of the next.
        List<int> fatSectors = [.. Numbers(bytes.AsSpan(DifatAt..HeaderSize))];
        int next = Number(bytes, FirstDifatSectorAt);
        while (fatSectors.Count < fatSectorCount)
        {
            int[] more = Numbers(Sector(Body, next, sectorSize));
            fatSectors.AddRange(more[..^1]);
            next = more[^1];
        }
        return [.. fatSectors.Take(fatSectorCount).SelectMany(sector => Numbers(Sector(Body, sector, sectorSize)))];
    }

    private byte[] Stream(byte[] entry, byte[] root)
    {
        int size = Number(entry, SizeAt);
        int first = Number(entry, FirstSectorAt);
        byte[] content = size >= Number(bytes, MiniStreamCutoffAt) ? Chain(first) : MiniChain(first, root);
        if (size < 0 || size > content.Length)
            throw Damaged();
        return content[..size];
    }

    /// <summary>A short stream lies within the root's, in small sectors that have a FAT of their own.</summary>
    private byte[] MiniChain(int first, byte[] root)
    {
        byte[] miniStream = Chain(Number(root, FirstSectorAt));
        int[] miniFat = Numbers(Chain(Number(bytes, FirstMiniFatSectorAt)));
        return Chain(miniStream, miniFat, MiniSectorSize, first);
    }
}
