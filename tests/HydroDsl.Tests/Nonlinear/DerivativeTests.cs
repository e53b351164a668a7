using HydroDsl.Cli;
using HydroDsl.Cli.Hosting;
using HydroDsl.Cli.Shell;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime;
using HydroDsl.Runtime.Modeling.Algebra;
using HydroDsl.Runtime.Modeling.Production;
using HydroDsl.Runtime.Studies.Common;

namespace HydroDsl.Tests.Nonlinear;

public sealed class DerivativeTests
{
    private static readonly Operation[] Operations =
    [
        .. Enum.GetValues<Operation>().Where(operation => operation is >= Operation.Add and <= Operation.Interpolate),
    ];

    /// <summary>Asserts that a function's gradient is that of its values.</summary>
    internal static void MatchesDifferences(IDifferentiable function, double[] x)
    {
        var gradient = new double[x.Length];
        var scratch = new double[x.Length];
        function.Evaluate(x, gradient);
        foreach (var (a, value) in x.Index())
        {
            double step = 1e-6 * Math.Max(1, Math.Abs(value));
            double At(double moved) => function.Evaluate([.. x[..a], moved, .. x[(a + 1)..]], scratch);
            Near.Equal((At(value + step) - At(value - step)) / (2 * step), gradient[a], 1e-5);
        }
    }

    [Fact]
    public void The_derivative_of_a_random_formula_matches_finite_differences()
    {
        var random = new Random(7);
        int compared = 0;
        for (int trial = 0; trial < 3000; trial++)
        {
            Formula f = RandomFormula(random, 3);
            double[] x = [0.5 + 2 * random.NextDouble(), 0.5 + 2 * random.NextDouble()];
            int k = trial % 2;
            double At(double step) => f.Evaluate(k == 0 ? [x[0] + step, x[1]] : [x[0], x[1] + step]);
            double left = (At(0) - At(-1e-6)) / 1e-6;
            double right = (At(1e-6) - At(0)) / 1e-6;

            // Poles and corners have no derivative to compare with.
            bool isSmooth = Math.Abs(At(0)) < 1e3 && Math.Abs(left - right) < 1e-4;
            bool isDefined = f.Operands.All(operand => double.IsFinite(operand.Evaluate(x)));
            if (!isSmooth || !isDefined)
                continue;
            Near.Equal((left + right) / 2, Derivatives.Of(f, k)?.Evaluate(x) ?? 0, 1e-5);
            compared++;
        }
        Assert.InRange(compared, 2000, 3000);
    }

    [Fact]
    public void The_generated_derivatives_of_plants_and_pumps_match_finite_differences()
    {
        string source =
            File.ReadAllText(Path.Combine(Repository.Root, "examples", "pumped.hydro"))
            + """

                hydro Odd {
                  storage in 2 .. 30 hm3; initial = 50 %; final >= 50 %; turbine <= 100 m3/s; spill_raises_tailrace = false; head_loss = 3 %
                  forebay(v as km3) as m = interpolate(v, [0, 0.008, 0.03], [60, 70, 75]) + 1.5^(100 * v)
                  tailrace(d as cfs) as m = max(10, 8 + d / 900) + min(d, 2000) / (d + 500)
                  productivity(h as m) as kW/cfs = polynomial(h, [1, 0.2, 1e-4])
                }
                """;
        var model = new Cases().Check(source).Lower("schedule");
        string cache = Path.Combine(AppContext.BaseDirectory, "model-cache");
        var host = new Host(TextWriter.Null, TextWriter.Null, default) { CacheFolder = cache };
        CurvedRow[] curves = StudyRun.Dry(ModelLoader.Load(model, host), model.Data, new RunOptions()).Stages[0].Curves;
        var random = new Random(3);
        double Within(double low, double high) => low + (high - low) * random.NextDouble();

        Assert.Equal(5 * 12, curves.Length);
        foreach (IDifferentiable function in curves.Select(curve => curve.Function))
        {
            double[] storages = [Within(6, 12), Within(6, 12), Within(-3, 3), Within(-3, 3)];
            double[] flows = function is PumpPower ? [Within(5, 90)] : [Within(5, 100), Within(1, 50)];
            MatchesDifferences(function, [.. flows, .. storages]);
        }
    }

    private static Formula RandomFormula(Random random, int depth)
    {
        Formula Number() => Formula.Constant(0.3 + 2 * random.NextDouble());
        Formula Positive(Formula formula) => new(Operation.Max, [formula, Number()]);

        if (depth == 0 || random.Next(6) == 0)
        {
            int leaf = random.Next(3);
            return leaf < 2 ? Formula.Argument(leaf) : Number();
        }

        Formula first = RandomFormula(random, depth - 1);
        Operation operation = Operations[random.Next(Operations.Length)];
        Formula[] rest = operation switch
        {
            Operation.Polynomial => [.. Enumerable.Range(0, random.Next(1, 5)).Select(_ => Number())],
            Operation.Interpolate => [Formula.Constant(0), Number(), Formula.Constant(3), Number(), Number(), Number()],
            Operation.Power => [RandomFormula(random, 0)],
            Operation.Divide or Operation.Mod => [Positive(RandomFormula(random, depth - 1))],
            _ => [RandomFormula(random, depth - 1)],
        };
        return new Formula(operation, [operation == Operation.Power ? Positive(first) : first, .. rest]);
    }
}
