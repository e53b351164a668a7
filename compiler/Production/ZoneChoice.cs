using System.Globalization;
using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Production.Fitting;
using HydroDsl.Compiler.Sampling;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Production;

namespace HydroDsl.Compiler.Production;

/// <summary>
/// Chooses and fits the forms of Santos and Finardi, which follow a plant's operating zones: ch, uch, pch, pwl1 and pwl2.
/// </summary>
internal sealed class ZoneChoice(StudyContext context, FormRequest request, Hydrology hydrology, OperatingRanges ranges)
{
    /// <summary>Leaves the choice between pwl1 and pwl2 to the paper's rule.</summary>
    private const string AnyPiecewiseLinear = "pwl";

    // By that rule, storage matters to a plant that has more than a share of the hydro capacity, and whose power it can change by
    // more than another share.
    private const double LargeShareOfCapacity = 0.05;
    private const double LargeEffectOfStorage = 0.02;

    private const double DefaultPlaneTolerance = 0.005;
    private const double DefaultPieceTolerance = 0.03;

    public static readonly string[] Forms = [.. ZoneFit.Forms, AnyPiecewiseLinear];

    private double? hydroCapacity;

    /// <summary>The form of a plant with units, if the case asks for none.</summary>
    public Form FitDefault(Entity plant) =>
        context.KeepsIntegers
            ? Fit(plant, AnyPiecewiseLinear, "it has units, and this form keeps out of their forbidden zones")
            : Fit(plant, ZoneFit.ConvexHull, "it has units, and by sharing time between their zones a plant reaches the hull");

    /// <param name="form">One of <see cref="Forms"/>.</param>
    public Form Fit(Entity plant, string form, string reason)
    {
        OperatingRange[] stages = ranges.Of(plant);
        var (reach, effect) = StorageEffect(plant, stages[0]);
        if (form == AnyPiecewiseLinear)
        {
            hydroCapacity ??= context.Case.OfKind(Kinds.Hydro).Sum(CapacityOf);
            double share = CapacityOf(plant) / hydroCapacity.Value;
            bool storageMatters = share > LargeShareOfCapacity && effect > LargeEffectOfStorage;
            form = storageMatters ? ZoneFit.LinearInFlowAndStorage : ZoneFit.LinearInFlow;
            reason += $"; it has {Percent(share)} of the hydro capacity, and its storage can change its power by {Percent(effect)}";
        }

        if (Machines.CommitmentSetsPower(plant))
            return FitRunningSets(plant, stages, form, referenceStorage: reach.Middle, reason);

        ZoneFit[] fits = FitStages(plant, stages, form, referenceStorage: reach.Middle);
        ZoneFit shown = fits.MaxBy(fit => fit.Zones.Length)!;
        string zones = DescribeZones(shown, form);
        if (form == ZoneFit.ConvexHull)
        {
            PlaneFit[] hulls = Array.ConvertAll(fits, fit => new PlaneFit(new PlaneSet(fit.Hull), Factor: 1, fit.Ceiling, Error: default));
            string summary = $"{form} ({Phrase.Count(shown.Hull.Length, "plane")}; {zones})";
            return new PlaneForm(hulls, Group: null, Error: default, reason) { ZoneSummary = summary };
        }

        if (!context.KeepsIntegers)
            reason += "; it is relaxed, since only a commitment study keeps a plant on one piece";
        string pieces = Phrase.Count(shown.Pieces.Length, "piece");
        return new PieceForm(PiecesOf(fits, stages), Error: default, reason) { ZoneSummary = $"{form} ({pieces}; {zones})" };
    }

    private static string Percent(double share) => $"{(100 * share).ToString("0.##", CultureInfo.InvariantCulture)} %";

    private static PieceSet[] PiecesOf(ZoneFit[] fits, OperatingRange[] stages) =>
        [.. fits.Zip(stages, (fit, stage) => new PieceSet(fit.Pieces, stage.Storage.Low, stage.Storage.High))];

    private static string DescribeZones(ZoneFit fit, string form)
    {
        static string Flow(double flow) => Phrase.Number(Math.Round(flow, 3));
        string Describe(Window zone, ZoneError error)
        {
            string text = $"{Flow(zone.Low)} to {Flow(zone.High)} m3/s, error {Percent(error.Above)}";
            return form == ZoneFit.HullOfEachZone ? $"{text} above and {Percent(error.Below)} below" : text;
        }

        return string.Join(", ", fit.Zones.Zip(fit.Errors, Describe));
    }

