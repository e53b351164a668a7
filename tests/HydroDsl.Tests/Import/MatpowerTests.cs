using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace HydroDsl.Tests.Import;

public sealed partial class MatpowerTests : IDisposable
{
    internal const string Case = """
        function mpc = three  % Made up. 100% of it.
        mpc.version = '2';
        mpc.baseMVA = 50;
        mpc.bus = [
            1 3 0   0 0  0 1 1 0 230 1 1.1 0.9;
            2 2 0   0 0  0 1 1 0 230 1 1.1 0.9;
            3 1 140 9 10 0 2 1 0 230 1 1.1 0.9;  % with a shunt
            4 4 70  0 0  0 2 1 0 230 1 1.1 0.9;
        ];
        mpc.gen = [
            1, 0, 0, 9, -9, 1, 50, 1, 200, 0
            2, 0, 0, 9, -9, 1, 50, 1, 200, 10
            3, 0, 0, 9, -9, 1, 50, 0, 200, 0
        ];
        mpc.branch = [
            1 3 0 0.1  0 80 0 0 0 0 1 -360 360;
            1 2 0 0.05 0 0  0 0 2 0 1 -360 360;
            2 3 0 0.1  0 0  0 0 0 0 1 ...
                -360 360;
            2 3 0 0.1  0 0  0 0 0 0 0 -360 360;
        ];
        mpc.gencost = [
            2 0 0 2 10 5 0 0 0 0;
            1 0 0 3 10 300 40 900 200 5700;
            2 0 0 3 0.1 1 0 0 0 0;
        ];
        mpc.bus_name = { 'One'; '50% two'; 'Three'; 'Four' };
        """;

    /// <summary>The same case, computed from other units and with all the syntax that files have.</summary>
    internal const string Computed = """
        function net = computed(varargin)
        %{
        net.baseMVA = 1;
          %{
          It's nested.
          %}
        return
        %}
        net.version = "2"; net.baseMVA = 1e2 / 2, # Octave's comment
        %{ This is no block, so the next lines count.
        net.bus = [1 3 0 0 0 0 1 1 0 230 1 1.1 .9; 2 2 0 0 0 0 1 1 0 230 1 1.1 .9
            % 9 9 9
            3 1 14D4 9 10 0 2 1 0 sqrt(230^2) 1 1.1 0.9; 4 4 7e4 0 0 0 2 1 0 230 1 1.1 0.9];
        net.gen = [(1:3)' zeros(3, 2) [9; 9; 9] [-9 -9 - 0 -9]' ones(3, 1) .* [1 50 1 2*(99 + 1) 0]];
        net.branch = [
            1 3 0 105.8 0 80  0 0 0 0 1 -Inf Inf;
            1 2 0 52.9  0 Inf 0 0 2 0 1 0 0;
            1 2 0 1     0 1   0 0 0 0 1 0 0;
            2 3 0 105.8 0 0   0 0 0 0 1 -360 ... not yet the end
            360;
        ];
        net.gencost = [2 0 0 2 10 5; 1 0 0 3 10 300 40 900 200 5700; 2 0 0 0];
        net.bus_name = { 'It''s {one}'; "50% ] two" };
        net.A = sparse(1, 2, 3);
        [PQ, PV, REF, NONE, BUS_I, BUS_TYPE, PD, QD, GS, BS, BUS_AREA, VM, ...
            VA, BASE_KV] = idx_bus;
        net.bus(:, [PD, QD]) = net.bus(:, [PD, QD]) / 1e3;
        define_constants;
        volts = net.bus(1, BASE_KV) * 1e3;
        net.branch(:, [BR_R BR_X]) = net.branch(:, [BR_R BR_X]) / (volts^2 / (net.baseMVA * 1e6));
        net.branch(end - 1, :) = [];
        net.gen(2, PMIN) = -2^2 + 14;
        if size(net.gen, 1) > 3
            if 1, net.gen(:, PMAX) = 0; end
        elseif ~true
            for k = 1:3, net.gen(end, PMAX) = unknown(k); end
        else
            net.gen(net.gen(:, GEN_BUS) == 3, GEN_STATUS) = 0;
        end
        return;
        net.baseMVA = 1;
        """;

    private const string Version1 = """
        function [baseMVA, bus, gen, branch, areas, gencost] = old
        baseMVA = 50;
        bus = [1 3 0 0 0 0 1 1 0 230 1 1.1 0.9; 2 2 0 0 0 0 1 1 0 230 1 1.1 0.9; 3 1 140 9 10 0 2 1 0 230 1 1.1 0.9];
        gen = [1 0 0 9 -9 1 50 1 200 0; 2 0 0 9 -9 1 50 1 200 10];
        branch = [1 3 0 0.1 0 80 0 0 0 0 1 80 1; 1 2 0 0.05 0 0 0 0 2 0 1 10 1; 2 3 0 0.1 0 0 0 0 0 0 1 70 1];
        areas = [1 1];
        gencost = [2 0 0 2 10 5 0 0 0 0; 1 0 0 3 10 300 40 900 200 5700];
        """;

    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    /// <summary>Two thirds of what bus 1 makes, and a third of bus 2's, pass the line of 80 MW: so 90 and 60 MW.</summary>
    [Fact]
    public void A_case_gives_its_dc_optimum()
    {
        string printed = Import(Case);
        string[] listed =
        [
            "isolated buses, with all that is at them: 4.",
            "gen that are out of service: 3.",
            "bus_name",
            "QD, VM, BASE_KV",
        ];
        Assert.All(listed, words => Assert.Contains(words, printed, StringComparison.Ordinal));
        RunResult run = Run();
        Near.Equal([90, 60], run.Column("thermal", "power [MW]"));
        Near.Equal(5 + 900 + 900 + 20 * 30, run.Objective);
    }

