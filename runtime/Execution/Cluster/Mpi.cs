namespace HydroDsl.Runtime.Execution.Cluster;

/// <summary>
/// The ranks of an MPI job, through the C API of the system's library. That is loaded only in a process that a launcher started.
/// </summary>
internal sealed unsafe class Mpi : Ranks, IDisposable
{
    /// <summary>MPI_THREAD_FUNNELED: only the thread that starts MPI calls it.</summary>
    private const int Funneled = 1;

    private const int RootRank = 0;

    private readonly MpiLibrary library;
    private readonly delegate* unmanaged<byte*, int, nint, byte*, int*, int*, nint, int, nint, int> gatherToRoot;
    private readonly delegate* unmanaged<byte*, int, nint, byte*, int*, int*, nint, nint, int> gatherToAll;

    private Mpi(MpiLibrary library)
    {
        this.library = library;
        gatherToRoot = (delegate* unmanaged<byte*, int, nint, byte*, int*, int*, nint, int, nint, int>)library.Function("Gatherv");
        gatherToAll = (delegate* unmanaged<byte*, int, nint, byte*, int*, int*, nint, nint, int>)library.Function("Allgatherv");

        var initialize = (delegate* unmanaged<nint, nint, int, int*, int>)library.Function("Init_thread");
        int providedThreading;
        Check(initialize(0, 0, Funneled, &providedThreading));
        Index = QueryWorld("Comm_rank");
        Count = QueryWorld("Comm_size");
    }

    public override int Index { get; }

    public override int Count { get; }

    /// <param name="chosenLibrary">The file that the user has named, if any.</param>
    /// <exception cref="IOException">There is no library to load, or it does not see the processes that the launcher started.</exception>
    public static Mpi Join(Launcher launcher, string? chosenLibrary)
    {
        MpiLibrary library = Load(launcher, chosenLibrary);
        var ranks = new Mpi(library);

        // A library that does not speak the launcher's protocol starts each process as a job of its own.
        bool isConfirmed = launcher.Size is { } size ? ranks.Count == size : ranks.Count > 1;
        if (isConfirmed)
            return ranks;
        ranks.Dispose();
        throw new IOException(
            $"{Started(launcher)}, but {library.File} sees a job of {ranks.Count}, so each would run a copy of the same study. "
                + $"Use the launcher that came with that library, or set {MpiLibrary.Variable} to the launcher's own library."
        );
    }

    public void Dispose()
    {
        var finalize = (delegate* unmanaged<int>)library.Function("Finalize");
        Check(finalize());
    }

    protected override byte[]? Gather(byte[] own, int[] lengths, bool toRoot)
    {
        var starts = new int[lengths.Length];
        for (int rank = 1; rank < starts.Length; rank++)
            starts[rank] = starts[rank - 1] + lengths[rank - 1];
        byte[]? all = toRoot && !IsRoot ? null : new byte[starts[^1] + lengths[^1]];

        // An empty array is pinned as a null pointer, and MPICH refuses a call whose two buffers are the same.
        byte nothing = 0;
        fixed (byte* pinned = own)
        fixed (byte* receive = all)
        fixed (int* counts = lengths)
        fixed (int* offsets = starts)
        {
            byte* send = pinned is null ? &nothing : pinned;
            if (toRoot)
                Check(gatherToRoot(send, own.Length, library.Byte, receive, counts, offsets, library.Byte, RootRank, library.World));
            else
                Check(gatherToAll(send, own.Length, library.Byte, receive, counts, offsets, library.Byte, library.World));
        }
        return all;
    }

    private static MpiLibrary Load(Launcher launcher, string? chosen)
    {
        if (!string.IsNullOrEmpty(chosen))
        {
            return MpiLibrary.TryLoad(chosen)
                ?? throw new IOException(
                    $"{MpiLibrary.Variable} is {chosen}, which cannot be loaded or is neither Open MPI nor of MPICH's kind."
                );
        }
        if (launcher.Abis.Length == 0)
        {
            throw new IOException(
                $"{Started(launcher)}, so they cannot find each other. Give it one of those options, or use mpirun. "
                    + $"If your MPI library needs neither, name it in {MpiLibrary.Variable}."
            );
        }

        string wanted = string.Join(" or ", launcher.Abis.Select(abi => MpiLibrary.FilesOf(abi)[0]));
        return launcher.Abis.Select(MpiLibrary.Find).FirstOrDefault(library => library is not null)
            ?? throw new IOException(
                $"{Started(launcher)}, but its MPI library ({wanted}) cannot be loaded. "
                    + $"Install it, load its module, or name it in {MpiLibrary.Variable}."
            );
    }

    private static string Started(Launcher launcher) =>
        launcher.Size switch
        {
            null => $"{launcher.Name} started hydro",
            1 => $"{launcher.Name} started hydro in 1 process",
            int size => $"{launcher.Name} started hydro in {size} processes",
        };

    private static void Check(int code)
    {
        if (code != 0)
            throw new IOException($"An MPI call failed with code {code}.");
    }

    /// <summary>Calls a function that gives one number about the job's communicator.</summary>
    private int QueryWorld(string function)
    {
        var query = (delegate* unmanaged<nint, int*, int>)library.Function(function);
        int answer;
        Check(query(library.World, &answer));
        return answer;
    }
}
