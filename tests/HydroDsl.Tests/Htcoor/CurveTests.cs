using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Production;
using HydroDsl.Runtime.Studies.Htcoor;
using HydroDsl.Tests.Nonlinear;

namespace HydroDsl.Tests.Htcoor;

/// <summary>The convolution, and the functions that stand for it.</summary>
public sealed class CurveTests
{
    [Fact]
    public void The_convolution_of_a_uniform_load_has_its_known_energies()
    {
        const int Steps = 50_000;
        double[] loads = [.. Enumerable.Range(0, Steps).Select(k => 500 + 500 * (k + 0.5) / Steps)];
        var load = new LoadDuration([.. Enumerable.Repeat(1.0, Steps)], loads);
        Generator[] units = [new(400, 0.05), new(300, 0.08), new(250, 0.1), new(200, 0.1)];
        double[] served = [0, .. Convolution.Served(load, units)];
        var (emergency, loss) = Convolution.Of(units).Shortage(load);

        Near.Equal([277400, 175959.2, 69740.55, 16266.33], [.. served.Zip(served.Skip(1), (before, after) => 730 * (after - before))]);
        Near.Equal(8133.92, 730 * emergency);
        Near.Equal(65.179, 730 * loss, 1e-5);
    }

    [Fact]
    public void Capacities_without_a_common_step_match_the_enumeration_of_outages()
    {
        var random = new Random(5);
        for (int trial = 0; trial < 10; trial++)
        {
            var fleet = Fleet.Random(random, 7, 1200);
            double[] loads = [.. Enumerable.Range(0, 40).Select(_ => 400 + 600 * random.NextDouble())];
            double[] exact = fleet.Enumerate(loads);
            Generator[] units = Array.ConvertAll(fleet.Units, unit => new Generator(unit.Capacity, unit.OutageRate));
            double[] served = Convolution.Served(new LoadDuration([.. loads.Select(_ => 1.0)], loads), units);

            Near.Equal([.. served.Select((_, j) => exact[..(j + 1)].Sum() / loads.Length)], served, 1e-5);
        }
    }

    [Theory]
    [InlineData(20, 100, new[] { 70.0, 70, 40 })]
    [InlineData(20, 35, new[] { 75.0, 65, 40 })]
    [InlineData(-10, 35, new[] { 110.0, 90, 70 })]
    public void Peak_shaving_levels_the_highest_loads_within_the_capacity(double energy, double capacity, double[] left)
    {
        LoadDuration shaved = new LoadDuration([1, 1, 1], [40, 110, 90]).Shaved(energy, capacity);
        LoadDuration expected = new([1, 1, 1], left);

        Assert.All(Enumerable.Range(0, 120), power => Near.Equal(expected.Above(power).Energy, shaved.Above(power).Energy));
    }

    [Fact]
    public void A_power_energy_curve_rises_is_convex_and_is_smooth_at_its_joint()
    {
        var random = new Random(11);
        double Within(double low, double high) => low + (high - low) * random.NextDouble();
        for (int trial = 0; trial < 500; trial++)
        {
            double duration = Within(0.8, 1);
            double top = Within(100, 20_000);
            double end = Within(0.2, 0.99) * duration * top;
            double loss = Math.Pow(10, Within(-4, 0));
            var curve = new PowerEnergyCurve(new(Within(0.05, 0.95), Within(0.05, 0.99), Within(0.05, 0.99)), duration, end, top, loss);
            double[] powers = [.. Enumerable.Range(0, 101).Select(k => curve.PowerAt(end * k / 100))];
            double[] rises = [.. powers.Zip(powers.Skip(1), (a, b) => b - a)];
            double joint = curve.Energies.P0.Value;
            double step = 1e-11 * end;

            Near.Equal([0, top], [powers[0], powers[^1]]);
            Assert.All(rises, rise => Assert.True(rise > 0));
            Assert.All(rises.Zip(rises.Skip(1)), pair => Assert.True(pair.Second >= pair.First * (1 - 1e-9)));
            Near.Equal(1 / duration, (curve.PowerAt(joint) - curve.PowerAt(joint - step)) / step, 1e-3);
            Near.Equal(1 / duration, (curve.PowerAt(joint + step) - curve.PowerAt(joint)) / step, 1e-3);
            Assert.All(powers.Index(), point => Near.Equal(end * point.Index / 100, curve.EnergyAt(point.Item).Energy.Value, 1e-9));
            if (loss < 0.9 * (end - joint) / (top - curve.Powers.P0.Value))
                Near.Equal(loss, curve.EnergyAt(top * (1 - 1e-12)).Duration);
        }
    }

    [Theory]
    [InlineData(0.3, -2, 4)]
    [InlineData(0.9, 1.5, 7)]
    public void Cardano_finds_the_root_within_the_curve(double root, double second, double third)
    {
        double pairs = root * second + root * third + second * third;
        Near.Equal(root, Cubic.Cardano(-(root + second + third), pairs, -root * second * third), 1e-12);
        Near.Equal(root, Cubic.Cardano(-root, third, -root * third), 1e-12);
    }

    [Fact]
    public void The_fit_of_a_shortage_recovers_its_three_numbers()
    {
        static Observation At(double guaranteed, double idle) => new(guaranteed, idle, 2.2 * idle * idle / (guaranteed + 50) + 3, 1);
        Observation[] seen = [.. Enumerable.Range(0, 25).Select(k => At(25 * (k / 5), 10 * (k % 5)))];
        var (a, b, c) = ShortageFit.Of(seen, 0, 100);

        Near.Equal([2.2, -50, 3], [a, b, c]);
    }

    [Fact]
    public void The_derivatives_of_the_covering_match_finite_differences()
    {
        var random = new Random(2);
        var units = Fleet.Random(random, 6, 1000).Units;
        Supplier[] suppliers = [.. units.Select((unit, j) => new Supplier(j, j, new(unit.Capacity, unit.OutageRate), unit.Cost))];
        var data = new IntervalData([1, 2, 3, 2], [1100, 950, 800, 600], 300);
        var interval = new FittedInterval(data, suppliers, 1000, (0, 300), isRandom: true);
        double[] bands = [.. suppliers.Select((_, j) => interval.FullBand(j))];
        interval.Fit(new Operation(100, bands, [0, 0, 0, 0, 110, 0, 0], 200), isNear: true);
        for (int trial = 0; trial < 200; trial++)
        {
            double guaranteed = 300 * random.NextDouble();
            double mean = 100 * random.NextDouble();
            DerivativeTests.MatchesDifferences(new CurveEnergy(interval), [1300 * random.NextDouble(), guaranteed]);
            DerivativeTests.MatchesDifferences(new EmergencyEnergy(interval), [guaranteed, 400 * random.NextDouble()]);
            DerivativeTests.MatchesDifferences(new PseudoUnits(300), [300 - guaranteed, mean, mean + 100 * random.NextDouble()]);
        }
    }

    [Fact]
    public void The_mean_level_of_a_quartic_is_its_integral()
    {
        double[] c = [400, 0.05, -2e-5, 6e-9, -7e-13];
        double Integral(double v) => c.Select((k, n) => k * Math.Pow(v, n + 1) / (n + 1)).Sum();

        var level = new Level(new Curve((v, _) => Curves.Polynomial(v, c)), null);
        Near.Equal((Integral(2300) - Integral(500)) / 1800, level.Mean(1400, 1800).Value, 1e-13);
    }
}
