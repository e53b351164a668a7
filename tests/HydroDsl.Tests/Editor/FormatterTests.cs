using System.Text;
using System.Text.RegularExpressions;
using HydroDsl.Compiler.Formatting;
using HydroDsl.Compiler.Sources;

namespace HydroDsl.Tests.Editor;

public sealed class FormatterTests
{
    public static TheoryData<string> Examples => Language.BadInputTests.Examples;

    [Theory]
    [InlineData("", "")]
    [InlineData(
        "\n\nthermal  G [ 1,2 ]{power<=10MW ;;cost=-x^2*( a.b [1]- -1 );}\n\n\n\nlet y=1;let z=2",
        "thermal G[1, 2] { power <= 10 MW; cost = -x^2 * (a.b[1] - -1) }\n\nlet y = 1\nlet z = 2\n"
    )]
    [InlineData("area A { load=0\n\n\n\tdeficit{cost=0};x=1\n\n}", "area A {\n  load = 0\n\n  deficit { cost = 0 }\n  x = 1\n}\n")]
    [InlineData("study s :sddp\n{\n\n}", "study s: sddp {}\n")]
    [InlineData("if a{\nx=1\n}\n\nelse if not(b){y=2..}", "if a {\n  x = 1\n} else if not (b) { y = 2 .. }\n")]
    [InlineData("let x=[1,\n2]MW\nlet y=f(\n1,[\n2,\n]\n)", "let x = [1,\n         2] MW\nlet y = f(\n  1, [\n    2,\n  ]\n)\n")]
    [InlineData(
        "area A {   // head  \n// own\n load=0;   // tail\n/* lead */ x=1 /* end */\n   // last\n}",
        "area A { // head\n  // own\n  load = 0 // tail\n  /* lead */ x = 1 /* end */\n  // last\n}\n"
    )]
    [InlineData("if a {} // why\nelse {}", "if a {} // why\nelse {}\n")]
    [InlineData("let x=2 m ^ 2+1 MW/h +\"a  {b+ \"c\" }\"\r\nlet y=1", "let x = 2 m ^ 2 + 1 MW/h + \"a  {b+ \"c\" }\"\r\nlet y = 1\r\n")]
    public void The_layout_is_canonical(string source, string expected)
    {
        Assert.Equal(expected, Format(source));
        Assert.Equal(expected, Format(expected));
    }

    [Theory]
    [MemberData(nameof(Examples))]
    public void Spacing_does_not_change_the_layout_and_the_layout_does_not_change_the_IR(string example)
    {
        var (text, files) = Samples.Load(example);
        var random = new Random(3);
        string formatted = Format(text)!;
        string ir = Samples.Ir(files, text);

        // Outside comments and quotes, varies the spaces and puts one of the gaps for each semicolon.
        string Scatter(params string[] gaps) => Regex.Replace(text, "//.*|\"[^\"\n]*\"|(;? +)", match => Vary(match, gaps));
        string Vary(Match match, string[] gaps)
        {
            if (!match.Groups[1].Success)
                return match.Value;
            if (match.Value[0] == ';')
                return gaps[random.Next(gaps.Length)];
            return random.Next(3) == 0 ? " \t " : " ";
        }

        Assert.Equal(ir, Samples.Ir(files, formatted));
        Assert.All(Enumerable.Range(0, 10), _ => Assert.Equal(formatted, Format(Scatter(";", " ;;  "))));
        for (int k = 0; k < 3; k++)
        {
            string scattered = Scatter(";", "\n", "\n\n\n", "; // note\n", " /* a */ ; /* b\n */ ");
            string once = Format(scattered)!;
            Assert.Equal(once, Format(once));
            Assert.Equal(ir, Samples.Ir(files, once));
        }
    }

    [Theory]
    [MemberData(nameof(Examples))]
    public void Moving_lines_changes_no_snapshot(string example)
    {
        var (text, files) = Samples.Load(example);
        string Snapshots(string source)
        {
            var compiled = Compiler.CompiledCase.Compile("/" + Cases.Main, path => files.With(Cases.Main, source).Read(path, int.MaxValue));
            return string.Concat(compiled.Studies.Select(compiled.Study).Select(study => study.IrSnapshot + study.CSharpSnapshot));
        }

        Assert.NotEqual("", Snapshots(text));
        Assert.Equal(Snapshots(text), Snapshots(text.Replace("\n", "\r\n\r\n ", StringComparison.Ordinal)));
    }

    [Theory]
    [MemberData(nameof(Examples))]
    public void Any_text_that_parses_is_formatted_once_and_for_all_and_loses_nothing(string example) =>
        Samples.OnOneThread(() =>
        {
            string original = Samples.Load(example).Text;
            string[] inserts = ["\n", ";", " ", "/* c */", "/* c\nd */", "// c\n", "\n\n// c\n", "\n/* c */"];
            var random = new Random(4);
            int formatted = 0;
            string text = original;
            for (int k = 0; k < 150; k++)
            {
                if (k % 30 == 0)
                    text = original;
                int gap = Math.Max(0, text.IndexOfAny([' ', '\n', '(', ']', '}'], random.Next(text.Length)));
                string edited = k % 3 == 0 ? Samples.Edit(text, random).Text : text.Insert(gap, inserts[random.Next(inserts.Length)]);
                if (Format(edited) is not { } once)
                    continue;
                Assert.Equal(once, Format(once));
                Assert.Equal(Regex.Replace(edited, @"[\s;]", ""), Regex.Replace(once, @"[\s;]", ""));
                text = edited;
                formatted++;
            }
            Assert.InRange(formatted, 50, 150);
        });

    [Fact]
    public void Check_changes_nothing_and_fmt_keeps_the_encoding_and_leaves_broken_files()
    {
        using var sandbox = new Sandbox();
        string wide = sandbox.PathOf("wide.hydro");
        string plain = sandbox.Write("sub/plain.hydro", "let é=1\n");
        string broken = sandbox.Write("broken.hydro", "let  x =");
        File.WriteAllText(wide, "let é=1\r\n", Encoding.Unicode);

        Assert.Equal(
            new CommandResult(1, "sub/plain.hydro is not formatted:\n@@ line 1 @@\n-let é=1\n+let é = 1\n \n", ""),
            sandbox.Hydro("fmt", "--check", plain)
        );
        Assert.Equal(2, sandbox.Hydro("fmt", "--chekc", plain).ExitCode);
        Assert.Equal("let é=1\n", File.ReadAllText(plain));

        CommandResult all = sandbox.Hydro("fmt", sandbox.Folder);
        Assert.Equal(1, all.ExitCode);
        Assert.Contains("broken.hydro(1,9): error HY1001", all.Error, StringComparison.Ordinal);
        Assert.Equal("let  x =", File.ReadAllText(broken));
        Assert.Equal("let é = 1\n"u8.ToArray(), File.ReadAllBytes(plain));
        Assert.Equal([0xFF, 0xFE, .. Encoding.Unicode.GetBytes("let é = 1\r\n")], File.ReadAllBytes(wide));
        Assert.Equal(new CommandResult(0, "", ""), sandbox.Hydro("fmt", "--check", plain, wide));
        Assert.Equal(1, sandbox.Hydro("fmt", sandbox.PathOf("absent.hydro")).ExitCode);
    }

    private static string? Format(string text) => Formatter.Format(new SourceFile("case.hydro", text)).Text;
}
