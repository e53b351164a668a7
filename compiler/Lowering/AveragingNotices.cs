using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using static HydroDsl.Compiler.Diagnostics.NoticeText;

namespace HydroDsl.Compiler.Lowering;

/// <summary>Says where data is finer than the steps that it is averaged over.</summary>
internal sealed class AveragingNotices(LoweringContext context)
{
    /// <summary>A deviation within the steps below this share of the data's size is passed over. For a limit, any counts.</summary>
    private const double DataTolerance = 0.02;

    private const double LimitTolerance = 1e-5;

    /// <summary>The outcomes of one attribute are mostly alike in form, and there may be thousands.</summary>
    private const int MostOutcomesTried = 3;

    private bool IsHtcoor => context.Study.Variant == "htcoor";

    public void Add(Entity entity, string name)
    {
        foreach (AttributeSpec attribute in entity.Kind.Attributes.Where(attribute => attribute.Shape is Shape.PerStage or Shape.PerStep))
        {
            // An htcoor study keeps the load's duration curve.
            if (IsHtcoor && attribute.Name == "load")
                continue;
            bool perStep = attribute.Shape == Shape.PerStep;
            double tolerance = attribute.Name == "availability" ? LimitTolerance : DataTolerance;
            IEnumerable<Data?> versions = context.OverridesOf(new Slot(entity, attribute.Name)).Take(MostOutcomesTried);
            if (versions.Prepend(entity.Get(attribute.Name) as Data).Any(data => IsAveraged(data, perStep, tolerance)))
                Report(name, $"'{attribute.Name}'", perStep, entity.SiteOf(attribute.Name).Span);
        }

        // Availability has been reported, and so have the limits that it scales.
        foreach (Bound bound in entity.Bounds.Where(bound => !entity.Has("availability") || !Service.IsDerated(bound)))
            Add(name, bound, perStep: !bound.Variable.IsStock || Reservoirs.BalancesEveryStep(entity, context.Study));
        foreach (Entity child in entity.Body.Children)
            Add(child, name);
    }

    public void Add(string name, Bound bound, bool perStep)
    {
        if (IsAveraged(bound.Lower, perStep, LimitTolerance) || IsAveraged(bound.Upper, perStep, LimitTolerance))
            Report(name, $"limit on '{bound.Variable.Name}'", perStep, bound.Site.Span);
    }

    /// <summary>The variance within a step is the mean of the squares less the square of the mean.</summary>
    private bool IsAveraged(Data? data, bool perStep, double tolerance)
    {
        if (data is RandomData random)
            return random.Draws.Drawn.Take(MostOutcomesTried).Any(outcome => IsAveraged(random.In(outcome), perStep, tolerance));
        if (data is not Series series || (series.Level == Level.Stage && (series.Blocks == 1 || !IsHtcoor)))
            return false;
        double[] means = context.BySteps(series, ModelUnits.Plain, perStep);
        double[] squares = context.BySteps(Series.Combine([series], default, x => x[0] * x[0]), ModelUnits.Plain, perStep);
        double variance = squares.Zip(means, (square, mean) => Math.Max(0, square - mean * mean)).Sum();
        return variance > tolerance * tolerance * squares.Sum();
    }

    private void Report(string name, string subject, bool perStep, TextSpan at)
    {
        string text;
        if (IsHtcoor || !perStep)
        {
            text = $"The {subject} of {Names} varies within a stage, and only its mean over the stage is used. To follow it, use shorter stages.";
        }
        else if (context.Case.Horizon.HasBlocks)
        {
            text = $"The {subject} of {Names} varies within a load block, and only its mean over the block is used. Hours fill the blocks "
                + "by load, not by price or any other data. To follow it, give the horizon a 'resolution' instead of blocks.";
        }
        else
        {
            text = $"The {subject} of {Names} varies within a step, and only its mean over the step is used. "
                + "To follow it, give the horizon a finer 'resolution'.";
        }
        context.Notices.Add(name, at, text);
    }
}
