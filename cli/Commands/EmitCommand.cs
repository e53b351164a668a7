using System.CommandLine;
using HydroDsl.Compiler.Emission;
using HydroDsl.Compiler.Ir;
using HydroDsl.Runtime;
using HydroDsl.Runtime.Data;
using HydroDsl.Runtime.Lp;

namespace HydroDsl.Cli.Commands;

internal static class EmitCommand
{
    public static Command Create(Host host)
    {
        var options = new CaseOptions(host);
        var output = new Option<string>("--out") { Description = "The project's folder.", HelpName = "DIR", Required = true };
        var command = new Command("emit", "Writes a study as a C# project that builds and runs on its own.") { options.File, output, options.Study, options.Set };
        command.SetAction(args =>
        {
            string folder = args.GetRequiredValue(output);
            Write(options.Lower(options.Check(args), args), folder);
            host.Out.WriteLine($"Wrote {folder}. To run it: dotnet run -c Release --project \"{folder}\"");
            return ExitCodes.Done;
        });
        return command;
    }

    private static void Write(Model model, string folder)
    {
        var files = ProjectEmitter.Files(model);
        if (!File.Exists(Path.Combine(folder, ProjectEmitter.DataFile)) && Array.Find(files, file => File.Exists(Path.Combine(folder, file.Name))).Name is { } foreign)
            throw new CommandException(ExitCodes.Usage, $"{folder} has a {foreign} that hydro did not write. Choose another folder.");

        string library = Directory.CreateDirectory(Path.Combine(folder, ProjectEmitter.LibraryFolder)).FullName;
        using (FileStream data = File.Create(Path.Combine(folder, ProjectEmitter.DataFile)))
            CaseFile.Write(model.Data, data);
        foreach (var (name, text) in files)
            File.WriteAllText(Path.Combine(folder, name), text);
        foreach (string name in (string[])[Path.GetFileName(typeof(Runner).Assembly.Location), HighsNative.FileName])
            File.Copy(Path.Combine(AppContext.BaseDirectory, name), Path.Combine(library, name), overwrite: true);
    }
}
