using CsCheck;

namespace HydroDsl.Tests.Studies;

/// <summary>The extensive form is the reference: it shares no algorithm with the decompositions.</summary>
public sealed class AgreementTests
{
    private static readonly int Systems = int.TryParse(Environment.GetEnvironmentVariable("HYDRO_TEST_SYSTEMS"), out int count) ? count : 6;

    [Theory]
    [InlineData("independent", false)]
    [InlineData("independent", true)]
    [InlineData("markov", false)]
    [InlineData("markov", true)]
    [InlineData("tree", false)]
    [InlineData("tree", true)]
    [InlineData("par", false)]
    [InlineData("par", true)]
    public void Dispatch_ddp_and_sddp_agree_on_random_systems(string scenarios, bool withRisk)
    {
        var stream = new PCG((uint)scenarios.Length, withRisk ? 1UL : 2UL);
        for (int k = 0; k < Systems; k++)
        {
            int seed = Gen.Int[0, int.MaxValue].Generate(stream, null, out _);
            string source = RandomSystem.Write(seed, scenarios, withRisk);
            try
            {
                Compare(source, withRisk, solver: k % 6 == 5 ? "highs" : "auto");
            }
            catch (Xunit.Sdk.XunitException e)
            {
                Assert.Fail($"System {k}: {e.Message}\n{e.StackTrace}\n{source}");
            }
        }
    }

    private static void Compare(string source, bool withRisk, string solver)
    {
        using var sandbox = new Sandbox();
        RunResult Run(string study) => sandbox.Run(source, "--study", study, "--solver", solver, "--threads", "1");
        RunResult whole = Run("whole");
        double largestPart = whole.Summary.GetProperty("costs").EnumerateObject().Max(part => Math.Abs(part.Value.GetDouble()));
        double scale = Math.Max(1, largestPart);
        foreach (RunResult nested in new[] { Run("multi"), Run("single") })
        {
            Near.Equal(whole.Objective, nested.Objective);
            Near.Equal(whole.Objective, nested.Bound);
            Assert.All(nested.Column("convergence", "bound [$]"), bound => Assert.True(bound <= whole.Objective + 1e-8 * scale));
            if (!withRisk)
                Near.Equal(nested.Objective / scale, nested.Number("expected_cost") / scale, 1e-8);
        }
        Near.Equal(whole.Objective, Run("sampled").Bound);

        // A risk measure is never below the mean.
        double riskPremium = whole.Objective - whole.Number("expected_cost");
        Assert.InRange(riskPremium, -1e-8 * scale, withRisk ? double.PositiveInfinity : 1e-8 * scale);
    }
}
