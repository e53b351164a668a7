using System.Globalization;
using System.Text.Json;
using HydroDsl.Cli;
using HydroDsl.Cli.Shell;
using nietras.SeparatedValues;

namespace HydroDsl.Tests.Support;

/// <summary>A temporary folder in which a test writes cases and runs the command line, in this process.</summary>
internal sealed class Sandbox : IDisposable
{
    private int runs;

    public string Folder { get; } = Directory.CreateTempSubdirectory("hydro-test-").FullName;

    public string PathOf(string name) => Path.Combine(Folder, name);

    public string Write(string name, string text)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(name))!);
        File.WriteAllText(PathOf(name), text);
        return PathOf(name);
    }

    /// <summary>Runs a command. In what it prints, paths within the sandbox are relative.</summary>
    public CommandResult Hydro(params string[] args) => Hydro(args, CancellationToken.None);

    public CommandResult Hydro(string[] args, CancellationToken interrupt)
    {
        using var output = new StringWriter();
        using var error = new StringWriter();
        int code = CommandLine.Run(args, new Host(output, error, interrupt) { CacheFolder = Processes.Cache });
        string Relative(StringWriter text) => text.ToString().Replace(Folder + Path.DirectorySeparatorChar, "", StringComparison.Ordinal);
        return new CommandResult(code, Relative(output), Relative(error));
    }

    /// <summary>Writes a case and runs it. It must succeed, and pass its audit.</summary>
    public RunResult Run(string source, params string[] options) => RunFile(Write("case.hydro", source), options);

    public RunResult RunFile(string path, params string[] options)
    {
        runs++;
        string folder = PathOf($"run{runs}");
        CommandResult result = Hydro(["run", path, "--json", "--out", folder, .. options]);
        Assert.True(result.ExitCode == 0 && !result.Error.Contains("HY5004", StringComparison.Ordinal), result.Error);
        return new RunResult(folder);
    }

    public void Dispose() => Directory.Delete(Folder, recursive: true);
}

internal sealed record CommandResult(int ExitCode, string Out, string Error);

/// <summary>The files of a run.</summary>
internal sealed class RunResult(string folder)
{
    public string Folder => folder;

    public JsonElement Summary { get; } = JsonSerializer.Deserialize<JsonElement>(File.ReadAllText(Path.Combine(folder, "summary.json")));

    public string Status => Summary.GetProperty("status").GetString()!;

    public double Objective => Number("objective");

    public double Bound => Number("bound");

    /// <summary>All the summary's notes, a line each.</summary>
    public string Notes => string.Join('\n', Summary.GetProperty("notes").EnumerateArray().Select(note => note.GetString()));

    public double Number(params string[] path) => path.Aggregate(Summary, (json, name) => json.GetProperty(name)).GetDouble();

    /// <summary>The rows of a CSV file, such as "hydro", by header.</summary>
    public List<Dictionary<string, string>> Table(string file)
    {
        using SepReader reader = Sep.New(',').Reader(o => o with { Unescape = true }).FromFile(Path.Combine(folder, file + ".csv"));
        List<Dictionary<string, string>> rows = [];
        foreach (SepReader.Row row in reader)
        {
            rows.Add([]);
            foreach (string header in reader.Header.ColNames)
                rows[^1][header] = row[header].ToString();
        }
        return rows;
    }

    /// <summary>A column's values in the order of the file, for one name or for all.</summary>
    public double[] Column(string file, string header, string? name = null)
    {
        IEnumerable<Dictionary<string, string>> rows = Table(file).Where(row => name is null || row["name"] == name);
        return [.. rows.Select(row => double.Parse(row[header], CultureInfo.InvariantCulture))];
    }
}
