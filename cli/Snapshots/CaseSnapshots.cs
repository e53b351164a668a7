using HydroDsl.Cli.Hosting;
using HydroDsl.Cli.Output;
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
    public const string Ir = ".ir.txt", CSharp = ".cs.txt", Results = ".results.txt";

    /// <summary>Null if the case gives nothing that could be compared, which has been printed.</summary>
    public static OrderedDictionary<string, string>? Take(string path, Host host)
    {
        var compilation = Compilation.Check(new DiskFileSystem(), path, new Dictionary<string, string>());
        foreach (Diagnostic diagnostic in compilation.Diagnostics)
            host.Error.Write(DiagnosticPrinter.Print(diagnostic));
        if (compilation.Studies.Count == 0)
            return Fail(path, compilation.HasErrors ? "it has errors" : "it has no study", host);

        DirectoryInfo scratch = Directory.CreateTempSubdirectory("hydro-");
        using var progress = new StringWriter();
        try
        {
            host.IsSolving = true;
            var chain = new StudyChain(host with { Error = progress, IsTerminal = false }, compilation, path) { Root = scratch.FullName };
            OrderedDictionary<string, string> texts = [];
            foreach (string study in compilation.Studies)
            {
                Model model = chain.Prepare(study);
                var compiled = new CompiledStudy(model);
                string plain = Path.GetFileName(StudyChain.DefaultFolder(path, study)), name = plain, folder = Path.Combine(scratch.FullName, plain);

                // Some file systems ignore letter case, and an index's punctuation is lost in a file's name.
                for (int k = 2; texts.Keys.Contains(name + Ir, StringComparer.OrdinalIgnoreCase); k++)
                    name = $"{plain}-{k}";
                (texts[name + Ir], texts[name + CSharp]) = (compiled.IrSnapshot, compiled.CSharpSnapshot);

                model.Data.Study = model.Data.Study with { Output = OutputForm.Statistics };
                RunSummary summary = chain.Run(model, folder);
                host.Interrupt.ThrowIfCancellationRequested();
                host.Error.Write(SummaryPrinter.Failure(summary, model));
                if (summary.Status == RunStatus.TimeLimit || summary.ExitCode != 0)
                    return Fail(path, summary.ExitCode == 0 ? $"{study} stopped at its time limit, so its results depend on the machine" : $"{study} has no solution", host);
                texts[name + Results] = ResultSnapshot.Of(folder);
            }
            return texts;
        }
        catch (Exception e) when (e is CommandException or StudyException or InvalidDataException)
        {
            host.Interrupt.ThrowIfCancellationRequested();
            host.Error.Write(progress.ToString());
            return Fail(path, e is CommandException ? "a policy that it needs is not to be had" : e.Message.TrimEnd('.'), host);
        }
        finally
        {
            host.IsSolving = false;
            scratch.Delete(recursive: true);
        }
    }

    private static OrderedDictionary<string, string>? Fail(string path, string reason, Host host)
    {
        host.Out.WriteLine(Phrase.Visible($"FAILED {path}: {reason}."));
        return null;
    }
}
