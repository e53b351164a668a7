using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Audit;
using HydroDsl.Runtime.Results.Audit.Kinds;
using static HydroDsl.Runtime.Contract.ResultColumns;

[assembly: AuditRule<LagRule>("lag")]
[assembly: AuditRule<WindowRule>("window")]

namespace HydroDsl.Runtime.Results.Audit.Kinds;

/// <summary>The operand of a function of time is the sum of its terms.</summary>
internal abstract class TimeRule : KindRule
{
    public override void AddLimits(AuditedPart part)
    {
        StatedPart stated = StatedOf(part);
        ResultSum sum = BoundRules.SumOf(part.Sheet, stated.Terms ?? []).PlusData(part.Attribute(DataKeys.Constant));
        part.Equation(Topic.Bounds, "the operand", part.Result(Operand, -1).Plus(sum, BoundRules.MaskOf(part.Sheet, stated.Masks)));
    }

    protected static StatedPart StatedOf(AuditedPart part) =>
        part.Record.Stated ?? throw new MissingDataException($"the data of {part.Record.Name} has no terms");
}

/// <summary><c>previous</c> and <c>change</c>, worked out again from the operand's reported past.</summary>
internal sealed class LagRule : TimeRule
{
    public override void AddTotals(AuditedPart part)
    {
        StatedLag lag = StatedOf(part).Lag ?? throw new MissingDataException($"the data of {part.Record.Name} has no lag");
        int value = part.Column(Value);
        Given holds = part.Attribute(DataKeys.Holds, otherwise: 1);
        part.Book.Replays.Add(replay =>
        {
            Sample[] own = SamplesOf(replay, part.Id, lag);
            List<Sample> samples = [.. PastOf(replay, part.Id, lag, own[0].Hours), .. own];
            for (int k = 0; k < own.Length; k++)
            {
                int step = lag.BySteps ? k : replay.Steps - 1;
                if (replay.Value(holds, step) == 0)
                    continue;
                Sample now = own[k];
                Sample earlier = samples[k];
                double hours = lag.IsStock ? now.Hours : (now.Hours + earlier.Hours) / 2;
                double expected = lag.IsChange ? (now.Value - earlier.Value) / hours : earlier.Value;
                double size = Math.Max(Math.Abs(now.Value), Math.Abs(earlier.Value));
                replay.Tally.Check(Topic.Water, part.Id, "the value", Math.Abs(replay.Cell(value, step) - expected), size);
            }
        });
    }

    private static Sample[] SamplesOf(Replay replay, int part, StatedLag lag)
    {
        int operand = replay.Sheet.Column(part, Operand);
        double[] hours = replay.Sheet.Hours;
        Sample[] steps = [.. hours.Select((length, step) => new Sample(replay.Cell(operand, step), length))];
        if (lag.BySteps)
            return steps;
        double value = lag.TakesMeans ? steps.Sum(step => step.Value * step.Hours) / hours.Sum() : steps[^1].Value;
        return [new Sample(value, hours.Sum())];
    }

    /// <summary>As many periods before the stage as the lag looks back, the earliest first.</summary>
    private static IEnumerable<Sample> PastOf(Replay replay, int part, StatedLag lag, double ownHours)
    {
        List<Sample> latestFirst = [];
        while (latestFirst.Count < lag.Count && !replay.IsFirst)
        {
            replay = replay.Earlier;
            latestFirst.AddRange(Enumerable.Reverse(SamplesOf(replay, part, lag)));
        }

        // The period before the horizon is as long as the first one or, in a cycle, the last.
        double[] lastSteps = replay.Sheet.Data.Stages[^1].StepHours;
        double lastHours = lag.BySteps ? lastSteps[^1] : lastSteps.Sum();
        double hours = replay.Sheet.Data.Wrap is null ? ownHours : lastHours;
        latestFirst.AddRange((lag.Before ?? new double[lag.Count]).Select(value => new Sample(value, hours)));
        return latestFirst.Take(lag.Count).Reverse();
    }

    private readonly record struct Sample(double Value, double Hours);
}

/// <summary><c>total</c> and <c>average</c>, added up again over each window when it closes.</summary>
internal sealed class WindowRule : TimeRule
{
    private const double Tolerance = 1e-7;

    public override void AddTotals(AuditedPart part)
    {
        StatedPart stated = StatedOf(part);
        if (stated.Windows is not { } windows)
        {
            // A window's value throughout it must meet the window's own, which is the operand, when that closes.
            Given closes = BoundRules.MaskOf(part.Sheet, stated.Masks);
            part.Equation(Topic.Water, "the value", part.Result(Value, closes).Minus(part.Column(Operand)));
            return;
        }

        int value = part.Column(Value);
        double start = part.Sheet.Data.Stages.Take(part.Sheet.Stage).Sum(stage => stage.StepHours.Sum());
        double end = start + part.Sheet.Hours.Sum();
        foreach (double[] span in windows.Spans.Where(span => span[1] > start + Tolerance && span[1] < end + Tolerance))
        {
            int step = Array.FindLastIndex(SpansOf(part.Sheet, start), own => own.From < span[1] - Tolerance);
            part.Book.Replays.Add(replay =>
            {
                var (sum, size) = AddUp(replay, part.Id, windows, span, start);
                double divisor = windows.IsAverage ? span[1] - span[0] : 1;
                replay.Tally.Check(Topic.Water, part.Id, "the value", Math.Abs(replay.Cell(value, step) - sum / divisor), size / divisor);
            });
        }
    }

    /// <summary>When each step begins and ends. A load block is spread over its whole stage.</summary>
    private static (double From, double To)[] SpansOf(Sheet sheet, double start)
    {
        double[] hours = sheet.Hours;
        if (sheet.Data.Blocks.Length > 0)
            return Array.ConvertAll(hours, _ => (start, start + hours.Sum()));
        var spans = new (double From, double To)[hours.Length];
        for (int step = 0; step < spans.Length; step++)
        {
            double from = step == 0 ? start : spans[step - 1].To;
            spans[step] = (from, from + hours[step]);
        }
        return spans;
    }

    /// <param name="start">The hour at which the replay's stage begins.</param>
    private static (double Sum, double Size) AddUp(Replay replay, int part, StatedWindows windows, double[] span, double start)
    {
        double sum = 0;
        double size = 0;
        while (true)
        {
            int operand = replay.Sheet.Column(part, Operand);
            foreach (var (step, (from, to)) in SpansOf(replay.Sheet, start).Index())
            {
                double share = Math.Max(0, Math.Min(to, span[1]) - Math.Max(from, span[0])) / (to - from);
                bool isLeftOut = windows.CountsOncePerStage && step < replay.Steps - 1;
                double weight = windows.PerHour * replay.Sheet.Hours[step] ?? (isLeftOut ? 0 : 1);
                double amount = share * weight * replay.Cell(operand, step);
                sum += amount;
                size += Math.Abs(amount);
            }
            if (start < span[0] + Tolerance)
                return (sum, size);
            replay = replay.Earlier;
            start -= replay.Sheet.Hours.Sum();
        }
    }
}
