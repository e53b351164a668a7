using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Thermal;

/// <summary>A committed unit's limits in each step <c>t</c> of the horizon, in MW, from which its coefficients are worked out.</summary>
internal sealed class UnitLimits
{
    /// <summary>Times that differ by less are the same.</summary>
    private const double HoursTolerance = 1e-9;

    private readonly Component plant;
    private readonly Entity commitment;

    /// <summary>The maximum as the case states it, which availability may take below the minimum.</summary>
    private readonly double[] available;
    private readonly double[] inService;
    private readonly double startPower;
    private readonly double stopPower;

    public UnitLimits(Component plant, Entity commitment)
    {
        this.plant = plant;
        this.commitment = commitment;
        Hours = [.. plant.Context.Horizon.StepHours.SelectMany(steps => steps)];
        MinPower = PowerLimit(upper: false);
        available = PowerLimit(upper: true);
        MaxPower = [.. available.Zip(MinPower, Math.Max)];
        inService = plant.Context.BySteps(Service.During(plant.Entity, new Quantity(1)), ModelUnits.Plain);
        InitialPower = Stated(DataKeys.InitialPower, ModelUnits.Power) ?? 0;
        startPower = Stated(DataKeys.StartPower, ModelUnits.Power) ?? double.MaxValue;
        stopPower = Stated(DataKeys.StopPower, ModelUnits.Power) ?? double.MaxValue;
    }

    /// <summary>The length of each step.</summary>
    public double[] Hours { get; }

    public double[] MinPower { get; }

    /// <summary>While the unit cannot reach its minimum it is off, so its maximum is taken to be that minimum.</summary>
    public double[] MaxPower { get; }

    /// <summary>The output before the horizon.</summary>
    public double InitialPower { get; }

    public bool IsInitiallyOn => InitialPower > 0;

    public IEnumerable<int> Steps => Enumerable.Range(0, Hours.Length);

    /// <summary>Whether its minimum up time is longer than any step.</summary>
    public bool StaysOnForTwoSteps => Stated(DataKeys.MinUp, ModelUnits.Hours) > Hours.Max() + HoursTolerance;

    /// <summary>The step before, which for the first is the last on a cyclic horizon, and otherwise taken to be like itself.</summary>
    public int Previous(int t)
    {
        if (t > 0)
            return t - 1;
        return plant.Context.Horizon.IsCyclic ? Hours.Length - 1 : 0;
    }

    public double PreviousMinPower(int t) => MinPower[Previous(t)];

    public double PreviousMaxPower(int t) => Math.Max(MaxPower[Previous(t)], t == 0 ? InitialPower : 0);

    /// <summary>Whether too little of it is available for its minimum.</summary>
    public bool IsUnavailable(int t) => Comparison.Order(available[t], MinPower[t]) < 0;

    public bool IsOut(int t) => IsUnavailable(t) || inService[t] == 0;

    /// <summary>The most output in a step in which it starts.</summary>
    public double StartLimit(int t) => Math.Min(MaxPower[t], startPower);

    /// <summary>The most output in the step before, if it stops in this one. An outage at the start stops it from any output.</summary>
    public double StopLimit(int t) => t == 0 && IsOut(0) ? PreviousMaxPower(t) : Math.Min(PreviousMaxPower(t), stopPower);

    /// <summary>How far the start-up limit is below the maximum.</summary>
    public double StartGap(int t) => MaxPower[t] - StartLimit(t);

    /// <summary>How far the shut-down limit is below the maximum of the step before.</summary>
    public double StopGap(int t) => PreviousMaxPower(t) - StopLimit(t);

    /// <summary>The greater of the maxima in a step and the one before.</summary>
    public double MaxPowerAround(int t) => Math.Max(MaxPower[t], PreviousMaxPower(t));

    /// <summary>Whether a start-up or shut-down limit is below the unit's maximum power in some step.</summary>
    public bool IsEverBelowMaxPower(Func<int, double> limit) => Steps.Any(t => limit(t) < MaxPower[t]);

    /// <summary>By step, how far a ramp lets the output move from the middle of the step before; null if it is not set.</summary>
    public double[]? Ramp(string attribute)
    {
        if (commitment.Get(attribute) is not Data ramp)
            return null;
        double[] perHour = plant.Context.BySteps(ramp, ModelUnits.Ramp);
        return [.. perHour.Select((rate, t) => rate * (Hours[t] + Hours[Previous(t)]) / 2)];
    }

    /// <summary>By step, how far the output above the minimum may rise; null if no ramp can bind.</summary>
    public double[]? BindingRise() => IfBinding(Ramp(DataKeys.RampUp)?.Select((change, t) => change - MinPowerChange(t)).ToArray());

    /// <summary>By step, how far the output above the minimum may fall; null if no ramp can bind.</summary>
    public double[]? BindingFall() => IfBinding(Ramp(DataKeys.RampDown)?.Select((change, t) => change + MinPowerChange(t)).ToArray());

    private double? Stated(string attribute, Unit unit) => commitment.Number(attribute) is { } value ? unit.Express(value) : null;

    /// <summary>The hard limit on one side. If it depends on the outcome, the widest.</summary>
    private double[] PowerLimit(bool upper)
    {
        Data limit = BoundBinder.Tightest(plant.BoundsOf(ResultColumns.Power), upper) ?? Quantity.Zero;
        return plant.Context.BySteps(RandomData.Envelope(limit, upper), ModelUnits.Power);
    }

    private double MinPowerChange(int t) => MinPower[t] - PreviousMinPower(t);

    private double[]? IfBinding(double[]? change) => change is not null && Steps.Any(t => change[t] < LargestChange(t)) ? change : null;

    /// <summary>The most that the output of a running unit could change from the step before, without a ramp.</summary>
    private double LargestChange(int t)
    {
        double lowest = Math.Min(MinPower[t], PreviousMinPower(t));
        if (t == 0 && IsInitiallyOn)
            lowest = Math.Min(lowest, InitialPower);
        return MaxPowerAround(t) - lowest;
    }
}