    [Theory]
    [InlineData(Case, "utf-16", "\r\n")]
    [InlineData(Case, "latin1", "\r")]
    [InlineData(Computed, "utf-8", "\r\n")]
    [InlineData(Version1, "utf-8", "\n")]
    public void Another_way_to_write_it_gives_the_same_tables(string text, string encoding, string newline)
    {
        string[] tables = ["buses", "branches", "generators", "tiers"];
        string[] Tables() => [.. tables.Select(name => File.ReadAllText(sandbox.PathOf($"case/{name}.csv")))];
        Import(Case);
        string[] expected = Tables();

        File.WriteAllText(sandbox.PathOf("other.m"), ("% é\n" + text).ReplaceLineEndings(newline), Encoding.GetEncoding(encoding));
        Assert.Equal("", sandbox.Hydro("import", "matpower", sandbox.PathOf("other.m"), "--out", sandbox.PathOf("case"), "--force").Error);
        Assert.Equal(expected, Tables());
    }

    [Fact]
    public void Constraints_of_the_users_own_are_listed() =>
        Assert.Contains("may change its optimum: A.", Import(Computed), StringComparison.Ordinal);

    /// <summary>
    /// Buses 1 and 2 share their angle, so each of the two equal lines carries 75 MW. Bus 1 is cheaper, and makes what its line and the
    /// switch can carry.
    /// </summary>
    [Theory]
    [InlineData("flow", 25, 100)]
    [InlineData("schedule", 25, 100)]
    [InlineData("flow", 0, 140)]
    public void A_branch_without_reactance_joins_the_angles_and_keeps_its_rating(string study, int rating, double cheapPower)
    {
        Import(Case.Replace("1 2 0 0.05 0 0 ", $"1 2 0 0 0 {rating} ", StringComparison.Ordinal));
        RunResult run = Run("--study", study);
        Near.Equal([cheapPower, 150 - cheapPower], run.Column("thermal", "power [MW]"));
        Near.Equal([75], run.Column("link", "flow [MW]", "Branch[1]"));
        Near.Equal([cheapPower - 75], run.Column("link", "flow [MW]", "Branch[2]"));
    }

    /// <summary>Equal marginal costs, 0.2 p = 10 + 0.1 (150 − p), give 83⅓ and 66⅔ MW.</summary>
    [Theory]
    [InlineData("0.1")]
    [InlineData("2")]
    public void A_quadratic_cost_is_within_the_stated_error(string percent)
    {
        string printed = Import(TwoUnits("2000 0", "2000 0", "2 0 0 3 0.1 0 0; 2 0 0 3 0.05 10 0"), "--cost-error", percent);
        double exact = 0.1 * Math.Pow(250.0 / 3, 2) + 0.05 * Math.Pow(200.0 / 3, 2) + 10 * 200.0 / 3;
        double stated = double.Parse(StatedError().Match(printed).Groups[1].Value, CultureInfo.InvariantCulture);
        double allowed = exact * double.Parse(percent, CultureInfo.InvariantCulture) / 100;
        Assert.InRange(Run().Objective, exact, exact + Math.Min(stated, allowed));
    }

    [Fact]
    public void The_tiers_of_any_convex_polynomial_keep_to_the_error_that_is_stated()
    {
        var random = new Random(1);
        for (int trial = 0; trial < 20; trial++)
        {
            double[] terms = [.. Enumerable.Range(0, 5).Select(k => random.Next(3) * random.NextDouble() * Math.Pow(100, 1 - k))];
            int min = random.Next(2) * random.Next(50);
            int max = min + random.Next(1, 900);
            string printed = Import(TwoUnits($"{max} {min}", "200 0", $"2 0 0 5 {string.Join(' ', terms.Reverse())}; 2 0 0 0"));
            double stated = StatedError().Match(printed) is { Success: true } found
                ? double.Parse(found.Groups[1].Value, CultureInfo.InvariantCulture)
                : 0;

            var unit = new WrittenTable(sandbox.PathOf("case"), "generators");
            var tiers = new WrittenTable(sandbox.PathOf("case"), "tiers");
            double[] prices = [unit[0, "cost"], .. tiers["cost"]];
            foreach (double power in Enumerable.Range(0, 101).Select(k => min + (max - min) * k / 100.0))
            {
                double variable = terms.Select((c, k) => k == 0 ? 0 : c * Math.Pow(power, k)).Sum();
                double steps = tiers["above"].Select((above, k) => (prices[k + 1] - prices[k]) * Math.Max(0, power - above)).Sum();
                double error = unit[0, "no_load_cost"] + prices[0] * power + steps - (terms[0] + variable);
                double allowed = power >= 0.05 * Math.Min(max, 150) ? Math.Min(stated, 0.001 * variable) : stated;
                Assert.InRange(error, -1e-6, allowed + 1e-6);
            }
        }
    }

