using System.CommandLine;
using System.Reflection;
using HydroDsl.Cli.Shell;
using HydroDsl.Compiler.Emission;
using HydroDsl.Compiler.Ir;
using HydroDsl.Runtime;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Solvers.Mip;
using HydroDsl.Runtime.Solvers.Native;

namespace HydroDsl.Cli.Commands;

internal static class EmitCommand
{
    public static Command Create(Host host)
    {
        var options = new CaseOptions(host);
        var output = new Option<string>("--out")
        {
            Description = "The project's folder.",
            HelpName = "DIR",
            Required = true,
        };
        var package = new Option<bool>("--package")
        {
            Description = "Refers to the NuGet package HydroDsl.Runtime, rather than copying this platform's runtime.",
        };
        var command = new Command("emit", "Writes a study as a C# project that builds and runs on its own.")
        {
            options.File,
            output,
            options.Study,
            options.Set,
            package,
        };
        command.SetAction(args =>
        {
            string folder = args.GetRequiredValue(output);
            bool usesPackage = args.GetValue(package);
            Model model = options.Prepare(args);
            WriteProject(model, folder, usesPackage);
            CopyLicences(folder);
            if (!usesPackage)
                CopyRuntime(folder);
            host.Out.WriteLine($"Wrote {folder}. To run it: dotnet run -c Release --project \"{folder}\"");
            return ExitCodes.Done;
        });
        return command;
    }

    private static void WriteProject(Model model, string folder, bool usesPackage)
    {
        var files = ProjectEmitter.Files(model, usesPackage);
        string dataPath = Path.Combine(folder, ProjectEmitter.DataFile);

        // The data file marks a folder that hydro has written before, whose files may be replaced.
        bool isOwnFolder = File.Exists(dataPath);
        foreach (var (name, _) in files)
        {
            if (!isOwnFolder && File.Exists(Path.Combine(folder, name)))
                throw new CommandException(ExitCodes.Usage, $"{folder} has a {name} that hydro did not write. Choose another folder.");
        }

        Directory.CreateDirectory(folder);
        using (FileStream data = File.Create(dataPath))
            CaseFile.Write(model.Data, data);
        foreach (var (name, text) in files)
            File.WriteAllText(Path.Combine(folder, name), text);
    }

    private static void CopyLicences(string folder)
    {
        string target = Directory.CreateDirectory(Path.Combine(folder, ProjectEmitter.LicenceFolder)).FullName;
        foreach (string licence in Directory.GetFiles(Path.Combine(AppContext.BaseDirectory, "licenses", "runtime")))
            File.Copy(licence, Path.Combine(target, Path.GetFileName(licence)), overwrite: true);
    }

    private static void CopyRuntime(string folder)
    {
        string target = Directory.CreateDirectory(Path.Combine(folder, ProjectEmitter.LibraryFolder)).FullName;
        IEnumerable<string> managed = ShippedAssemblies(typeof(Runner).Assembly.GetName()).Distinct();
        foreach (string name in managed.Concat(NativeLibraries()))
            File.Copy(Path.Combine(AppContext.BaseDirectory, name), Path.Combine(target, name), overwrite: true);
    }

    /// <summary>The file of an assembly and those that it needs in turn, as far as they ship with hydro rather than with .NET.</summary>
    private static IEnumerable<string> ShippedAssemblies(AssemblyName assembly)
    {
        string file = $"{assembly.Name}.dll";
        if (!File.Exists(Path.Combine(AppContext.BaseDirectory, file)))
            return [];
        AssemblyName[] references = Assembly.Load(assembly).GetReferencedAssemblies();
        return [file, .. references.SelectMany(ShippedAssemblies)];
    }

    private static List<string> NativeLibraries()
    {
        List<string> libraries = [HighsNative.FileName, ScipNative.FileName];

        // SCIP needs zlib, and on Linux takes the system's.
        if (OperatingSystem.IsWindows())
            libraries.Add("zlib1.dll");
        else if (OperatingSystem.IsMacOS())
            libraries.Add("libz.1.dylib");
        return libraries;
    }
}
