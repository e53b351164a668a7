using HydroDsl.Cli;
using HydroDsl.Compiler;
using HydroDsl.Runtime;
using HydroDsl.Tests.Docs;

namespace HydroDsl.Tests.Architecture;

/// <summary>The picture of layers in docs/architecture.md is true, and no folders use each other, however deep they lie.</summary>
public sealed class LayerTests
{
    private const string ProjectFolder = ".";

    private static readonly Dictionary<string, FolderUses> Uses = new()
    {
        ["runtime"] = new("runtime", typeof(Runner)),
        ["compiler"] = new("compiler", typeof(CompiledCase)),
        ["cli"] = new("cli", typeof(CommandLine)),
    };

    public static TheoryData<string> Projects => ["runtime", "compiler", "cli"];

    [Theory]
    [MemberData(nameof(Projects))]
    public void The_picture_shows_every_top_folder(string project)
    {
        IEnumerable<string> folders = Uses[project].Folders.Select(TopFolder).Distinct();

        Assert.Equal(folders.Order(), Levels(project).Keys.Order());
    }

    [Theory]
    [MemberData(nameof(Projects))]
    public void A_folder_uses_only_those_below_it_in_the_picture(string project)
    {
        Dictionary<string, int> level = Levels(project);
        FolderUse[] across = [.. Uses[project].All.Where(use => TopFolder(use.From) != TopFolder(use.To))];

        Assert.NotEmpty(across);
        Assert.Empty(across.Where(use => level[TopFolder(use.From)] <= level[TopFolder(use.To)]).Select(use => use.ToString()).ToArray());
    }

    [Theory]
    [MemberData(nameof(Projects))]
    public void No_folders_form_a_cycle(string project) => Assert.Equal("", string.Join('\n', InCycles(Uses[project].All)));

    [Fact]
    public void A_cycle_would_be_noticed()
    {
        FolderUse[] cycle = [new("A", "B", ""), new("B", "C", ""), new("C", "A", "")];

        Assert.Equal(cycle, InCycles([new("Top", "A", ""), .. cycle, new("C", "Bottom", "")]));
    }

    private static string TopFolder(string folder) => folder.Split('/')[0];

    /// <summary>The uses that are left when those of folders that use nothing, or that nothing uses, are peeled away.</summary>
    private static List<FolderUse> InCycles(IEnumerable<FolderUse> uses)
    {
        List<FolderUse> left = [.. uses];
        int peeled;
        do
        {
            HashSet<string> users = [.. left.Select(use => use.From)];
            HashSet<string> used = [.. left.Select(use => use.To)];
            peeled = left.RemoveAll(use => !users.Contains(use.To) || !used.Contains(use.From));
        } while (peeled > 0);
        return left;
    }

    /// <summary>
    /// Each top folder's height in the picture. That has a column for each project under a line of their names, and a row for each layer.
    /// The files directly in a project stand there in parentheses.
    /// </summary>
    private static Dictionary<string, int> Levels(string project)
    {
        string[] lines = Manual.Blocks(Manual.PathOf("architecture.md"), "layers").Single().Split('\n');
        string[][] rows = [.. lines.Where(line => line.Contains('│')).Select(line => line.Split('│', StringSplitOptions.TrimEntries))];
        int column = Array.IndexOf(rows[0], project);
        Dictionary<string, int> levels = [];
        foreach (var (depth, row) in rows.Skip(1).Index())
        {
            foreach (string name in row[column].Split(' ', StringSplitOptions.RemoveEmptyEntries))
                levels[name.StartsWith('(') ? ProjectFolder : name] = -depth;
        }
        return levels;
    }
}
