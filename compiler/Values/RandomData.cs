using HydroDsl.Compiler.Time;

namespace HydroDsl.Compiler.Values;

/// <summary>Which of a study's outcomes each stage may draw.</summary>
/// <param name="ByStage">Indices of outcomes, or <see cref="Base"/>.</param>
internal sealed record Draws(Timeline Timeline, int Outcomes, int[][] ByStage)
{
    /// <summary>The draw of a stage that keeps the base data.</summary>
    public const int Base = -1;

    /// <summary>The outcomes that some stage draws.</summary>
    public int[] Drawn { get; } = [.. ByStage.SelectMany(draws => draws).Distinct()];
}

/// <summary>
/// Data that follows the outcome, since it was computed from data that the scenarios set. Whatever must be settled in advance,
/// such as the range of a fit, uses its <see cref="Envelope(Data, bool)"/>.
/// </summary>
/// <param name="byOutcome">An outcome that leaves it unchanged has the very object <paramref name="baseData"/>.</param>
internal sealed class RandomData(Draws draws, Data baseData, Data[] byOutcome) : Data(baseData.Measure)
{
    public Draws Draws => draws;

    public Data Base => baseData;

    public override double Lowest => Possible.Min(data => data.Lowest);

    public override double Highest => Possible.Max(data => data.Highest);

    private Data[] Possible => field ??= [.. draws.Drawn.Select(In).Distinct()];

    /// <summary>The data in an outcome, whether it is random or not.</summary>
    public static Data In(Data data, int outcome) => data is RandomData random ? random.In(outcome) : data;

    /// <summary>At every time, the highest or lowest value of any outcome that can be drawn then.</summary>
    public static Data Envelope(Data data, bool upper) => data is RandomData random ? random.Envelope(upper) : data;

    /// <summary>Applies a function to operands in each outcome of those that are random.</summary>
    public static RandomData Map(Data[] operands, Func<Data[], Data> function)
    {
        Draws draws = operands.OfType<RandomData>().First().Draws;
        Data[] baseOperands = Array.ConvertAll(operands, operand => In(operand, Draws.Base));
        Data baseResult = function(baseOperands);
        var results = new Data[draws.Outcomes];
        for (int outcome = 0; outcome < results.Length; outcome++)
        {
            Data[] own = Array.ConvertAll(operands, operand => In(operand, outcome));
            results[outcome] = own.SequenceEqual(baseOperands) ? baseResult : function(own);
        }
        return new RandomData(draws, baseResult, results);
    }

    public Data In(int outcome) => outcome == Draws.Base ? baseData : byOutcome[outcome];

    public override Data With(Measure other) => Map([this], data => data[0].With(other));

    private Data Envelope(bool upper)
    {
        // For each distinct datum, 1 in the stages that may draw it and 0 in the others.
        Dictionary<Data, double[]> isDrawn = [];
        foreach (var (stage, outcomes) in draws.ByStage.Index())
        {
            foreach (Data data in outcomes.Select(In))
            {
                isDrawn.TryAdd(data, new double[draws.ByStage.Length]);
                isDrawn[data][stage] = 1;
            }
        }

        Func<double, double, double> widen = upper ? Math.Max : Math.Min;
        Data envelope = new Quantity(upper ? double.NegativeInfinity : double.PositiveInfinity);
        foreach (var (data, stages) in isDrawn)
        {
            Data mask = stages.Contains(0.0) ? new Series(draws.Timeline, Level.Stage, 1, stages, default) : new Quantity(1);
            envelope = Series.Combine([envelope, data, mask], Measure, x => x[2] > 0 ? widen(x[0], x[1]) : x[0]);
        }
        return envelope;
    }
}
