using HydroDsl.Cli.Hosting;
using HydroDsl.Cli.Output;
using HydroDsl.Cli.Shell;
using HydroDsl.Compiler;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Ir;
using HydroDsl.Runtime;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;

namespace HydroDsl.Cli.Snapshots;

/// <summary>Compiles and runs every study of a case, and gives the texts to compare, by file name.</summary>
internal static class CaseSnapshots
{
    public const string IrSuffix = ".ir.txt";
    public const string CSharpSuffix = ".cs.txt";
    public const string ResultsSuffix = ".results.txt";

    public static bool IsSnapshot(string fileName) =>
        fileName.EndsWith(IrSuffix, StringComparison.Ordinal)
        || fileName.EndsWith(CSharpSuffix, StringComparison.Ordinal)
        || fileName.EndsWith(ResultsSuffix, StringComparison.Ordinal);

    /// <summary>Null if the case gives nothing that could be compared. The reason has then been printed.</summary>
    public static OrderedDictionary<string, string>? Take(string path, Host host)
    {
        var compilation = Compilation.Check(new DiskFileSystem(), path, new Dictionary<string, string>());
        foreach (Diagnostic diagnostic in compilation.Diagnostics)
            host.Error.Write(DiagnosticPrinter.Print(diagnostic));
        if (compilation.Studies.Count == 0)
            return Fail(path, compilation.HasErrors ? "it has errors" : "it has no study", host);

        DirectoryInfo scratch = Directory.CreateTempSubdirectory("hydro-");
        using var hiddenProgress = new StringWriter();
        try
        {
            host.IsSolving = true;
            Host quietHost = host with { Error = hiddenProgress, IsTerminal = false };
            var chain = new StudyChain(quietHost, compilation, path) { Root = scratch.FullName };
            OrderedDictionary<string, string> snapshots = [];
            foreach (string study in compilation.Studies)
            {
                string? failure = AddStudy(study, chain, snapshots, host);
                if (failure is not null)
                    return Fail(path, failure, host);
            }
            return snapshots;
        }
        catch (Exception e) when (e is CommandException or StudyException or InvalidDataException)
        {
            host.Interrupt.ThrowIfCancellationRequested();
            host.Error.Write(hiddenProgress.ToString());
            string reason = e is CommandException ? "a policy that it needs is not to be had" : e.Message.TrimEnd('.');
            return Fail(path, reason, host);
        }
        finally
        {
            host.IsSolving = false;
            scratch.Delete(recursive: true);
        }
    }

    /// <summary>Adds a study's three snapshots. Returns why its results cannot be compared, or null if they can.</summary>
    private static string? AddStudy(string study, StudyChain chain, OrderedDictionary<string, string> snapshots, Host host)
    {
        Model model = chain.Prepare(study);
        var compiled = new CompiledStudy(model);
        string folderName = StudyChain.FolderName(study);
        string name = UnusedName(folderName, snapshots);
        snapshots[name + IrSuffix] = compiled.IrSnapshot;
        snapshots[name + CSharpSuffix] = compiled.CSharpSnapshot;

        string folder = Path.Combine(chain.Root!, folderName);
        model.Data.Study = model.Data.Study with { Output = OutputForm.Statistics };
        RunSummary summary = chain.Run(model, folder);
        host.Interrupt.ThrowIfCancellationRequested();
        host.Error.Write(SummaryPrinter.Failure(summary, model));
        if (summary.ExitCode != ExitCodes.Done)
            return $"{study} has no solution";
        if (summary.Status == RunStatus.TimeLimit)
            return $"{study} stopped at its time limit, so its results depend on the machine";

        snapshots[name + ResultsSuffix] = ResultSnapshot.Of(folder);
        return null;
    }

    /// <summary>Two studies may come to one name: some file systems ignore letter case, and an index's punctuation is lost.</summary>
    private static string UnusedName(string wanted, OrderedDictionary<string, string> snapshots)
    {
        string name = wanted;
        for (int number = 2; snapshots.Keys.Contains(name + IrSuffix, StringComparer.OrdinalIgnoreCase); number++)
            name = $"{wanted}-{number}";
        return name;
    }

    private static OrderedDictionary<string, string>? Fail(string path, string reason, Host host)
    {
        host.Out.WriteLine(Phrase.Visible($"FAILED {path}: {reason}."));
        return null;
    }
}
