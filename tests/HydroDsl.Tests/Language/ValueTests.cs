using System.Text;
using HydroDsl.Compiler;

namespace HydroDsl.Tests.Language;

/// <summary>Each test makes an expression the load of an area, and reads what reaches the model, in MW.</summary>
public sealed class ValueTests
{
    private const string OneHour = "stages = 1; step = 1 h";
    private const string Blocks = "stages = 2; step = 4 h; block Peak { share = 37.5 % }; block Base { share = 62.5 % }";

    private readonly Cases cases = new();

    [Theory]
    [InlineData("10 MW / 2", 5)]
    [InlineData("10 MW/h * 90 min", 15)]
    [InlineData("0.075 GW + 500 kW", 75.5)]
    [InlineData("1 GWh / 1 week * 168", 1000)]
    [InlineData("7.2 GJ/h", 2)]
    [InlineData("1 MMBtu/s", 1055.05585262)]
    [InlineData("1000 cfs * 1 MW/(m³/s)", 28.316846592)]
    [InlineData("86.4 hm3/day * 1 MW/(m3/s)", 1000)]
    [InlineData("1 km2 * 1 km / 1 km3 * 1 MW", 1)]
    [InlineData("2 t / 500 kg * 1 MW", 4)]
    [InlineData("60 % * 2 * 10 MW", 12)]
    [InlineData("-2^2 * 1 MW", -4)]
    [InlineData("2^3^2 * 1 W * 1e6", 512)]
    [InlineData("(10 - 4 - 3 + 2 * 6 / 4) * 1 MW", 6)]
    [InlineData("0", 0)]
    [InlineData("sum([x * y for x in 1..3 if x != 2 for y in [10, 100]] MW)", 440)]
    [InlineData("sum((1 .. 2 + 1) * [1, 10, 100] MW)", 321)]
    [InlineData("(count(3 .. 2) + count([1, 2,]) + mod(-1, 5)) * 1 MW", 6)]
    [InlineData("max(1 MW, min([5, 3] MW), 0)", 3)]
    [InlineData("[[1, 2], [3, 4]][2][1] * 1 MW", 3)]
    [InlineData("sum([5, 6, 7][2 ..]) * 1 MW", 13)]
    [InlineData("polynomial(2, [1, 10, 100] MW)", 421)]
    [InlineData("interpolate(15 m, [0, 10, 20] m, [0, 1, 5] MW)", 3)]
    [InlineData("interpolate(30, [0, 10, 20], [0, 1, 5] MW) + interpolate(-10, [0, 10], [0, 1] MW)", 8)]
    [InlineData("(1 MW // a comment\n + /* another */ 2 MW)", 3)]
    public void Expressions_compute_with_their_units(string expression, double expected) => Near.Equal([expected], Load(expression), 1e-12);

    [Theory]
    [InlineData("1 < 2 and not 2 < 1 or false")]
    [InlineData("0.1 GW == 100 MW and 0 < 1 hm3")]
    [InlineData("2027-01-31 < 2027-02-01")]
    [InlineData("\"{2 * 3}{\"-{true}\"}\" == \"6-true\"")]
    [InlineData("\"{{\" != \"{{{{\" and \"\\n\" != \"n\" and \"\"\"\" != \"\"")]
    [InlineData("not (false and 1 / 0 > 0)")]
    public void Conditions_hold(string condition)
    {
        Compilation compilation = cases.Check(Source("sum([1 MW for x in [1] if " + condition + "])", OneHour, ""));
        Near.Equal([1], Values(compilation));
    }

    [Theory]
    [InlineData("let a = b * 2; let b = 3 MW", "a", 6)]
    [InlineData("let sum = 2; let count = 3 MW", "sum([sum * count])", 6)]
    [InlineData("let São_João = 4 MW", "São_João", 4)]
    [InlineData("let f(v as hm3, q as m3/s) as kW = v + 2 * q^2", "f(1 km3, 10 m3/s)", 1.2)]
    [InlineData("let f(x) = x + 1; let g(p as GW) as GW = f(p) * 2", "g(500 MW)", 3000)]
    [InlineData(
        "for i in 1 .. 3 { if i > 1 { thermal T[i, \"x\"] { cost = i * 1 $/MWh } }\nelse { let unused = i } }",
        "T[3, \"x\"].cost / 1 $/MWh * count(T) * 1 MW",
        6
    )]
    public void Names_are_found_in_any_order(string declarations, string expression, double expected) =>
        Near.Equal([expected], Load(expression, declarations: declarations), 1e-12);

