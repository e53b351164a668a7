using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Sampling;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;
using static HydroDsl.Compiler.Diagnostics.NoticeText;

namespace HydroDsl.Compiler.Lowering.Notices;

/// <summary>Says where data is finer than the steps that it is averaged over.</summary>
internal sealed class AveragingNotices(StudyContext context)
{
    /// <summary>A deviation within the steps below this share of the data's size is passed over.</summary>
    private const double DataTolerance = 0.02;

    /// <summary>For a limit, any deviation beyond rounding counts.</summary>
    private const double LimitTolerance = 1e-5;

    /// <summary>The outcomes of one attribute are mostly alike in form, and there may be thousands.</summary>
    private const int MaxOutcomesTried = 3;

    /// <param name="name">That of the top-level entity.</param>
    public void Add(Entity entity, string name)
    {
        foreach (AttributeSpec attribute in entity.Kind.Attributes.Where(attribute => attribute.Shape is Shape.PerStage or Shape.PerStep))
            AddAttribute(entity, name, attribute);

        // Availability has been reported, and so have the limits that it scales.
        foreach (Bound bound in entity.Bounds.Where(bound => !entity.Has("availability") || !Service.IsDerated(bound)))
            Add(
                name,
                bound,
                perStep: !bound.Variable.IsStock || bound.Variable.Pace is not null || Reservoirs.BalancesEveryStep(entity, context.Study)
            );
        foreach (Entity child in entity.Body.Children)
            Add(child, name);
    }

    public void Add(string name, Bound bound, bool perStep)
    {
        if (IsAveraged(bound.Lower, perStep, LimitTolerance) || IsAveraged(bound.Upper, perStep, LimitTolerance))
            context.Notices.Add(name, bound.Site.Span, TextFor($"limit on '{bound.Variable.Name}'", perStep));
    }

    private void AddAttribute(Entity entity, string name, AttributeSpec attribute)
    {
        // An htcoor study keeps the load's duration curve.
        if (context.IsHtcoor && attribute.Name == DataKeys.Load)
            return;
        bool perStep = attribute.Shape == Shape.PerStep;
        double tolerance = attribute.Name == "availability" ? LimitTolerance : DataTolerance;
        IEnumerable<Data?> inOutcomes = context.OverridesOf(new Slot(entity, attribute.Name)).Take(MaxOutcomesTried);
        IEnumerable<Data?> versions = inOutcomes.Prepend(entity.Get(attribute.Name) as Data);
        if (versions.Any(data => IsAveraged(data, perStep, tolerance)))
            context.Notices.Add(name, entity.SiteOf(attribute.Name).Span, TextFor($"'{attribute.Name}'", perStep));
    }

    private bool IsAveraged(Data? data, bool perStep, double tolerance)
    {
        if (data is RandomData random)
            return random.Draws.Drawn.Take(MaxOutcomesTried).Any(outcome => IsAveraged(random.In(outcome), perStep, tolerance));
        if (data is not Series series)
            return false;
        bool mergesBlocks = context.IsHtcoor && series.Blocks != 1;
        if (series.Level == Level.Stage && !mergesBlocks)
            return false;

        // The variance within a step is the mean of the squares less the square of the mean.
        double[] means = context.BySteps(series, ModelUnits.Plain, perStep);
        double[] squares = context.BySteps(Series.Combine([series], default, x => x[0] * x[0]), ModelUnits.Plain, perStep);
        double variance = squares.Zip(means, (square, mean) => Math.Max(0, square - mean * mean)).Sum();
        return variance > tolerance * tolerance * squares.Sum();
    }

    private string TextFor(string subject, bool perStep)
    {
        if (context.IsHtcoor || !perStep)
        {
            return $"The {subject} of {Names} varies within a stage, and only its mean over the stage is used. "
                + "To follow it, use shorter stages.";
        }
        if (context.Horizon.HasBlocks)
        {
            return $"The {subject} of {Names} varies within a load block, and only its mean over the block is used. Hours fill the blocks "
                + "by load, not by price or any other data. To follow it, give the horizon a 'resolution' instead of blocks.";
        }
        return $"The {subject} of {Names} varies within a step, and only its mean over the step is used. "
            + "To follow it, give the horizon a finer 'resolution'.";
    }
}
