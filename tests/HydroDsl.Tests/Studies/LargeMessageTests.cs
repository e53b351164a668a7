using HydroDsl.Cli;
using HydroDsl.Cli.Hosting;
using HydroDsl.Cli.Shell;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Execution.Files;

namespace HydroDsl.Tests.Studies;

/// <summary>What is too long for one array or one MPI call goes in pieces. Here the pieces are small, and the ranks are threads.</summary>
public sealed class LargeMessageTests : IDisposable
{
    private const int MaxGatherBytes = 97;

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Fact]
    public void Chunks_give_back_what_was_written_with_its_checksum()
    {
        var random = new Random(3);
        var bytes = new byte[100_000];
        random.NextBytes(bytes);
        using var chunked = new ChunkedStream();
        foreach (byte[] piece in bytes.Chunk(random.Next(200, 900)))
            chunked.Write(piece);

        var read = new byte[bytes.Length];
        chunked.ReadExactly(read);

        Assert.True(chunked.Chunks.Count > 5);
        Assert.Equal(bytes, read);
        Assert.Equal(-1, chunked.ReadByte());
        Assert.Equal(Crc32C.Of(bytes), Crc32C.Of(chunked));
        Assert.Equal(0xE3069283, Crc32C.Of("123456789"u8)); // The check value of CRC-32C.
    }

    [Fact]
    public void A_long_array_is_written_in_slices_and_a_length_beyond_the_bytes_is_refused()
    {
        int[] values = [.. Enumerable.Range(0, 2_500_000)];
        using var writer = new BinaryWriter(new ChunkedStream());
        writer.WriteArray(values);
        writer.Write7BitEncodedInt(int.MaxValue);
        using var reader = new BinaryReader(writer.BaseStream);

        Assert.True(values.AsSpan().SequenceEqual(reader.ReadArray<int>()));
        Assert.Throws<FormatException>(() => reader.ReadArray<double>());
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public async Task Messages_of_any_lengths_arrive_whole(bool toRoot)
    {
        int[][] sent =
        [
            [.. Enumerable.Range(0, 10)],
            [],
            [.. Enumerable.Range(5, 300)],
            [7],
        ];

        int[][] SendAndReceive(Ranks ranks)
        {
            BinaryReader[] messages = ranks.Exchange(to => to.WriteArray(sent[ranks.Index]), toRoot);
            return Array.ConvertAll(messages, from => from.ReadArray<int>());
        }

        int[][][] received = await OnRanks(sent.Length, SendAndReceive);

        Assert.Equal(sent, received[0]);
        Assert.All(received[1..], messages => Assert.Equal(toRoot ? [] : sent, messages));
    }

    [Fact]
    public async Task A_job_resumes_and_hands_on_its_policy_in_small_pieces_as_it_would_alone()
    {
        string file = sandbox.Write("case.hydro", ClusterTests.Case);
        RunResult alone = sandbox.RunFile(file, "--study", "short");
        string folder = sandbox.PathOf("out");
        sandbox.Hydro("run", file, "--set", "iterations=3", "--out", Path.Combine(folder, "long"));
        using var error = new StringWriter();
        var host = new Host(TextWriter.Null, error, CancellationToken.None) { CacheFolder = Processes.Cache };
        string[] args = ["run", file, "--study", "short", "--out", folder, "--resume", "--threads", "1"];

        int[] codes = await OnRanks(3, ranks => Job.RunAsRank(ranks, args, host, _ => { }));

        Assert.True(codes[0] == 0, error.ToString());
        Assert.Contains("Resuming from the checkpoint", error.ToString(), StringComparison.Ordinal);
        Assert.Equal(alone.Objective, new RunResult(folder).Objective);
        ClusterTests.AssertSame(Path.Combine(alone.Folder, "long"), Path.Combine(folder, "long"));
    }

    private static async Task<T[]> OnRanks<T>(int count, Func<Ranks, T> work)
    {
        using var barrier = new Barrier(count);
        var pieces = new byte[count][];
        Task<T> Start(int index)
        {
            var ranks = new ThreadRanks(index, pieces, barrier);
            return Task.Factory.StartNew(() => work(ranks), default, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        }

        return await Task.WhenAll(Enumerable.Range(0, count).Select(Start)).WaitAsync(TimeSpan.FromMinutes(4));
    }

    private sealed class ThreadRanks(int index, byte[][] pieces, Barrier barrier) : Ranks(MaxGatherBytes)
    {
        public override int Index => index;

        public override int Count => pieces.Length;

        protected override byte[]? Gather(byte[] own, int[] lengths, bool toRoot)
        {
            Assert.Equal(lengths[index], own.Length);
            Assert.InRange(lengths.Sum(), 1, MaxGatherBytes);
            pieces[index] = own;
            barrier.SignalAndWait();
            byte[] all = [.. pieces.SelectMany(piece => piece)];
            barrier.SignalAndWait();
            return toRoot && !IsRoot ? null : all;
        }
    }
}
