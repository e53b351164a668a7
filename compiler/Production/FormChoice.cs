using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Production.Fitting;
using HydroDsl.Compiler.Sampling;
using HydroDsl.Compiler.Schema;
using static HydroDsl.Compiler.Production.FormReport;

namespace HydroDsl.Compiler.Production;

/// <summary>Chooses and fits the form of every plant's production function: first for the groups, then for each plant on its own.</summary>
internal sealed class FormChoice
{
    private readonly StudyContext context;
    private readonly FormRequest request;
    private readonly Grouping grouping;
    private readonly ZoneChoice zones;
    private readonly Dictionary<Entity, Form> forms = [];

    public FormChoice(StudyContext context)
    {
        this.context = context;
        request = new FormRequest(context.Study);
        Hydrology = new Hydrology(context);
        Ranges = new OperatingRanges(context, Hydrology);
        grouping = new Grouping(context, request, Hydrology, Ranges);
        zones = new ZoneChoice(context, request, Hydrology, Ranges);

        Entity[] plants = [.. context.Case.OfKind(Kinds.Hydro)];
        Backed = plants.Where(PlantPhysics.UsesHead).ToLookup(plant => (plant.Get("tailrace") as ReservoirLevel)?.Plant);
        if (context.Traits.IsNonlinear || !Array.Exists(plants, MayWantGroup))
            return;

        // A group is complete only once every plant has been placed.
        Group[] groups = [.. plants.Select(grouping.Of).OfType<Group>().Distinct()];
        foreach (Group group in groups)
            Consider(group);
    }

    public Hydrology Hydrology { get; }

    public OperatingRanges Ranges { get; }

    /// <summary>For each reservoir, the plants whose tailrace it is.</summary>
    public ILookup<Entity?, Entity> Backed { get; }

    private string ToleranceText => $"the tolerance of {Percent(request.Tolerance)}";

    public Form Of(Entity plant)
    {
        if (forms.TryGetValue(plant, out Form? known))
            return known;
        forms[plant] = ChooseAlone(plant);
        return forms[plant];
    }

    private static string WhoAsks(Entity plant) => FormRequest.IsOwn(plant) ? "the plant asks for" : "the study asks for";

    private static string PlaceIn(Group group, Entity member)
    {
        if (member == group.First)
            return $"it leads its group, since {group.WhyFirst}";
        return group.Followers.Contains(member) ? $"its outflow follows that of {group.First.Name}" : "its outflow is data";
    }

    private bool MayWantGroup(Entity plant) => PlantPhysics.HasCurves(plant) || request.For(plant) == FormRequest.Multiplant;

    private Form ChooseAlone(Entity plant)
    {
        string asked = request.For(plant);
        bool hasCurves = PlantPhysics.HasCurves(plant);
        if (context.Traits.IsNonlinear && hasCurves && asked is FormRequest.Auto or FormRequest.Exact)
            return ExactForm.Of(plant, context.Horizon.Stages);

        bool areMachinesCommitted = Machines.AreCommitted(plant);
        if (areMachinesCommitted && !PlantPhysics.UsesHead(plant))
            return ExactConstant(plant, "; its committed machines keep it out of the forbidden zones");

        bool hasUnits = plant.Body.Children.Count > 0;
        if (hasCurves && ZoneChoice.Forms.Contains(asked))
            return zones.Fit(plant, asked, $"{WhoAsks(plant)} {asked}");
        if (hasUnits && asked == FormRequest.Auto)
            return zones.FitDefault(plant);

        bool wouldJoinGroup = asked == FormRequest.Multiplant || (asked == FormRequest.Auto && hasCurves);
        string? whyAlone = wouldJoinGroup ? grouping.WhyAlone(plant) : null;
        string remarks = whyAlone is null ? "" : $"; it is in no group, since {whyAlone}";
        if (hasUnits && !areMachinesCommitted)
            remarks += "; it ignores the forbidden zones";
        if (!hasCurves)
            return ExactConstant(plant, remarks);

        PlantFit[] fits = Array.ConvertAll(Ranges.Of(plant), range => new PlantFit(range));
        return asked switch
        {
            FormRequest.Auto => Cheapest(fits, remarks),
            FormRequest.Constant => FitConstant(fits) with { Reason = $"{WhoAsks(plant)} it" },
            _ => FitPlanes(fits) with { Reason = $"{WhoAsks(plant)} {(whyAlone is null ? "it" : "planes")}{remarks}" },
        };
    }

    /// <summary>The form of a plant whose power is in proportion to its turbined flow.</summary>
    private ConstantForm ExactConstant(Entity plant, string remarks)
    {
        if (!PlantPhysics.UsesHead(plant))
            return new ConstantForm(null, Error: default, $"its productivity does not depend on head, so this form is exact{remarks}");
        var physics = new PlantPhysics(plant);
        double PowerOfUnitFlow(int t) => physics.At(t, maxTurbine: 1, double.PositiveInfinity).Power(0, turbine: 1, 0, 0);
        string reason = $"its head does not depend on storage or flow, so this form is exact{remarks}";
        return new ConstantForm(context.ForEachStage(PowerOfUnitFlow), Error: default, reason);
    }

