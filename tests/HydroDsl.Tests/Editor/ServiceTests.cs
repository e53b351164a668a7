using System.Runtime.CompilerServices;
using HydroDsl.Cli.Shell;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Services;
using HydroDsl.Compiler.Sources;

namespace HydroDsl.Tests.Editor;

public sealed class ServiceTests
{
    [Theory]
    [InlineData("thermal G { co|st = 2 * price }", "The price of its output", "a price of energy ($/MWh)", "cost = 180 $/MWh")]
    [InlineData("thermal G { cost = pri|ce }", "--set", "What gas costs.", "price = 90 $/MWh")]
    [InlineData("ther|mal G {}", "burns fuel")]
    [InlineData("study s: sd|dp {}", "dual dynamic")]
    [InlineData("study s: sddp { h|pf = auto }", "production function", "\"auto\"")]
    [InlineData("let x = 3 G|Wh", "1 GWh is 1000 MWh")]
    [InlineData("let x = Lake.inf|low", "incremental", "[9, 4] m3/s")]
    [InlineData("for p in plants { let x = p.PM|AX }", "10 MW  // p = row 1", "20 MW  // p = row 2")]
    [InlineData("for i in 1 .. 9 if i > 8 { if i < 2 {} else { let |x = i * 2 } }", "x = 18")]
    [InlineData("let x = [|k * 2 for k in 4 .. 5]", "k = 4", "k = 5")]
    [InlineData("let x = pla|nts", "2 rows of NAME, PMAX, FUEL COST")]
    [InlineData("let x = cy|cle([1])", "repeats")]
    [InlineData("let x = La|ke", "turbine <= 20 m3/s", "in `plan`: **hpf = constant**, because")]
    [InlineData("let x = La|ke\nlet y = ", "turbine <= 20 m3/s", "no errors")]
    public void Hover_gives_help_and_values(string source, params string[] parts)
    {
        var marked = new Marked(source);
        string text = Hovers.At(marked.Document, marked.Offset, default)!.Value.Markdown;

        Assert.All(parts, part => Assert.Contains(part, text, StringComparison.Ordinal));
    }

