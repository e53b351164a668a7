using System.Globalization;

namespace HydroDsl.Runtime.Execution.Cluster;

/// <summary>The two binary interfaces that MPI libraries have. Intel MPI, MVAPICH and Cray MPI share MPICH's.</summary>
internal enum MpiAbi
{
    OpenMpi,
    Mpich,
}

/// <summary>The program that started this process as one of several, as far as the environment tells.</summary>
/// <param name="Size">How many processes it started; null if it does not say.</param>
/// <param name="Abis">The libraries that may be able to join its job, the likeliest first.</param>
internal sealed record Launcher(string Name, int? Size, MpiAbi[] Abis)
{
    /// <summary>
    /// Null if there is none. An MPI's own launcher comes before Slurm, through which it starts its daemons within a Slurm job.
    /// A batch script is no job step, so a plain run in one has no launcher.
    /// </summary>
    /// <param name="variable">Gives an environment variable's value, or null.</param>
    public static Launcher? Find(Func<string, string?> variable)
    {
        int? Count(string name) =>
            int.TryParse(variable(name), NumberStyles.None, CultureInfo.InvariantCulture, out int count) ? count : null;

        int? slurmTasks = Count("SLURM_STEP_NUM_TASKS");
        if (Count("OMPI_COMM_WORLD_SIZE") is { } openMpiSize)
            return new Launcher("Open MPI's mpirun", openMpiSize, [MpiAbi.OpenMpi]);
        if (variable("PMIX_RANK") is not null)
            return new Launcher("A PMIx launcher", Count("PMI_SIZE") ?? slurmTasks, [MpiAbi.OpenMpi, MpiAbi.Mpich]);
        int? pmiSize = Count("PMI_SIZE") ?? Count("MV2_COMM_WORLD_SIZE");
        if (pmiSize is not null)
            return pmiSize > 1 ? new Launcher("A PMI launcher", pmiSize, [MpiAbi.Mpich, MpiAbi.OpenMpi]) : null;
        if (variable("PMI_PORT") is not null && variable("PMI_ID") is not null)
            return new Launcher("MPICH's launcher", null, [MpiAbi.Mpich]);
        return slurmTasks > 1 ? new Launcher("Slurm's srun, without --mpi=pmix or --mpi=pmi2,", slurmTasks, []) : null;
    }
}
