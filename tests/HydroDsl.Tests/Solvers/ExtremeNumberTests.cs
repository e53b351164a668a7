using HydroDsl.Runtime;
using HydroDsl.Runtime.Execution;

namespace HydroDsl.Tests.Solvers;

/// <summary>A limit or a cost means the same in whatever size it is stated, in every solver.</summary>
public sealed class ExtremeNumberTests : IDisposable
{
    private readonly InProcess hydro = new();

    public static TheoryData<string, string> Solvers =>
        new()
        {
            { "dispatch {}", "auto" },
            { "ddp {}", "auto" },
            { "ddp {}", "highs" },
            { "sddp { iterations = 10 }", "auto" },
            { "commitment { formulation = plain; gap = 0 % }", "auto" },
            { "commitment { formulation = plain; gap = 0 % }", "scip" },
            { "nonlinear {}", "auto" },
        };

    public void Dispose() => hydro.Dispose();

    [Theory]
    [MemberData(nameof(Solvers))]
    public void A_scaled_constraint_binds_as_the_plain_one_does(string study, string solver) => AssertScalesAgree(study, solver);

    [IpoptFact]
    public void So_it_does_in_Ipopt() => AssertScalesAgree("nonlinear {}", "ipopt");

    [Theory]
    [MemberData(nameof(Solvers))]
    public void Costs_in_any_size_give_the_same_plan(string study, string solver)
    {
        RunResult plain = Solve(study, solver);
        foreach (double money in (double[])[1e-9, 1e12])
        {
            RunResult scaled = Solve(study, solver, money: money);

            Near.Equal(plain.Objective, scaled.Objective / money);
            Near.Equal(plain.Column("thermal", "power [MW]", "Dear").Sum(), scaled.Column("thermal", "power [MW]", "Dear").Sum(), 1e-4);
        }
    }

    [Fact]
    public void A_scaled_constraint_is_named_in_a_conflict_with_what_it_lacks()
    {
        var (summary, _) = hydro.Run(
            """
            horizon { stages = 1; step = 1 h }
            area A { load = 100 MW }
            for k in 1 .. 2 { thermal T[k] { power <= 100 MW; cost = 10 $/MWh } }
            constraint Tiny: 1e-13 * T[1].power + 1e-13 * T[2].power <= 5e-12 MW
            study s: dispatch {}
            """
        );

        Assert.Equal(RunStatus.Infeasible, summary.Status);
        Assert.Matches(@"Tiny.* 0\.000000000005 MW", string.Join('\n', summary.FindingTexts));
    }

    [Fact]
    public void A_factor_that_is_lost_beside_the_others_is_warned_of()
    {
        var (summary, _) = hydro.Run(
            """
            horizon { stages = 1; step = 1 h }
            area A { load = 100 MW }
            for k in 1 .. 2 { thermal T[k] { power <= 100 MW; cost = k * 10 $/MWh } }
            constraint Mixed: 1e-13 * T[1].power + T[2].power <= 50 MW
            study s: dispatch {}
            """
        );

        Assert.Contains("'power' of T[1] has a factor of 1E-13", Assert.Single(summary.Warnings), StringComparison.Ordinal);
    }

    private void AssertScalesAgree(string study, string solver)
    {
        foreach (bool isSoft in (bool[])[false, true])
        {
            RunResult plain = Solve(study, solver, isSoft: isSoft);

            // The limit leaves 50 MW to Dear. Passing it costs 20 $/MWh, which pays against Dear until Cheap is full.
            Near.Equal(isSoft ? 0 : 100, plain.Column("thermal", "power [MW]", "Dear").Sum(), 1e-4);
            foreach (double factor in (double[])[1e-13, 1e-8, 1e12])
                Near.Equal(plain.Objective, Solve(study, solver, factor, isSoft: isSoft).Objective);
        }
    }

    private RunResult Solve(string study, string solver, double factor = 2, double money = 1, bool isSoft = false)
    {
        string power = study.StartsWith("nonlinear", StringComparison.Ordinal)
            ? "forebay(v as hm3) as m = 100 + v; tailrace = 0 m; efficiency = 90 %"
            : "productivity = 1 MW/(m3/s)";
        string penalty = isSoft ? "penalty 20 * money / k" : "";
        string source = $$"""
            horizon { stages = 2; step = 1 h }
            let k = {{factor:R}}
            let money = {{money:R}} * 1 $/MWh
            area A { load = 100 MW }
            thermal Cheap { power <= 100 MW; cost = 10 * money }
            thermal Dear { power in 20 .. 150 MW; cost = 90 * money; commitment { no_load_cost = money * 30 MW } }
            hydro Lake { storage <= 1 hm3; initial = 0.1 hm3; final >= 0; turbine <= 30 m3/s; {{power}} }
            constraint Corridor: k * Cheap.power + k * Lake.power <= k * 50 MW {{penalty}}
            study s: {{study}}
            """;
        var options = new RunOptions
        {
            Threads = 1,
            HighsOnly = solver == "highs",
            UseScip = solver == "scip",
            UseIpopt = solver == "ipopt",
        };
        return hydro.Solve(source, options: options);
    }
}
