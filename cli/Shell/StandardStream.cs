using Microsoft.Win32.SafeHandles;

namespace HydroDsl.Cli.Shell;

/// <summary>Standard output or error, on which a full disk or a closed pipe loses text but never stops the command.</summary>
internal sealed class StandardStream(Stream inner) : Stream
{
    /// <summary>EPIPE: whoever read the pipe has seen enough, as <c>head</c> does.</summary>
    private const int BrokenPipe = 32;

    private const int OutputDescriptor = 1;
    private const int ErrorDescriptor = 2;

    /// <summary>Why text was lost that someone still wanted; null if none was.</summary>
    public string? Fault { get; private set; }

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public static StandardStream Output(bool isRank) => Open(OutputDescriptor, Console.OpenStandardOutput, isRank);

    public static StandardStream Error(bool isRank) => Open(ErrorDescriptor, Console.OpenStandardError, isRank);

    /// <summary>Every write is tried, since the disk may have room again.</summary>
    public override void Write(ReadOnlySpan<byte> buffer)
    {
        try
        {
            inner.Write(buffer);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentOutOfRangeException)
        {
            // A closed descriptor and a limit on the size of files are reported as the last two of these.
            if (e.HResult != BrokenPipe)
                Fault ??= e.GetBaseException().Message;
        }
    }

    public override void Write(byte[] buffer, int offset, int count) => Write(buffer.AsSpan(offset, count));

    /// <summary>Nothing is buffered.</summary>
    public override void Flush() { }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    /// <summary>
    /// Under mpirun the output is a terminal, to which Console's streams send set-up codes, so a rank writes to the descriptor itself.
    /// It does not if that is a file, since a FileStream keeps a position of its own and would overwrite what the other stream wrote there.
    /// </summary>
    private static StandardStream Open(int descriptor, Func<Stream> openConsole, bool isRank)
    {
        try
        {
            if (isRank)
            {
                var direct = new FileStream(new SafeFileHandle(descriptor, ownsHandle: false), FileAccess.Write, bufferSize: 0);
                if (!direct.CanSeek)
                    return new StandardStream(direct);
            }
            return new StandardStream(openConsole());
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return new StandardStream(Null) { Fault = e.GetBaseException().Message };
        }
    }
}
