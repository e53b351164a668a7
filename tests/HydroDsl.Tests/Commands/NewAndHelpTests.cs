using System.Text.RegularExpressions;

namespace HydroDsl.Tests.Commands;

public sealed class NewAndHelpTests : IDisposable
{
    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Fact]
    public void A_new_case_is_sound_formatted_and_runs_and_is_never_overwritten()
    {
        string path = sandbox.PathOf("a/b c/case.hydro");
        Assert.Equal(0, sandbox.Hydro("new", sandbox.PathOf("a/b c")).ExitCode);

        Assert.Equal(new CommandResult(0, "No errors.\n", ""), sandbox.Hydro("check", path));
        Assert.Equal(new CommandResult(0, "", ""), sandbox.Hydro("fmt", "--check", path));
        Assert.True(sandbox.RunFile(path).Bound > 0);

        File.WriteAllText(path, "mine");
        Assert.Equal(2, sandbox.Hydro("new", sandbox.PathOf("a/b c")).ExitCode);
        Assert.Equal(2, sandbox.Hydro("new", path).ExitCode);
        Assert.Equal("mine", File.ReadAllText(path));
    }

    [Fact]
    public void The_version_is_the_builds()
    {
        string properties = File.ReadAllText(Path.Combine(Repository.Root, "Directory.Build.props"));
        string version = Regex.Match(properties, "<Version>(.*)</Version>").Groups[1].Value;

        Assert.Equal(new CommandResult(0, $"hydro {version}\n", ""), sandbox.Hydro("--version"));
    }

    [Fact]
    public void The_help_and_the_manual_have_the_same_commands_and_exit_codes()
    {
        string manual = File.ReadAllText(Path.Combine(Repository.Root, "docs", "command-line.md"));
        string help = sandbox.Hydro("--help").Out;
        string[] commands = All(manual, @"^\| `hydro ([a-z]+)");

        Assert.Equal(commands, All(help.Split("Commands:")[1].Split("\n\n")[0], "^  ([a-z]+)"));
        Assert.Equal(All(manual, @"^\| (\d+) \|"), All(help, @"^  (\d+) "));
        foreach (string command in commands)
        {
            CommandResult own = sandbox.Hydro(command, "--help");
            Assert.Equal(0, own.ExitCode);
            Assert.Contains($" {command} ", own.Out.Split("Usage:")[1], StringComparison.Ordinal);
        }
    }

    /// <summary>The distinct texts that the pattern's first group finds, sorted.</summary>
    private static string[] All(string text, string pattern)
    {
        MatchCollection matches = Regex.Matches(text, pattern, RegexOptions.Multiline);
        return [.. matches.Select(match => match.Groups[1].Value).Distinct().Order()];
    }
}
