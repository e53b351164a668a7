using System.CommandLine;
using HydroDsl.Cli.Shell;
using HydroDsl.Cli.Snapshots;
using HydroDsl.Compiler.Services;
using HydroDsl.Compiler.Sources;

namespace HydroDsl.Cli.Commands;

internal static class TestCommand
{
    public static Command Create(Host host)
    {
        var path = new Argument<string>("PATH")
        {
            Description = "A .hydro case, or a folder. There, every .hydro file that no other imports is a case.",
        };
        var accept = new Option<bool>("--accept") { Description = "Stores what the cases give now as their snapshots." };
        var command = new Command("test", "Compares each study's formulation, C# and results with the snapshots beside its case.")
        {
            path,
            accept,
        };
        command.SetAction(args => TestAll(args.GetRequiredValue(path), args.GetValue(accept), host));
        return command;
    }

    private static int TestAll(string path, bool accept, Host host)
    {
        string[] cases = FindCases(path);
        int passed = 0;
        foreach (string casePath in cases)
        {
            OrderedDictionary<string, string>? snapshots = CaseSnapshots.Take(casePath, host);
            if (snapshots is null)
                continue;
            bool agrees = new SnapshotFolder(casePath, host.Out).Match(snapshots, accept);
            if (agrees)
                passed++;
        }
        host.Out.WriteLine($"{passed} passed, {cases.Length - passed} failed");
        return passed == cases.Length ? ExitCodes.Done : ExitCodes.CaseErrors;
    }

    /// <summary>The files that no other imports.</summary>
    private static string[] FindCases(string path)
    {
        string[] files = CaseFiles.At(path);
        var disk = new DiskFileSystem();
        Snapshot workspace = new Snapshot(disk).Refreshed(files.Select(disk.Identify));
        return LargeStack.Run(() =>
        {
            HashSet<string> roots = [.. workspace.Cases.SelectMany(workspace.RootsOf)];
            return Array.FindAll(files, file => roots.Contains(disk.Identify(file)));
        });
    }
}
