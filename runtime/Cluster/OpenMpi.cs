using System.Runtime.InteropServices;

namespace HydroDsl.Runtime.Cluster;

/// <summary>The system's Open MPI, through its C API. It is loaded only in a process that an MPI launcher started.</summary>
internal sealed unsafe class OpenMpi : Ranks, IDisposable
{
    /// <summary>Only the thread that starts MPI calls it.</summary>
    private const int Funneled = 1;

    private static readonly string[] Files = ["libmpi.so.40", "libmpi.40.dylib", "libmpi.so"];

    private readonly nint library, world, bytes;

    private OpenMpi(nint library)
    {
        // In Open MPI, a handle is the address of an exported object.
        (this.library, world, bytes) = (library, NativeLibrary.GetExport(library, "ompi_mpi_comm_world"), NativeLibrary.GetExport(library, "ompi_mpi_byte"));
        int provided, index, count;
        Check(((delegate* unmanaged<nint, nint, int, int*, int>)Function("Init_thread"))(0, 0, Funneled, &provided));
        Check(((delegate* unmanaged<nint, int*, int>)Function("Comm_rank"))(world, &index));
        Check(((delegate* unmanaged<nint, int*, int>)Function("Comm_size"))(world, &count));
        (Index, Count) = (index, count);
    }

    /// <summary>Whether a launcher started this process: Open MPI's, or one that speaks PMIx or PMI, as Slurm does.</summary>
    public static bool IsLaunched =>
        Environment.GetEnvironmentVariable("OMPI_COMM_WORLD_SIZE") is not null || Environment.GetEnvironmentVariable("PMIX_RANK") is not null || Environment.GetEnvironmentVariable("PMI_SIZE") is not (null or "1");

    public override int Index { get; }

    public override int Count { get; }

    /// <exception cref="IOException">There is no Open MPI to load.</exception>
    public static OpenMpi Join()
    {
        foreach (string file in Files)
        {
            if (NativeLibrary.TryLoad(file, out nint library) && NativeLibrary.TryGetExport(library, "ompi_mpi_comm_world", out _))
                return new OpenMpi(library);
        }
        throw new IOException($"hydro was started by an MPI launcher, but cannot load Open MPI ({Files[0]}). Install it or load its module, and use its own mpirun.");
    }

    public void Dispose() => Check(((delegate* unmanaged<int>)Function("Finalize"))());

    protected override byte[]? Gather(byte[] own, int[] lengths, bool toRoot)
    {
        int total = 0;
        int[] starts = Array.ConvertAll(lengths, length => checked(total += length) - length);
        byte[]? all = toRoot && !IsRoot ? null : new byte[total];
        fixed (byte* send = own, receive = all)
        fixed (int* counts = lengths, offsets = starts)
        {
            Check(toRoot
                ? ((delegate* unmanaged<byte*, int, nint, byte*, int*, int*, nint, int, nint, int>)Function("Gatherv"))(send, own.Length, bytes, receive, counts, offsets, bytes, 0, world)
                : ((delegate* unmanaged<byte*, int, nint, byte*, int*, int*, nint, nint, int>)Function("Allgatherv"))(send, own.Length, bytes, receive, counts, offsets, bytes, world));
        }
        return all;
    }

    private static void Check(int code)
    {
        if (code != 0)
            throw new IOException($"An MPI call failed with code {code}.");
    }

    private nint Function(string name) => NativeLibrary.GetExport(library, $"MPI_{name}");
}
