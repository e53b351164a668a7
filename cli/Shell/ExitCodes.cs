namespace HydroDsl.Cli.Shell;

/// <summary>The exit codes that the commands give. That of a study, such as 3 for an infeasible one, comes with its summary.</summary>
internal static class ExitCodes
{
    public const int Done = 0;
    public const int CaseErrors = 1;
    public const int Usage = 2;
    public const int NoSolution = 4;

    /// <summary>What a shell gives for a process that SIGINT ended.</summary>
    public const int Interrupted = 130;
}
