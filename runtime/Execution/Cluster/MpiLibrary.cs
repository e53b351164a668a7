using System.Runtime.InteropServices;

namespace HydroDsl.Runtime.Execution.Cluster;

/// <summary>An MPI library of the system, with the handles that its binary interface gives to what is used of it.</summary>
/// <remarks>
/// A handle is an address in Open MPI and an int in MPICH. Either is passed as a pointer-sized integer, since on every supported
/// platform a function that takes an int reads it from the low half of the same register or stack slot.
/// </remarks>
/// <param name="World">MPI_COMM_WORLD.</param>
/// <param name="Byte">MPI_BYTE.</param>
internal sealed record MpiLibrary(string File, nint Handle, MpiAbi Abi, nint World, nint Byte)
{
    /// <summary>The environment variable that names the library to use.</summary>
    public const string Variable = "HYDRO_MPI_LIBRARY";

    private const nint MpichWorld = 0x44000000;
    private const nint MpichByte = 0x4c00010d;

    public static string[] FilesOf(MpiAbi abi) =>
        abi == MpiAbi.OpenMpi
            ? ["libmpi.so.40", "libmpi.40.dylib", "libmpi.so"]
            : ["libmpi.so.12", "libmpich.so.12", "libmpi.12.dylib", "libmpi_cray.so.12", "libmpi.so"];

    /// <summary>The first library on the system's search path that has an interface; null if there is none.</summary>
    public static MpiLibrary? Find(MpiAbi abi) => FilesOf(abi).Select(TryLoad).FirstOrDefault(library => library?.Abi == abi);

    /// <summary>Null if the file cannot be loaded, or has neither interface.</summary>
    public static MpiLibrary? TryLoad(string file)
    {
        if (!NativeLibrary.TryLoad(file, out nint handle))
            return null;
        if (NativeLibrary.TryGetExport(handle, "ompi_mpi_comm_world", out nint world))
            return new MpiLibrary(file, handle, MpiAbi.OpenMpi, world, NativeLibrary.GetExport(handle, "ompi_mpi_byte"));

        // MPICH's header defines MPI_DUP_FN as this function, so every library with its interface exports it.
        bool isMpich = NativeLibrary.TryGetExport(handle, "MPIR_Dup_fn", out _);
        return isMpich ? new MpiLibrary(file, handle, MpiAbi.Mpich, MpichWorld, MpichByte) : null;
    }

    public nint Function(string name) => NativeLibrary.GetExport(Handle, $"MPI_{name}");
}
