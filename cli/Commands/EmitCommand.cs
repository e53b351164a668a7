using System.CommandLine;
using System.Reflection;
using HydroDsl.Cli.Hosting;
using HydroDsl.Compiler;
using HydroDsl.Compiler.Emission;
using HydroDsl.Compiler.Ir;
using HydroDsl.Runtime;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Solvers.Mip;
using HydroDsl.Runtime.Solvers.Native;

namespace HydroDsl.Cli.Commands;

internal static class EmitCommand
{
    /// <summary>SCIP needs it, and on Linux takes the system's.</summary>
    private static string[] Zlib => OperatingSystem.IsWindows() ? ["zlib1.dll"] : OperatingSystem.IsMacOS() ? ["libz.1.dylib"] : [];

    public static Command Create(Host host)
    {
        var options = new CaseOptions(host);
        var output = new Option<string>("--out") { Description = "The project's folder.", HelpName = "DIR", Required = true };
        var package = new Option<bool>("--package") { Description = "Refers to the NuGet package HydroDsl.Runtime, rather than copying this platform's runtime." };
        var command = new Command("emit", "Writes a study as a C# project that builds and runs on its own.") { options.File, output, options.Study, options.Set, package };
        command.SetAction(args =>
        {
            string folder = args.GetRequiredValue(output);
            Compilation compilation = options.Check(args);
            Write(new StudyChain(host, compilation, args.GetRequiredValue(options.File)).Prepare(options.StudyOf(compilation, args)), folder, args.GetValue(package));
            host.Out.WriteLine($"Wrote {folder}. To run it: dotnet run -c Release --project \"{folder}\"");
            return ExitCodes.Done;
        });
        return command;
    }

    private static void Write(Model model, string folder, bool usesPackage)
    {
        var files = ProjectEmitter.Files(model, usesPackage);
        if (!File.Exists(Path.Combine(folder, ProjectEmitter.DataFile)) && Array.Find(files, file => File.Exists(Path.Combine(folder, file.Name))).Name is { } foreign)
            throw new CommandException(ExitCodes.Usage, $"{folder} has a {foreign} that hydro did not write. Choose another folder.");

        Directory.CreateDirectory(folder);
        using (FileStream data = File.Create(Path.Combine(folder, ProjectEmitter.DataFile)))
            CaseFile.Write(model.Data, data);
        foreach (var (name, text) in files)
            File.WriteAllText(Path.Combine(folder, name), text);
        CopyLicences(folder);
        if (usesPackage)
            return;
        string library = Directory.CreateDirectory(Path.Combine(folder, ProjectEmitter.LibraryFolder)).FullName;
        foreach (string name in Libraries(typeof(Runner).Assembly.GetName()).Distinct().Concat([HighsNative.FileName, ScipNative.FileName, .. Zlib]))
            File.Copy(Path.Combine(AppContext.BaseDirectory, name), Path.Combine(library, name), overwrite: true);
    }

    private static void CopyLicences(string folder)
    {
        string target = Directory.CreateDirectory(Path.Combine(folder, ProjectEmitter.LicenceFolder)).FullName;
        foreach (string licence in Directory.GetFiles(Path.Combine(AppContext.BaseDirectory, "licenses", "runtime")))
            File.Copy(licence, Path.Combine(target, Path.GetFileName(licence)), overwrite: true);
    }

    /// <summary>An assembly that ships with hydro, and those that it needs in turn.</summary>
    private static IEnumerable<string> Libraries(AssemblyName assembly) => File.Exists(Path.Combine(AppContext.BaseDirectory, $"{assembly.Name}.dll"))
        ? [$"{assembly.Name}.dll", .. Assembly.Load(assembly).GetReferencedAssemblies().SelectMany(Libraries)]
        : [];
}
