using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Sampling;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Thermal;

/// <summary>What is switched on and off: a thermal unit, or some like machines of a hydro plant.</summary>
/// <param name="commitment">The block that gives its times, its costs and its initial state.</param>
internal abstract class SwitchedUnit(Component plant, Entity commitment)
{
    /// <summary>In longer steps, a study that solves LPs takes <c>on</c> as the share of time, and times and ramps mean nothing.</summary>
    public const double MaxChronologicalStepHours = 24;

    /// <summary>Times that differ by less are the same.</summary>
    private const double HoursTolerance = 1e-9;

    /// <summary>The component that has its variables.</summary>
    public Component Plant => plant;

    public Entity Commitment => commitment;

    /// <summary>How many like units it stands for.</summary>
    public abstract int Count { get; }

    /// <summary>How many of them are on before the horizon.</summary>
    public abstract int InitiallyOn { get; }

    /// <summary>By step, how many of those no outage has stopped yet.</summary>
    public abstract int[] KeptOn { get; }

    /// <summary>Whether the study follows it from step to step.</summary>
    public bool IsChronological
    {
        get
        {
            Horizon horizon = plant.Context.Horizon;

            // Where the clock goes back, a day is an hour longer.
            double maxHours = MaxChronologicalStepHours + (horizon.Timeline.Clock?.Zone is null ? 0 : 1);
            bool hasShortSteps = horizon.StepHours.Max(steps => steps.Max()) <= maxHours;
            return !horizon.HasBlocks && (plant.Context.KeepsIntegers || hasShortSteps);
        }
    }

    /// <summary>The top-level entity that notices name.</summary>
    protected virtual string NoticeName => plant.Entity.Name;

    /// <summary>1 in the steps that begin less than a time after the switch that came before the horizon, and 0 in the others.</summary>
    /// <param name="time">As the case states it; null for none.</param>
    public static double[] SoonAfterInitialSwitch(StudyContext context, Entity commitment, double? time)
    {
        double[] hours = [.. context.Horizon.StepHours.SelectMany(steps => steps)];
        double span = ModelUnits.Hours.Express(time ?? 0);
        double atEnd = ModelUnits.Hours.Express(commitment.Number(DataKeys.InitialTime) ?? double.PositiveInfinity);
        var isSoon = new double[hours.Length];
        for (int t = 0; t < hours.Length; t++)
        {
            atEnd += hours[t];
            double atStart = atEnd - hours[t];
            isSoon[t] = atStart < span - HoursTolerance ? 1 : 0;
        }
        return isSoon;
    }

    /// <summary>Where one of the commitment's attributes is written, or else the block.</summary>
    public TextSpan SpanOf(string attribute) => commitment.SiteOf(attribute).Span;

    public void Notice(TextSpan at, string text) => plant.Context.Notices.Add(NoticeName, at, text);

    /// <summary>One of the commitment's attributes as data. One that is zero or not set is left out.</summary>
    public Expr Attribute(string attribute)
    {
        if (commitment.Get(attribute) is not Data or Data { Lowest: 0, Highest: 0 })
            return 0;
        return plant.DataOf(commitment, attribute, commitment.Kind.Attribute(attribute)!.Units[0], perStep: true);
    }

    /// <summary>Keeps a variable's earlier values, so that rows can read them across stages.</summary>
    /// <param name="initial">Its last value before the horizon.</param>
    /// <param name="hours">How far back; without it, only the last value.</param>
    public void Remember(VariableRef variable, double initial, Expr? hours = null)
    {
        Expr before = plant.ByStep($"initial_{variable.Name}", [initial], ModelUnits.Plain, SpanOf(DataKeys.InitialPower));
        plant.Body.Add(new Remember(variable, hours ?? 0, before, commitment.Site.Span));
    }

    /// <summary>The audit reads the case's own numbers, not the coefficients that were worked out from them.</summary>
    public void KeepForAudit(string key, Data data, Unit unit) =>
        plant.Record.Data[DataKeys.Commitment(key)] = plant.Context.Sample(data, unit, perStep: true);

    /// <summary>Keeps those of some attributes that the commitment sets.</summary>
    public void KeepForAudit(string[] attributes)
    {
        foreach (string attribute in attributes)
        {
            if (commitment.Get(attribute) is Data data)
                KeepForAudit(attribute, data, commitment.Kind.Attribute(attribute)!.Units[0]);
        }
    }
}
