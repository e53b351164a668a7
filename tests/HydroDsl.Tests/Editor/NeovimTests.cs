using System.Diagnostics;

namespace HydroDsl.Tests.Editor;

public sealed class NeovimFactAttribute : FactAttribute
{
    public NeovimFactAttribute()
    {
        string[] folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        if (!folders.Any(folder => File.Exists(Path.Combine(folder, "nvim"))))
            Skip = "Needs Neovim.";
    }
}

public sealed class NeovimTests
{
    /// <summary>The manual's own lines set Neovim up, and neovim.lua then edits as a user would.</summary>
    [NeovimFact]
    public async Task Neovim_gets_a_diagnostic_completes_and_renames()
    {
        using var sandbox = new Sandbox();
        string setUp = sandbox.Write("init.lua", Docs.Manual.Blocks(Path.Combine(Repository.Root, "docs", "editors.md"), "lua").Single());
        string grid = sandbox.Write("São José/the grid.hydro", "/* 🌊 */ area Grid { load = 5 MW }\n");
        string main = sandbox.Write(
            "São José/case.hydro",
            "import \"the grid.hydro\"\nhorizon { stages = 1; step = 1 h }\nthermal Gás { at = Grid; cost = 5 }\nstudy s: dispatch {}\n"
        );
        string script = Path.Combine(Repository.Root, "tests", "HydroDsl.Tests", "Editor", "neovim.lua");
        var start = new ProcessStartInfo("nvim", ["--headless", "-n", "-i", "NONE", "-u", setUp, "-S", script, main])
        {
            WorkingDirectory = sandbox.Folder,
            RedirectStandardInput = true,
            RedirectStandardError = true,
        };
        start.Environment["PATH"] = AppContext.BaseDirectory + Path.PathSeparator + start.Environment["PATH"];
        foreach (string folder in (string[])["CONFIG", "DATA", "STATE", "CACHE"])
            start.Environment[$"XDG_{folder}_HOME"] = sandbox.PathOf(folder);

        using Process neovim = Process.Start(start)!;
        neovim.StandardInput.Close();
        Task<string> said = neovim.StandardError.ReadToEndAsync();
        if (!neovim.WaitForExit(TimeSpan.FromMinutes(4)))
            neovim.Kill(entireProcessTree: true);

        Assert.True(neovim.WaitForExit(TimeSpan.FromMinutes(1)) && neovim.ExitCode == 0, await said);
        Assert.Contains("thermal Gás { at = Rede; cost = 5 $/MWh }\n", File.ReadAllText(main), StringComparison.Ordinal);
        Assert.Equal("/* 🌊 */ area Rede { load = 5 MW }\n", File.ReadAllText(grid));
    }
}