    [Fact]
    public void A_plants_form_and_reason_are_those_of_explain()
    {
        string path = Path.Combine(Repository.Root, "examples", "cascade.hydro");
        using var sandbox = new Sandbox();
        string[] lines = sandbox.Hydro("explain", path).Out.Split('\n');
        string decision = lines.Single(line => line.StartsWith("  Crown: hpf", StringComparison.Ordinal));
        string[] explained = decision["  Crown: ".Length..].Split(", because");
        Document document = new Snapshot(new DiskFileSystem()).Open(path)!;
        int offset = document.File.Text.IndexOf("Crown", StringComparison.Ordinal);

        string hover = Hovers.At(document, offset, default)!.Value.Markdown;
        Assert.Contains($"**{explained[0]}**, because{explained[1]}", hover, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("let x = pri|ce", "system.hydro(4,7)")]
    [InlineData("area A { let price = 1 MW; load = (pri|ce) }", "case.hydro(2,14)")]
    [InlineData("let x = Lake.turb|ine", "system.hydro(6,36)")]
    [InlineData("let x = plants.PM|AX", "plants.csv(1,6)")]
    [InlineData("let x = csv(\"pla|nts.csv\")", "plants.csv(1,1)")]
    [InlineData("if true { area A {} } else { area A {} }\nlet x = |A", "case.hydro(2,16) case.hydro(2,35)")]
    public void A_definition_is_found(string source, string places)
    {
        var marked = new Marked(source);

        Assert.Equal(places, string.Join(' ', Navigation.Definitions(marked.Document, marked.Offset, default)));
    }

    [Theory]
    [InlineData("let x = \"{pri|ce} price\" // price", "let x = \"{z} price\" // price")]
    [InlineData("let |x = 1; let y = [x for x in 1 .. x] + ( x )", "let z = 1; let y = [x for x in 1 .. z] + ( z )")]
    [InlineData(
        "let |cost = price; thermal G { cost = cost; if false { power <= cost } }",
        "let z = price; thermal G { cost = z; if false { power <= z } }"
    )]
    [InlineData(
        "let |auto = 1; let y = max(auto, 2); study s: dispatch { hpf = auto }",
        "let z = 1; let y = max(z, 2); study s: dispatch { hpf = auto }"
    )]
    [InlineData("let |count = 2; let y = count([count])", "let z = 2; let y = count([z])")]
    [InlineData(
        "let |PMAX = plants.PMAX; let t = csv(\"plants.csv\", PMAX as MW)",
        "let z = plants.PMAX; let t = csv(\"plants.csv\", PMAX as MW)"
    )]
    [InlineData(
        "scenarios S: tree { node |a {}; node b { parent = a } }; let a = 1",
        "scenarios S: tree { node z {}; node b { parent = z } }; let a = 1"
    )]
    [InlineData("scenarios S: tree { node a { La|ke.inflow = 0 } }", "scenarios S: tree { node a { z.inflow = 0 } }")]
    public void Renaming_changes_what_is_meant_and_nothing_else(string source, string renamed)
    {
        var marked = new Marked(source);
        var (text, compilation) = marked.After(Renamer.Rename(marked.Document, marked.Offset, "z", default));

        Assert.Equal(renamed, text);
        Assert.False(compilation.HasErrors, Cases.Messages(compilation));
    }

    [Fact]
    public void Renaming_reaches_every_case_that_shares_the_file()
    {
        var marked = new Marked(
            "let x = pri|ce",
            ("other.hydro", "import \"./system.hydro\"\nlet y = price"),
            ("apart.hydro", "let price = 1")
        );

        List<TextEdit> edits = Renamer.Rename(marked.Document, marked.Offset, "z", default);
        Assert.Equal(["case.hydro", "other.hydro", "system.hydro"], edits.Select(edit => edit.Span.File.Path).Order());
    }

    [Theory]
    [InlineData("let |x = 1", "Lake", "already in use")]
    [InlineData("let |x = 1; let y = [x + i for i in 1 .. 2]", "i", "already in use")]
    [InlineData("let |x = \"ahpf\"; study s: dispatch { hpf = x }", "auto", "already in use")]
    [InlineData("let |f(v) = v; let y = sum([1])", "sum", "already in use")]
    [InlineData("let |x = 1", "for", "not a name")]
    [InlineData("let |x = 1", "a b", "not a name")]
    [InlineData("let |x = 1; let y = x +", "z", "syntax error")]
    [InlineData("let x = Lake.inf|low", "z", "Only a name")]
    public void An_unsafe_renaming_is_refused(string source, string name, string reason)
    {
        var marked = new Marked(source);

        var refusal = Assert.Throws<RefusalException>(() => Renamer.Rename(marked.Document, marked.Offset, name, default));
        Assert.Contains(reason, refusal.Message, StringComparison.Ordinal);
    }

    [Theory]
    [InlineData("termal G { cost = 0 }", "thermal G { cost = 0 }")]
    [InlineData("thermal G { cots = 0 }", "thermal G { cost = 0 }")]
    [InlineData("thermal G { cost = 2 * pirce }", "thermal G { cost = 2 * price }")]
    [InlineData("thermal G { cost = 2 $/mwh }", "thermal G { cost = 2 $/MWh }")]
    [InlineData("study s: sdpp {}", "study s: sddp {}")]
    [InlineData("study s: sddp { hpf = constnt }", "study s: sddp { hpf = constant }")]
    [InlineData("let x = plants[\"FUEL COTS\"]", "let x = plants[\"FUEL COST\"]")]
    [InlineData("thermal G { cost = 95 }", "thermal G { cost = 95 $/MWh }")]
    [InlineData("thermal G { cost = [9, 5] }", "thermal G { cost = [9, 5] $/MWh }")]
    [InlineData("thermal G { cost = 9 + 5 }", "thermal G { cost = (9 + 5) * 1 $/MWh }")]
    [InlineData("thermal G { cost = 0; power in 1 .. 5 }", "thermal G { cost = 0; power in 1 .. 5 MW }")]
    [InlineData("thermal G { cost = 0; power >= 1 MW penalty 7 }", "thermal G { cost = 0; power >= 1 MW penalty 7 $/MWh }")]
    [InlineData("thermal G { cost = 0; power <= 1 MW; availability = 0.9 }", "thermal G { cost = 0; power <= 1 MW; availability = 90 % }")]
    [InlineData("thermal G {}", "thermal G { cost = 95 $/MWh }")]
    [InlineData("thermal G { power <= 1 MW }", "thermal G { power <= 1 MW; cost = 95 $/MWh }")]
    [InlineData("thermal G {\n    power <= 1 MW // top\n}", "thermal G {\n    power <= 1 MW // top\n    cost = 95 $/MWh\n}")]
    [InlineData("hydro H { forebay = 9 m }", "hydro H { forebay = 9 m; productivity = 0.85 MW/(m3/s) }")]
    public void A_fix_mends_its_error(string source, string mended)
    {
        var marked = new Marked(source);
        Diagnostic fault = marked.Snapshot.Check(Cases.Main, default).Diagnostics[0];
        var (text, compilation) = marked.After(Fixes.For(marked.Document, fault.Problem, fault.Span!.Value, default).First().Edit);

        Assert.Equal(mended, text);
        Assert.False(compilation.HasErrors, Cases.Messages(compilation));
    }

    [Fact]
    public void A_call_that_a_remedy_writes_out_is_a_fix()
    {
        const string Case =
            "horizon { start = 2027-01-01; stages = 4; step = 1 day }\nstudy s: dispatch {}\n"
            + "area A { load = 2 * (by_time([2027-01-01, 2027-01-04, 2027-01-05], [1, 2, 3] MW)) }";
        Snapshot snapshot = new Snapshot(new Cases()).With(Cases.Main, Case);
        Diagnostic gap = Assert.Single(snapshot.Check(Cases.Main, default).Diagnostics);
        Fix fix = Assert.Single(Fixes.For(snapshot.Open(Cases.Main)!, gap.Problem, gap.Span!.Value, default));

        Assert.Equal([2, 2, 2, 4], new Cases().Check(Marked.Apply(Case, [fix.Edit])).Lower("s").Data.Parts[0].Data["load"].Base.Values);
    }

    [Fact]
    public void A_wrong_unit_is_not_taken_for_a_missing_one()
    {
        var marked = new Marked("thermal G { cost = 95 MW }");
        Diagnostic fault = Assert.Single(marked.Snapshot.Check(Cases.Main, default).Diagnostics);

        Assert.Empty(Fixes.For(marked.Document, fault.Problem, fault.Span!.Value, default));
    }

    [Fact]
    public void Blocks_lists_and_comments_fold()
    {
        var marked = new Marked("// a\n// b\narea A {\n  load = [1,\n    2] MW\n}\narea B {}");
        Fold[] expected = [new(2, 3, IsComment: true), new(4, 6, IsComment: false), new(5, 6, IsComment: false)];

        Assert.Equal(expected, Folding.Of(marked.Document.Parsed));
    }

    [Fact]
    public void Files_that_import_each_other_report_the_cycle()
    {
        var marked = new Marked("import \"other.hydro\"", ("other.hydro", "import \"case.hydro\""));

        string root = Assert.Single(marked.Snapshot.RootsOf(Cases.Main));
        Diagnostic fault = Assert.Single(marked.Snapshot.Check(root, default).Diagnostics);
        Assert.Equal(Code.ImportCycle, fault.Problem.Code);
    }

    [Fact]
    public void A_cancelled_evaluation_stops_and_leaves_nothing_behind()
    {
        var marked = new Marked("let |x = 2 * price");
        var cancelled = new CancellationToken(canceled: true);

        Assert.Throws<OperationCanceledException>(() => marked.Snapshot.Check(Cases.Main, cancelled));
        Assert.Throws<OperationCanceledException>(() => Hovers.At(marked.Document, marked.Offset, cancelled));
        Assert.Empty(marked.Snapshot.Check(Cases.Main, default).Diagnostics);
        Assert.Contains("180 $/MWh", Hovers.At(marked.Document, marked.Offset, default)!.Value.Markdown, StringComparison.Ordinal);
    }

    [Fact]
    public void An_edit_lets_go_of_the_text_before_it()
    {
        [MethodImpl(MethodImplOptions.NoInlining)]
        static (Snapshot, WeakReference) Edit()
        {
            var marked = new Marked("let x = La|ke");
            Hovers.At(marked.Document, marked.Offset, default);
            Snapshot next = marked.Snapshot.With(Cases.Main, marked.Document.File.Text + "\nlet y = 1");
            next.Check(next.RootsOf("system.hydro")[0], default);
            return (next, new WeakReference(marked.Document.File));
        }

        // A thread that has given its result may take a moment to end.
        var (snapshot, before) = LargeStack.Run(Edit);
        bool IsCollected()
        {
            GC.Collect();
            return !before.IsAlive;
        }
        Assert.True(SpinWait.SpinUntil(IsCollected, TimeSpan.FromSeconds(20)));
        GC.KeepAlive(snapshot);
    }
}
