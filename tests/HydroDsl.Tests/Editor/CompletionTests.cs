using System.Text.RegularExpressions;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Evaluation.Functions;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Services;

namespace HydroDsl.Tests.Editor;

public sealed class CompletionTests
{
    [Theory]
    [InlineData("the|", "thermal,study,param", "deficit,power")]
    [InlineData("thermal G { cost = 0; | }", "power,at,let", "cost,thermal,inflow,param")]
    [InlineData("thermal G {\n  po|\nhydro H {}", "power,cost", "inflow")]
    [InlineData("thermal G {\n  power <= 1 MW\n|", "cost", "thermal")]
    [InlineData("thermal G {\n  power <= 1 MW\n}|", "thermal", "power")]
    [InlineData("area A { for i in 1 .. 2 { if i > 1 { | } } }", "load,deficit", "cost")]
    [InlineData("study s: |", "sddp,dispatch", "tree,price")]
    [InlineData("study s: dispatch { | }", "scenarios", "forward_paths")]
    [InlineData("study s: dispatch { hpf = | }", "auto,ahpf", "Lake")]
    [InlineData("scenarios S: tree { | }", "node", "outcome,Lake")]
    [InlineData("scenarios S: tree { node a { Lake.| } }", "inflow", "turbine,initial")]
    [InlineData("scenarios S: markov { state wet { transition { to = | } }; state dry {} }", "wet,dry", "Lake")]
    [InlineData("thermal G { at = | }", "Grid", "Lake")]
    [InlineData("cascade C { Lake -> | }", "Lake", "Grid")]
    [InlineData("constraint C: Lake.|", "turbine,inflow", "load")]
    [InlineData("thermal T[1] { cost = 0 }\nconstraint C: sum([t.| for t in T])", "power", "turbine")]
    [InlineData("for p in plants { thermal T[p.NAME] { let k = 2; cost = | } }", "p,k,price,monthly,Lake", "thermal")]
    [InlineData("for p in plants { let k = 1 }\nlet x = |", "price", "p,k")]
    [InlineData("let f(v as hm3) as m = 2 * |", "v", "hm3")]
    [InlineData("for p in plants {\n  thermal T[p.NAME] {\n    power <= p.|", "PMAX,NAME", "FUEL COST,price")]
    [InlineData("if false { for p in plants if known(p.P|) {} }", "PMAX", "price")]
    [InlineData("let x = plants[1][\"FU|\"]", "FUEL COST", "price")]
    [InlineData("let x = csv(\"plants.csv\", |)", "PMAX,FUEL COST", "price")]
    [InlineData("let x = csv(\"plants.csv\", header = 2, |)", "Coal", "PMAX")]
    [InlineData("let x = csv(\"plants.csv\", |, header = 2)", "Coal", "PMAX")]
    [InlineData("let x = csv(\"plants.csv\", NAME as |)", "text,MW", "price")]
    [InlineData("area Z[\"North\"] {}\nthermal G { at = Z[\"|\"] }", "North", "Grid")]
    [InlineData("study s: sddp { risk = cvar(|) }", "tail,weight", "price")]
    [InlineData("thermal G { power <= 10 | }", "MW,GW", "MWh,hm3,%")]
    [InlineData("thermal G { power <= 10 M| }", "MW", "MWh")]
    [InlineData("thermal G { cost = 2 MW * 3 | }", "MWh,$,h", "price")]
    [InlineData("hydro H { storage in 1 .. 9 | }", "hm3,%", "m3/s")]
    [InlineData("hydro H { outflow >= 4 m3/s penalty 9 | }", "$/hm3", "m3/s,$/MWh")]
    [InlineData("hydro H { inflow = monthly([1,\n 2] |) }", "m3/s,cfs", "MW")]
    [InlineData("hydro H { forebay(v as |", "hm3", "m")]
    [InlineData("scenarios S: tree { node a { Grid.load = 1 | } }", "MW", "m3/s")]
    [InlineData("constraint C: Lake.outflow <= 4 |", "m3/s", "MW")]
    [InlineData("cascade C { Lake -> Lake after 2 | }", "h,day", "MW,month")]
    public void What_fits_is_offered(string source, string offered, string withheld)
    {
        List<string> labels = Complete(source).ConvertAll(item => item.Label);

        Assert.Empty(offered.Split(',').Except(labels));
        Assert.Empty(withheld.Split(',').Intersect(labels));
    }

    [Theory]
    [InlineData("// the|")]
    [InlineData("let x = 1 /* | */")]
    [InlineData("let na|")]
    [InlineData("thermal Ga|")]
    [InlineData("let x = 12|")]
    [InlineData("let x = \"some te|xt\"")]
    public void Nothing_is_offered_in_comments_new_names_numbers_and_text(string source) => Assert.Empty(Complete(source));

    [Fact]
    public void Every_snippet_of_the_schema_is_sound_in_its_place()
    {
        // Stands for the cursor while snippets are expanded, since they have '|' in their choices.
        const string Inside = "¦";
        Code[] faultsOfText =
        [
            Code.Syntax,
            Code.BadUnit,
            Code.UnknownKind,
            Code.UnknownAttribute,
            Code.DuplicateAttribute,
            Code.WrongDimension,
        ];
        foreach (KindSpec kind in Kinds.All.Where(kind => !kind.HasNoBlock))
        {
            string place = Docs.Manual.InItsPlace(kind, "|");
            string snippet = Assert.Single(Complete(place), item => item.Label == kind.Name).Snippet!;
            string block = Expand(snippet.Replace("$0", Inside, StringComparison.Ordinal));
            string source = place.Replace("|", block, StringComparison.Ordinal);

            List<Completion> offers = Complete(source.Replace(Inside, "|", StringComparison.Ordinal));
            var members = offers.Where(item => item.Role is SymbolRole.Attribute or SymbolRole.Variable);
            string settings = string.Join('\n', members.Select(item => Expand(item.Snippet!)));

            var faults = new Marked(source.Replace(Inside, settings, StringComparison.Ordinal)).After().Compilation.Diagnostics;
            Assert.DoesNotContain(faults, fault => faultsOfText.Contains(fault.Problem.Code));
        }
    }

    [Fact]
    public void Every_function_has_help() => Assert.DoesNotContain(Builtins.Names, name => FunctionHelp.Find(name) is null);

    [Theory]
    [InlineData("let x = interpolate(1, [2, 3|", "interpolate(x, xs, ys)", 1)]
    [InlineData("let x = interpolate(max(1, 2), [2, 3], |)", "interpolate(x, xs, ys)", 2)]
    [InlineData("let x = cvar(weight = |", "cvar(tail = share, weight = share)", 1)]
    [InlineData("let f(q as m3/s, h as m) = 1\nlet x = f(1 m3/s, |)", "f(q as m3/s, h as m)", 1)]
    [InlineData("hydro H { tailrace(| }", "tailrace(d as m3/s)", 0)]
    public void A_call_shows_its_signature(string source, string usage, int parameter)
    {
        var (function, active) = Signatures.At(new Marked(source).Cursor, default)!.Value;

        Assert.Equal((usage, parameter), (function.Usage, active));
    }

    /// <summary>A snippet with the text of each placeholder, and the first word of each choice.</summary>
    private static string Expand(string snippet)
    {
        string filled = Regex.Replace(snippet, @"\$\{\d+:((?:\\.|[^}])*)\}|\$\{\d+\|([^,|]*)[^}]*\}|\$0", "$1$2");
        return filled.Replace("\\", "", StringComparison.Ordinal);
    }

    private static List<Completion> Complete(string source) => new Completions(new Marked(source).Cursor, default).List();
}
