using System.Diagnostics;

namespace HydroDsl.Tests.Support;

/// <summary>Other programs of this machine, and hydro as a process of its own.</summary>
internal static class Processes
{
    /// <summary>The folder of compiled models that all tests share.</summary>
    public static string Cache { get; } = Path.Combine(AppContext.BaseDirectory, "model-cache");

    public static string[] Hydro(params string[] args) => ["dotnet", Path.Combine(AppContext.BaseDirectory, "hydro.dll"), .. args];

    public static bool IsInstalled(string name)
    {
        string[] folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        return folders.Any(folder => File.Exists(Path.Combine(folder, name)));
    }

    /// <param name="variables">Each is NAME=VALUE.</param>
    public static Process Start(string[] command, params string[] variables)
    {
        var start = new ProcessStartInfo(command[0], command[1..]) { RedirectStandardOutput = true, RedirectStandardError = true };
        start.Environment["HYDRO_CACHE"] = Cache;
        foreach (string[] nameAndValue in variables.Select(variable => variable.Split('=', 2)))
            start.Environment[nameAndValue[0]] = nameAndValue[1];
        return Process.Start(start)!;
    }

    public static async Task<CommandResult> Finish(Process process)
    {
        using (process)
        {
            Task<string> output = process.StandardOutput.ReadToEndAsync();
            Task<string> error = process.StandardError.ReadToEndAsync();
            try
            {
                await process.WaitForExitAsync().WaitAsync(TimeSpan.FromMinutes(4));
            }
            finally
            {
                process.Kill(entireProcessTree: true);
            }
            return new CommandResult(process.ExitCode, await output, await error);
        }
    }
}

/// <summary>A test that is skipped unless a program is installed.</summary>
public sealed class ProgramFactAttribute : FactAttribute
{
    public ProgramFactAttribute(string program)
    {
        Program = program;
        Skip = Processes.IsInstalled(program) ? null : $"Needs {program}.";
    }

    public string Program { get; }
}