    /// <summary>The cheapest form within the tolerance, or else the nearest.</summary>
    private Form Cheapest(PlantFit[] fits, string remarks)
    {
        ConstantForm constant = FitConstant(fits);
        if (constant.Error.Share <= request.Tolerance)
            return constant with { Reason = $"it is the cheapest form, and within {ToleranceText}" };

        PlaneForm planes = FitPlanes(fits);
        string constantErrs = $"a constant productivity errs by {Percent(constant.Error.Share)}";
        if (planes.Error.Share <= request.Tolerance)
            return planes with { Reason = $"{constantErrs}, more than {ToleranceText}{remarks}" };

        string nearest = $"no form is within {ToleranceText}, and this one is nearest";
        if (planes.Error.Share < constant.Error.Share)
            return planes with { Reason = $"{nearest}: {constantErrs}{remarks}" };
        return constant with { Reason = $"{nearest}: ahpf errs by {Percent(planes.Error.Share)}" };
    }

    private static ConstantForm FitConstant(PlantFit[] byStage)
    {
        var lines = Array.ConvertAll(byStage, fit => fit.Constant());
        return new ConstantForm([.. lines.Select(line => line.Productivity)], FitError.Sum(lines.Select(line => line.Error)), Reason: "");
    }

    private PlaneForm FitPlanes(PlantFit[] byStage)
    {
        PlaneFit[] planes = Array.ConvertAll(byStage, fit => fit.Planes(Resolution.For(request.Tolerance)));
        return new PlaneForm(planes, Group: null, FitError.Sum(planes.Select(fit => fit.Error)), Reason: "");
    }

    private void Consider(Group group)
    {
        Entity[] members = [.. group.Members];
        Entity? asker = Array.Find(members, member => request.For(member) == FormRequest.Multiplant);
        if (asker is null)
            ConsiderUnasked(group, members);
        else if (members.Length > 1 || PlantPhysics.HasCurves(asker))
            Adopt(FitGroup(group), $"{(FormRequest.IsOwn(asker) ? asker.Name : "the study")} asks for it");
    }

    /// <summary>Under auto, a group is worth having only if it takes the place of several plants, and of some planes.</summary>
    private void ConsiderUnasked(Group group, Entity[] members)
    {
        if (members.Length == 1 || Array.TrueForAll(members, member => Of(member) is ConstantForm))
            return;
        PlaneForm form = FitGroup(group);
        double together = form.Error.Share;
        double apart = new FitError(members.Sum(member => Of(member).Error.Deviation), form.Error.Exact).Share;
        if (together > Math.Max(request.Tolerance, apart))
        {
            string remark = $"its group would err by {Percent(together)}, and the plants apart by {Percent(apart)}";
            foreach (Entity member in members)
                forms[member] = forms[member] with { Reason = $"{forms[member].Reason}; {remark}" };
            return;
        }
        string accuracy = together <= request.Tolerance ? $"within {ToleranceText}" : $"they would err by {Percent(apart)}";
        Adopt(form, $"a group is smaller than its plants apart, and {accuracy}");
    }

    private void Adopt(PlaneForm form, string reason)
    {
        Group group = form.Group!;
        foreach (Entity member in group.Members)
            forms[member] = form with { Reason = $"{reason}; {PlaceIn(group, member)}" };
    }

    private PlaneForm FitGroup(Group group)
    {
        PlaneFit[] fits = context.ForEachStage(t => FitGroup(group, t));
        return new PlaneForm(fits, group, FitError.Sum(fits.Select(fit => fit.Error)), Reason: "");
    }

    private PlaneFit FitGroup(Group group, int t)
    {
        List<DownstreamPlant> followers = [];
        foreach (Entity plant in group.Followers)
        {
            // A follower gets what the one above it does, its own gain, and the unregulated rivers that join it.
            double[]? above = followers.LastOrDefault()?.Offsets;
            Entity[] tributaries = [.. context.Case.Rivers.Above(plant).Where(Hydrology.ArrivesAsData)];
            double Offset(double gain, int draw) => gain + tributaries.Sum(side => Hydrology.Natural(side)[t][draw]) + (above?[draw] ?? 0);
            followers.Add(new DownstreamPlant(Ranges.Of(plant)[t], [.. Hydrology.Gain(plant)[t].Select(Offset)]));
        }
        OperatingRange? first = Hydrology.IsNatural(group.First) ? null : Ranges.Of(group.First)[t];
        OperatingRange[] natural = [.. group.Natural.Select(plant => Ranges.Of(plant)[t])];
        return GroupFit.Of(first, [.. followers], natural, Resolution.For(request.Tolerance));
    }
}
