using System.CommandLine;
using HydroDsl.Cli.Snapshots;
using HydroDsl.Compiler.Services;
using HydroDsl.Compiler.Sources;

namespace HydroDsl.Cli.Commands;

internal static class TestCommand
{
    public static Command Create(Host host)
    {
        var path = new Argument<string>("PATH") { Description = "A .hydro case, or a folder. There, every .hydro file that no other imports is a case." };
        var accept = new Option<bool>("--accept") { Description = "Stores what the cases give now as their snapshots." };
        var command = new Command("test", "Compares each study's formulation, C# and results with the snapshots beside its case.") { path, accept };
        command.SetAction(args =>
        {
            string[] cases = Cases(args.GetRequiredValue(path));
            int passed = cases.Count(file => CaseSnapshots.Take(file, host) is { } taken && new SnapshotFolder(file, host.Out).Match(taken, args.GetValue(accept)));
            host.Out.WriteLine($"{passed} passed, {cases.Length - passed} failed");
            return passed == cases.Length ? ExitCodes.Done : ExitCodes.CaseErrors;
        });
        return command;
    }

    private static string[] Cases(string path)
    {
        string[] files = CaseFiles.At(path);
        var disk = new DiskFileSystem();
        Snapshot all = new Snapshot(disk).Refreshed(files.Select(disk.Identify));
        return LargeStack.Run(() =>
        {
            HashSet<string> roots = [.. all.Cases.SelectMany(all.RootsOf)];
            return Array.FindAll(files, file => roots.Contains(disk.Identify(file)));
        });
    }
}