    [Theory]
    [InlineData("stages = 3; step = 1 h", "[1, 2, 3] MW * cycle([1, 10])", new[] { 1.0, 20, 3 })]
    [InlineData("stages = 2; step = 1 h", "by_stage([4, 5, 6] MW)", new[] { 4.0, 5 })]
    [InlineData("start = 2027-11-01; stages = 3; step = 1 month", "monthly((1 .. 12) * 1 MW)", new[] { 11.0, 12, 1 })]
    [InlineData("start = 2027-01-27; stages = 2; step = 1 week", "monthly((1 .. 12) * 7 MW)", new[] { 9.0, 14 })]
    [InlineData("step = [1, 3] h", "hourly([1, 2, 3, 7, 99] MW)", new[] { 1.0, 4 })]
    [InlineData("stages = 1; step = 2 h", "hourly([1, 3] MW) * hourly([1, 3])", new[] { 5.0 })]
    [InlineData("stages = 1; step = 3 h; resolution = 90 min", "hourly([3, 6, 12] MW)", new[] { 4.0, 10 })]
    [InlineData(Blocks, "by_block([2, 1]) * [10, 20] MW", new[] { 20.0, 10, 40, 20 })]
    [InlineData(Blocks, "hourly([1, 7, 4, 2, 5, 5, 5, 8] MW)", new[] { 6.0, 2, 7, 5 })]
    public void Series_follow_the_horizon(string horizon, string expression, double[] expected) =>
        Near.Equal(expected, Load(expression, horizon), 1e-12);

    [Fact]
    public void Hours_go_to_blocks_by_the_load_of_the_whole_system()
    {
        string oneStage = Blocks.Replace("stages = 2", "stages = 1", StringComparison.Ordinal);
        double[] load = Load("hourly([1, 2, 3, 4] MW)", oneStage, "area Big { load = hourly([90, 80, 20, 10] MW) }");
        Near.Equal([4 / 3.0, 3.2], load, 1e-12);
    }

    [Theory]
    [InlineData("name,P\nA,1.5\n\"B, \"\"b\"\"\",2\n")]
    [InlineData("\uFEFF,P\r\nA,1.5\r\nB,2\r\n\r\n")]
    [InlineData("name;P\nA;1,5\nB;2\n;\n")]
    [InlineData("name;P\nA;1.5\n\nB;2")]
    [InlineData("name\t P [kW]\nA\t1.500,0\nB\t2.000\n")]
    [InlineData("sep=|\nname|P\nA|15e-1\nB| 2 \n")]
    [InlineData("P\n1,5\n2\n")]
    public void Tables_are_read_as_people_save_them(string table)
    {
        cases.With("t.csv", table);
        Near.Equal([1.5, 2], Load("csv(\"t.csv\", * as MW).P", "stages = 2; step = 1 h"));
        cases.Files["t.csv"] = [.. Encoding.Unicode.Preamble, .. Encoding.Unicode.GetBytes(table.TrimStart('\uFEFF'))];
        Near.Equal([1.5, 2], Load("csv(\"t.csv\", * as MW)[\"P\"]", "stages = 2; step = 1 h"));
    }

    [Fact]
    public void Rows_cells_and_gaps_of_a_table()
    {
        cases.With("data/t.csv", "ID,P,price [$/MWh]\n007,10,NA\n8,,5\n9,30,7\n");
        cases.With("data/grid.hydro", "let t = csv(\"t.csv\", P as MW, ID as text)");
        string imports = "import \"data/grid.hydro\"\nimport \"data/../data/grid.hydro\"";

        Near.Equal([100], Load("sum([row(r) * r.P for r in t if known(r.P)])", declarations: imports));
        Near.Equal([210], Load("t[3][\"P\"] * t.price[3] / 1 $/MWh", declarations: imports));
        Near.Equal([10], Load("sum([r.P for r in t if r.ID == \"007\"])", declarations: imports));
    }

    [Fact]
    public void A_text_param_is_set_as_typed_and_any_other_by_an_expression()
    {
        cases.With("a b{.csv", "P\n3\n");
        cases.Settings["file"] = "a b{.csv";
        cases.Settings["extra"] = "2 * 0.5 GW";
        Near.Equal([1003], Load("csv(file, P as MW)[1].P + extra", declarations: "param file = \"x\"; param extra = 1 MW"));

        cases.Settings["extra"] = "5 MWh";
        Compilation compilation = cases.Check(Source("extra", OneHour, "param extra = 1 MW"));
        Assert.Contains("--set extra(1,1): error HY2004", Cases.Messages(compilation), StringComparison.Ordinal);
    }

    private static string Source(string load, string horizon, string declarations) =>
        $"horizon {{ {horizon} }}\narea Grid {{ load = {load} }}\n{declarations}\nstudy s: dispatch {{}}";

    private static double[] Values(Compilation compilation)
    {
        Assert.False(compilation.HasErrors, Cases.Messages(compilation));
        return compilation.Lower("s").Data.Parts[0].Data["load"].Base.Values;
    }

    private double[] Load(string expression, string horizon = OneHour, string declarations = "") =>
        Values(cases.Check(Source(expression, horizon, declarations)));
}
