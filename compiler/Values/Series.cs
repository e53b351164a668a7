using HydroDsl.Compiler.Time;

namespace HydroDsl.Compiler.Values;

/// <summary>
/// Data that varies in time, at the finest level of anything it was computed from. Averaging over steps comes last,
/// so a product of hourly series is the mean of the hours' products.
/// </summary>
/// <param name="blocks">1, or the number of load blocks if it differs between them.</param>
/// <param name="values">By slice of the level, then by block.</param>
internal sealed class Series(Timeline timeline, Level level, int blocks, double[] values, Measure measure) : Data(measure)
{
    public Timeline Timeline => timeline;

    public Level Level => level;

    public int Blocks => blocks;

    public double[] Values => values;

    public override double Lowest => values.Min();

    public override double Highest => values.Max();

    public override string Sort => $"a series, each value {Measure}";

    /// <summary>Applies a function to operands at every time. The result is a series if any operand is.</summary>
    public static Data Combine(Data[] operands, Measure measure, Func<double[], double> function)
    {
        if (Array.Exists(operands, operand => operand is RandomData))
            return RandomData.Map(operands, certain => Combine(certain, measure, function));
        Series[] varying = [.. operands.OfType<Series>()];
        if (varying.Length == 0)
            return new Quantity(function(Array.ConvertAll(operands, operand => operand.Lowest)), measure);

        Timeline timeline = varying[0].Timeline;
        Level level = varying.Max(series => series.Level);
        int blocks = varying.Max(series => series.Blocks);
        Slices slices = timeline.SlicesOf(level);
        var point = new double[operands.Length];
        var values = new double[slices.Count * blocks];
        for (int i = 0; i < values.Length; i++)
        {
            int slice = i / blocks;
            int block = i % blocks;
            for (int k = 0; k < point.Length; k++)
                point[k] = operands[k] is Series series ? series.At(slices.Within(series.Level, slice), block) : operands[k].Lowest;
            values[i] = function(point);
        }
        return new Series(timeline, level, blocks, values, measure);
    }

    public static Data Combine(Data a, Data b, Measure measure, Func<double, double, double> function)
    {
        if (a is Quantity x && b is Quantity y)
            return new Quantity(function(x.Number, y.Number), measure);
        return Combine([a, b], measure, point => function(point[0], point[1]));
    }

    public static Data Negated(Data data) => Combine([data], data.Measure, point => -point[0]);

    /// <summary>How many numbers a series holds; 1 for any other data.</summary>
    public static int CountOf(Data data) => data is Series series ? series.Values.Length : 1;

    public static bool AreEqual(Data a, Data b) => a == b || Combine(a, b, default, (x, y) => x == y ? 0 : 1).Highest == 0;

    public double At(int slice, int block) => blocks == 1 ? values[slice] : values[slice * blocks + block];

    /// <summary>The stage in which one of <see cref="Values"/> lies.</summary>
    public int StageOf(int index) => timeline.SlicesOf(level).Within(Level.Stage, index / blocks);

    public override Data With(Measure other) => new Series(timeline, level, blocks, values, other);
}
