namespace HydroDsl.Runtime.Execution.Files;

/// <summary>
/// Bytes in memory, which may be more than the 2 GB that one array holds. Writing appends to them, and reading goes through them once
/// from the start.
/// </summary>
internal sealed class ChunkedStream : Stream
{
    /// <summary>Chunks double from the least size to the greatest, so that a short message stays cheap.</summary>
    private const int MinChunkBytes = 256;

    private const int MaxChunkBytes = 16 << 20;

    private readonly List<ArraySegment<byte>> chunks = [];
    private long length;
    private long position;

    /// <summary>How many more bytes fit into the array of the last chunk.</summary>
    private int room;

    private int nextChunk;

    /// <summary>The part of the chunk being read that has not been read yet.</summary>
    private ArraySegment<byte> unread = ArraySegment<byte>.Empty;

    public IReadOnlyList<ArraySegment<byte>> Chunks => chunks;

    public override bool CanRead => true;

    public override bool CanWrite => true;

    public override bool CanSeek => false;

    public override long Length => length;

    public override long Position
    {
        get => position;
        set => throw new NotSupportedException();
    }

    /// <summary>The next bytes of another stream.</summary>
    /// <exception cref="EndOfStreamException">It has fewer.</exception>
    public static ChunkedStream ReadFrom(Stream source, long count)
    {
        var copy = new ChunkedStream();
        while (copy.length < count)
        {
            var chunk = new byte[Math.Min(count - copy.length, MaxChunkBytes)];
            source.ReadExactly(chunk);
            copy.Append(chunk);
        }
        return copy;
    }

    /// <summary>Appends bytes without copying them, so they must not change afterwards.</summary>
    public void Append(ArraySegment<byte> chunk)
    {
        chunks.Add(chunk);
        length += chunk.Count;
        room = 0;
    }

    /// <summary>Writes all the bytes, whether or not they have been read.</summary>
    public void WriteTo(Stream target)
    {
        foreach (ArraySegment<byte> chunk in chunks)
            target.Write(chunk);
    }

    public void Clear()
    {
        chunks.Clear();
        length = 0;
        position = 0;
        room = 0;
        nextChunk = 0;
        unread = ArraySegment<byte>.Empty;
    }

    public override void Write(ReadOnlySpan<byte> buffer)
    {
        while (!buffer.IsEmpty)
        {
            if (room == 0)
            {
                room = (int)Math.Clamp(length, MinChunkBytes, MaxChunkBytes);
                chunks.Add(new ArraySegment<byte>(GC.AllocateUninitializedArray<byte>(room), 0, 0));
            }
            ArraySegment<byte> last = chunks[^1];
            int count = Math.Min(room, buffer.Length);
            buffer[..count].CopyTo(last.Array.AsSpan(last.Count));
            chunks[^1] = new ArraySegment<byte>(last.Array!, 0, last.Count + count);
            room -= count;
            length += count;
            buffer = buffer[count..];
        }
    }

    public override int Read(Span<byte> buffer)
    {
        while (unread.Count == 0 && nextChunk < chunks.Count)
            unread = chunks[nextChunk++];
        int count = Math.Min(unread.Count, buffer.Length);
        unread.AsSpan(0, count).CopyTo(buffer);
        unread = unread[count..];
        position += count;
        return count;
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    public override void WriteByte(byte value) => Write(new ReadOnlySpan<byte>(in value));

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int ReadByte()
    {
        byte value = 0;
        return Read(new Span<byte>(ref value)) == 1 ? value : -1;
    }

    public override void Flush() { }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();
}
