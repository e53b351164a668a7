using System.Globalization;
using HydroDsl.Compiler.Ir;
using HydroDsl.Runtime;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Execution;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Policies;
using LoweredModel = HydroDsl.Compiler.Ir.Model;

namespace HydroDsl.Tests.Solvers;

/// <summary>Prices lie between the finite differences of the whole problem, on random cases full of kinks.</summary>
public sealed class RandomPriceTests : IDisposable
{
    private static readonly int Systems = int.TryParse(Environment.GetEnvironmentVariable("HYDRO_TEST_SYSTEMS"), out int count) ? count : 2;

    private readonly InProcess hydro = new();

    public void Dispose() => hydro.Dispose();

    [Theory]
    [InlineData(1, "tree", false, false, false)]
    [InlineData(2, "markov", true, false, false)]
    [InlineData(3, "independent", false, true, false)]
    [InlineData(4, "tree", true, true, false)]
    [InlineData(5, "independent", false, false, true)]
    [InlineData(6, "tree", true, true, true)]
    public void Prices_of_dispatch_and_ddp_are_marginal_costs(int stream, string scenarios, bool withRisk, bool withTerminal, bool isHourly)
    {
        for (int k = 0; k < Systems; k++)
        {
            var system = new KinkedSystem(1000 * stream + k, scenarios, withRisk, withTerminal, isHourly);
            try
            {
                Check(system, withRisk, withTerminal, new RunOptions { Threads = 1, HighsOnly = k % 4 == 1 });
            }
            catch (Xunit.Sdk.XunitException e)
            {
                Assert.Fail($"System {k}: {e.Message}\n{e.StackTrace}\n{system.Source}");
            }
        }
    }

    /// <summary>What the prices say that one more unit in every node and step of a stage costs.</summary>
    private static double Expected(RunResult results, string table, string name, string column, int stage)
    {
        double Number(string text) => double.Parse(text, CultureInfo.InvariantCulture);
        var prices = results.Table(table).Where(row => row["name"] == name && row["stage"] == $"{stage}").ToLookup(row => row["scenario"]);
        double MeanIn(string scenario) => prices[scenario].Average(step => Number(step[column]));
        var scenarios = results.Table("scenario").Where(row => row["stage"] == $"{stage}");
        return scenarios.Sum(row => Number(row["probability"]) * Number(row["discount"]) * MeanIn(row["scenario"]));
    }

    private void Check(KinkedSystem system, bool withRisk, bool withTerminal, RunOptions options)
    {
        PolicyData? terminal = null;
        LoweredModel Lower(string study, params (string, string)[] settings)
        {
            LoweredModel model = InProcess.Lower(system.Source, study, settings);
            model.Data.Terminal = terminal;
            return model;
        }

        if (withTerminal)
            terminal = PolicyFile.Read(Path.Combine(hydro.Run(Lower("long")).Files.Folder, PolicyFile.Name));
        LoweredModel steps = Lower("steps");
        IModel code = InProcess.Load(steps);
        RunSummary reference = Runner.Run(code, steps.Data, options);
        if (reference.Status == RunStatus.Infeasible)
            return;
        double optimum = reference.Objective!.Value;
        double tolerance = 1e-8 * Math.Max(1e5, Math.Abs(optimum));
        List<RunResult> studies = [];
        foreach (string study in (string[])["whole", "nested"])
        {
            var (summary, results) = hydro.Run(Lower(study), options);
            Assert.Null(summary.Message);
            Assert.Empty(summary.Warnings);
            Assert.DoesNotMatch("at once|needless|'gap'", string.Concat(summary.Notes));
            Near.Equal(optimum, results.Objective, 1e-8);
            double gain = optimum - PriceProbe.Optimum(steps, code, results, system.Window);
            Assert.True(gain <= tolerance, $"Trading at the prices of {study} gains {gain}.");
            studies.Add(results);
        }
        if (withRisk)
            return;

        // The same through the language, which also tests the units, signs and weights of the results.
        const double Step = 0.01;
        int stage = 1 + system.Source.Length % system.Stages;
        double Change(string amount, double step)
        {
            LoweredModel moved = Lower("steps", ("at", $"{stage}"), (amount, step.ToString(CultureInfo.InvariantCulture)));
            return (Runner.Run(InProcess.Load(moved), moved.Data, options).Objective ?? double.PositiveInfinity) - optimum;
        }

        foreach (double step in (double[])[-Step, Step])
        {
            double byLoad = Change("load", step);
            double byWater = Change("water", step);
            double hours = step * KinkedSystem.StageHours;
            foreach (RunResult results in studies)
            {
                double price = Expected(results, "area", "A", "price [$/MWh]", stage);
                double waterValue = Expected(results, "hydro", "Upper", "water_value [$/hm3]", stage);
                Assert.True(byLoad >= hours * price - tolerance);
                Assert.True(byWater >= -0.0036 * hours * waterValue - tolerance);
            }
        }
    }
}