    /// <summary>Times and costs may have other machines run than the best for a flow, so each set of them is fitted apart.</summary>
    private RunningSetForm FitRunningSets(Entity plant, OperatingRange[] stages, string form, double referenceStorage, string reason)
    {
        List<RunningPieces> sets = [];
        double maxError = 0;
        foreach (RunningSet running in RunningSet.All(Machines.GroupsOf(plant).Select(Machines.CountOf)))
        {
            OperatingRange[] whileRunning = Array.ConvertAll(stages, stage => stage with { Running = running });
            ZoneFit[] fits = FitStages(plant, whileRunning, form, referenceStorage);
            sets.Add(new RunningPieces(running, PiecesOf(fits, stages)));
            maxError = fits.SelectMany(fit => fit.Errors).Select(error => error.Above).Append(maxError).Max();
        }

        string pieces = Phrase.Count(sets.Sum(set => set.Stages.Max(stage => stage.Pieces.Length)), "piece");
        string summary = $"{form} ({pieces} for {Phrase.Count(sets.Count, "set")} of running machines; error up to {Percent(maxError)})";
        return new RunningSetForm([.. sets], $"{reason}; its power depends on which machines run") { ZoneSummary = summary };
    }

    /// <summary>Every stage is fitted over all the storages of the horizon, so stages whose limits and levels agree share a fit.</summary>
    private ZoneFit[] FitStages(Entity plant, OperatingRange[] stages, string form, double referenceStorage)
    {
        var storage = new Window(stages.Min(stage => stage.Storage.Low), stages.Max(stage => stage.Storage.High));
        double planeTolerance = request.StatedTolerance ?? DefaultPlaneTolerance;
        double pieceTolerance = request.StatedTolerance ?? DefaultPieceTolerance;
        bool levelsVary = new PlantPhysics(plant).DistinctStages > 1;

        Dictionary<(int Stage, double MaxFlow, double MaxPower), ZoneFit> known = [];
        var fits = new ZoneFit[stages.Length];
        foreach (var (t, stage) in stages.Index())
        {
            var key = (levelsVary ? t : 0, stage.MaxFlow, stage.MaxPower);
            if (!known.ContainsKey(key))
                known.Add(key, new ZoneFit(stage with { Storage = storage }, form, referenceStorage, planeTolerance, pieceTolerance));
            fits[t] = known[key];
        }
        return fits;
    }

    /// <summary>In MW. A plant that nothing limits counts for none.</summary>
    private double CapacityOf(Entity plant)
    {
        double InStage(OperatingRange stage)
        {
            if (double.IsFinite(stage.MaxPower))
                return stage.MaxPower;
            bool isLimited = double.IsFinite(stage.Function.MaxTurbine[0]) || PlantPhysics.HasCurves(plant);
            return isLimited ? stage.Power(stage.Storage.High, stage.MaxFlow) : 0;
        }

        return ranges.Of(plant).Max(InStage);
    }

    /// <summary>
    /// The storages that turbining in full, or storing all that can come, reaches over the horizon, and the share by which that changes
    /// the full output (the paper's equation 65).
    /// </summary>
    private (Window Reach, double Effect) StorageEffect(Entity plant, OperatingRange first)
    {
        if (!Reservoirs.HasStorage(plant) || plant.Get("forebay") is not CurveValue)
            return (default, 0);
        Window limits = PlantPhysics.StorageLimits(plant);
        double initial = OperatingRanges.InitialStorage(plant);
        double volumePerFlow = ModelUnits.PerHour(ModelUnits.Flow) * context.Horizon.StepHours.Sum(steps => steps.Sum());
        double ownInflow = hydrology.Gain(plant).Average(draws => draws.Max());
        double fromUpstream = context.Case.Rivers.Above(plant).Sum(other => ranges.Of(other).Max(stage => stage.MaxFlow));
        double lowest = Math.Max(limits.Low, initial - volumePerFlow * first.MaxFlow);
        double highest = Math.Min(limits.High, initial + volumePerFlow * Math.Max(0, ownInflow + fromUpstream));

        double FullOutput(double storage) => first.UnlimitedPower(storage, first.MaxFlow);
        double effect = FullOutput(initial) > 0 ? (FullOutput(highest) - FullOutput(lowest)) / FullOutput(initial) : 0;
        return (new Window(lowest, highest), effect);
    }
}
