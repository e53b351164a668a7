using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation.Temporal;

/// <summary>The functions of time on data that is known in advance. Their result is data too.</summary>
internal static class DataOverTime
{
    public static Data Apply(TimeFunction function, Data operand, TimeOptions options, Horizon horizon)
    {
        bool isLag = function is TimeFunction.Previous or TimeFunction.Change;
        bool isIntegrated = function == TimeFunction.Average || ModelUnits.IsRate(operand.Measure.Dimension);
        bool isByStage = operand is Quantity or Series { Level: Level.Stage };
        var periods = new Periods(horizon, bySteps: !isByStage || (!isLag && isIntegrated));
        double[] means = periods.Means(operand);
        return isLag ? Lag(function, means, operand.Measure, options, periods) : Sum(function, means, operand.Measure, options, periods);
    }

    private static Series Lag(TimeFunction function, double[] values, Measure measure, TimeOptions options, Periods periods)
    {
        double Earlier(int period) =>
            period >= options.Count ? values[period - options.Count] : options.Before![options.Count - 1 - period];
        if (function == TimeFunction.Previous)
            return periods.ToSeries(periods.Map(Earlier), measure);

        double SecondsBetweenMiddles(int period) =>
            ModelUnits.Hours.Scale * (periods.Hours(period) + periods.Hours(Math.Max(0, period - 1))) / 2;
        double[] changes = periods.Map(period => (values[period] - Earlier(period)) / SecondsBetweenMiddles(period));
        return periods.ToSeries(changes, new Measure(measure.Dimension / ModelUnits.Hours.Dimension));
    }

    /// <summary>Each window's value holds throughout it, and a period in which one closes has that one's.</summary>
    private static Data Sum(TimeFunction function, double[] values, Measure measure, TimeOptions options, Periods periods)
    {
        bool isIntegral = function == TimeFunction.Total && ModelUnits.IsRate(measure.Dimension);
        double Weight(TimeWindow window, int period)
        {
            double hours = window.Overlap(periods.Edges[period], periods.Edges[period + 1]);
            if (function == TimeFunction.Average)
                return hours / window.Hours;
            return isIntegral ? hours * ModelUnits.Hours.Scale : hours / periods.Hours(period);
        }

        Measure result = isIntegral ? new Measure(measure.Dimension * ModelUnits.Hours.Dimension) : measure;
        var byPeriod = new double[periods.Count];
        foreach (TimeWindow window in options.Windows.Reverse())
        {
            int first = periods.After(window.From);
            int count = periods.Before(window.To) - first + 1;
            double sum = Enumerable.Range(first, count).Sum(period => Weight(window, period) * values[period]);
            if (!options.Repeats)
                return new Quantity(sum, result);
            Array.Fill(byPeriod, sum, first, count);
        }
        return periods.ToSeries(byPeriod, result);
    }
}