    /// <summary>A load of 50 MW values its first 20 MW at 30 $/MWh and the rest at 5, so it takes 20 at a price of 10.</summary>
    [Fact]
    public void A_dispatchable_load_keeps_the_constant_of_its_cost()
    {
        string printed = Import(TwoUnits("Inf 0", "0 -50", "2 0 0 2 10 0; 1 0 0 3 -50 -750 -20 -600 0 0"));
        Assert.Contains("an infinite PMIN or PMAX is taken as 100,000 MW", printed, StringComparison.Ordinal);
        Near.Equal(10 * 170 - 600, Run().Objective);
    }

    /// <summary>To deliver 150 MW and the fixed loss of 2, with 5 % lost, 160 MW are sent.</summary>
    [Fact]
    public void A_dc_line_has_its_losses_and_its_price()
    {
        string text = TwoUnits("200 0", "200 0", "2 0 0 2 10 0; 2 0 0 2 90 0")
            .Replace("0 0 0 0 1 -360", "0 0 0 0 0 -360", StringComparison.Ordinal);
        Import(text + "mpc.dcline = [1 2 1 0 0 0 0 1 1 0 500 0 0 0 0 2 0.05];\nmpc.dclinecost = [2 0 0 2 3 0];");
        Near.Equal(160 * (10 + 3), Run().Objective);
    }

    [Theory]
    [InlineData("3 1 140", "3 1 14O", "(7,9)", "'14O' is not a number")]
    [InlineData("3 1 140", "3 1 NaN", "(7,9)", "PD is not a number")]
    [InlineData("3 1 140 9", "3 1 140", "(7,5)", "has 12 numbers, where others have 13")]
    [InlineData("1 3 0 0.1 ", "1 7 0 0.1 ", "(16,7)", "There is no bus 7")]
    [InlineData("1, 200, 10", "1, 200, 210", "(12,36)", "No power lies between")]
    [InlineData("40 900", "4 900", "(24,20)", "rising order")]
    [InlineData("mpc.bus_name", "mpc.branch(:, 4) = scale(1);\nmpc.bus_name", "(27,20)", "cannot compute 'scale'")]
    [InlineData("mpc.bus_name", "mpc = toggle_reserves(mpc, 'on');\nmpc.bus_name", "(27,7)", "savecase")]
    [InlineData("mpc.bus_name", "for k = 1:3\nend\nmpc.bus_name", "(27,1)", "'for' statements")]
    [InlineData("mpc.bus_name", "%{\nmpc.bus_name", "(27,1)", "never closed")]
    [InlineData("];\nmpc.gen =", "mpc.gen =", "(4,11)", "never closed")]
    [InlineData("mpc.bus_name", "x = ones(1e5, 1e5);\nmpc.bus_name", "(27,5)", "A matrix may have")]
    [InlineData("mpc.gencost", "mpc.costs", "", "no mpc.gencost")]
    public void A_bad_file_is_refused_at_its_fault(string good, string bad, string place, string message)
    {
        string path = sandbox.Write("in.m", Case.ReplaceLineEndings("\n").Replace(good, bad, StringComparison.Ordinal));
        CommandResult result = sandbox.Hydro("import", "matpower", path, "--out", sandbox.PathOf("case"));
        Assert.Equal((1, false), (result.ExitCode, Directory.Exists(sandbox.PathOf("case"))));
        Assert.StartsWith($"in.m{place}: error", result.Error, StringComparison.Ordinal);
        Assert.Contains(message, result.Error, StringComparison.Ordinal);
    }

    /// <summary>A load of 150 MW at bus 2, and a unit at each bus with its PMAX and PMIN.</summary>
    private static string TwoUnits(string first, string second, string costs) =>
        $"""
            mpc.baseMVA = 100;
            mpc.bus = [1 3 0 0 0 0 1 1 0 230 1 1.1 0.9; 2 1 150 0 0 0 1 1 0 230 1 1.1 0.9];
            mpc.gen = [1 0 0 0 0 1 100 1 {first}; 2 0 0 0 0 1 100 1 {second}];
            mpc.branch = [1 2 0.01 0.1 0 0 0 0 0 0 1 -360 360];
            mpc.gencost = [{costs}];

            """;

    [GeneratedRegex(@"at most (\S+) \$/h above")]
    private static partial Regex StatedError();

    private string Import(string text, params string[] options)
    {
        string path = sandbox.Write("in.m", text);
        CommandResult result = sandbox.Hydro(["import", "matpower", path, "--out", sandbox.PathOf("case"), "--force", .. options]);
        Assert.Equal("", result.Error);
        return result.Out;
    }

    private RunResult Run(params string[] options) => sandbox.RunFile(sandbox.PathOf("case/case.hydro"), options);
}
