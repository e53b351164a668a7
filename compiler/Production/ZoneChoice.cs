using System.Globalization;
using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Lowering;
using HydroDsl.Compiler.Production.Fitting;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Production;

namespace HydroDsl.Compiler.Production;

/// <summary>A form that follows a plant's operating zones: off, or on one piece.</summary>
/// <param name="Stages">By stage.</param>
internal sealed record PieceForm(PieceSet[] Stages, FitError Error, string Reason) : Form(Error, Reason);

/// <summary>Chooses and fits the forms of Santos and Finardi: ch, uch, pch, pwl1 and pwl2.</summary>
internal sealed class ZoneChoice(LoweringContext context, OperatingRanges ranges)
{
    public static readonly string[] Forms = ["ch", "uch", "pch", "pwl", "pwl1", "pwl2"];

    /// <summary>By the paper's rule, storage matters to a plant above this share of the hydro capacity whose power it can change by more than this.</summary>
    private const double LargeShare = 0.05, LargeEffect = 0.02;

    private const double PlaneTolerance = 0.005, PieceTolerance = 0.03;

    private double? capacity;

    /// <summary>The form, and its name with its size and errors.</summary>
    public (Form Form, string Choice) Fit(Entity plant, string asked, string reason)
    {
        OperatingRange[] stages = ranges.Of(plant);
        var storage = new Window(stages.Min(stage => stage.Storage.Low), stages.Max(stage => stage.Storage.High));
        var (reach, effect) = Reach(plant, stages[0]);
        if (asked == "pwl")
        {
            double share = CapacityOf(plant) / (capacity ??= context.Case.OfKind(Kinds.Hydro).Sum(CapacityOf));
            asked = share > LargeShare && effect > LargeEffect ? "pwl2" : "pwl1";
            reason += $"; it has {Percent(share)} of the hydro capacity, and its storage can change its power by {Percent(effect)}";
        }

        // Stages whose limits and levels agree share a fit.
        double? tolerance = context.Study.Number("hpf_tolerance");
        bool varies = new PlantPhysics(plant).DistinctStages > 1;
        Dictionary<(int, double, double), ZoneFit> known = [];
        ZoneFit[] fits = [.. stages.Select((stage, t) => known.TryGetValue((varies ? t : 0, stage.MaxFlow, stage.Function.MaxPower[0]), out ZoneFit? fit) ? fit
            : known[(varies ? t : 0, stage.MaxFlow, stage.Function.MaxPower[0])] =
                new ZoneFit(stage with { Storage = storage }, asked, reach.Middle, tolerance ?? PlaneTolerance, tolerance ?? PieceTolerance))];

        ZoneFit shown = fits.MaxBy(fit => fit.Zones.Length)!;
        string zones = string.Join(", ", shown.Zones.Zip(shown.Errors, (zone, error) =>
            $"{Phrase.Number(Math.Round(zone.Low, 3))} to {Phrase.Number(Math.Round(zone.High, 3))} m3/s, error {Percent(error.Above)}{(asked == "pch" ? $" above and {Percent(error.Below)} below" : "")}"));
        if (asked == "ch")
            return (new PlaneForm([.. fits.Select(fit => new PlaneFit(new PlaneSet(fit.Hull), 1, fit.Ceiling, default))], null, default, reason), $"ch ({Phrase.Count(shown.Hull.Length, "plane")}; {zones})");
        reason += context.Study.Variant == "commitment" ? "" : "; it is relaxed, since only a commitment study keeps a plant on one piece";
        PieceSet[] sets = [.. fits.Zip(stages, (fit, stage) => new PieceSet(fit.Pieces, stage.Storage.Low, stage.Storage.High))];
        return (new PieceForm(sets, default, reason), $"{asked} ({Phrase.Count(shown.Pieces.Length, "piece")}; {zones})");
    }

    private static string Percent(double share) => $"{(100 * share).ToString("0.##", CultureInfo.InvariantCulture)} %";

    private double CapacityOf(Entity plant) => ranges.Of(plant).Max(stage => double.IsFinite(stage.Function.MaxPower[0]) ? stage.Function.MaxPower[0]
        : double.IsFinite(stage.Function.MaxTurbine[0]) || PlantPhysics.HasCurves(plant) ? stage.Power(stage.Storage.High, stage.MaxFlow) : 0);

    /// <summary>The storages that turbining in full, or storing all that can come, reaches over the horizon, and equation 65: what that changes the full output by.</summary>
    private (Window Reach, double Effect) Reach(Entity plant, OperatingRange first)
    {
        if (!Reservoirs.HasStorage(plant) || plant.Get("forebay") is not CurveValue)
            return (default, 0);
        Window limits = PlantPhysics.StorageLimits(plant);
        double initial = ModelUnits.Volume.Express(Reservoirs.Initial(plant)!.Number), volume = ModelUnits.PerHour(ModelUnits.Flow) * context.Case.Horizon.StepHours.Sum(steps => steps.Sum());
        double inflow = context.Forms.Hydrology.Gain(plant).Average(draws => draws.Max()) + context.Case.Rivers.Above(plant).Sum(other => ranges.Of(other).Max(stage => stage.MaxFlow));
        var reach = new Window(Math.Max(limits.Low, initial - volume * first.MaxFlow), Math.Min(limits.High, initial + volume * Math.Max(0, inflow)));
        double Full(double storage) => first.Function.Unlimited(storage, first.MaxFlow, 0, first.Below.Middle);
        return (reach, Full(initial) > 0 ? (Full(reach.High) - Full(reach.Low)) / Full(initial) : 0);
    }
}
