using System.Globalization;
using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Lowering;
using HydroDsl.Compiler.Production.Fitting;
using HydroDsl.Compiler.Schema;

namespace HydroDsl.Compiler.Production;

/// <summary>How a plant's power enters the LP.</summary>
/// <param name="Error">Summed over the stages.</param>
internal abstract record Form(FitError Error, string Reason);

/// <param name="Productivity">By stage; null if it is the case's own.</param>
internal sealed record ConstantForm(double[]? Productivity, FitError Error, string Reason) : Form(Error, Reason);

/// <param name="Fits">By stage.</param>
/// <param name="Group">Null for one plant's planes in its turbined flow and spill.</param>
internal sealed record PlaneForm(PlaneFit[] Fits, Group? Group, FitError Error, string Reason) : Form(Error, Reason);

/// <summary>Chooses and fits the form of every plant's production function.</summary>
internal sealed class FormChoice
{
    private const double DefaultTolerance = 0.005;

    private readonly LoweringContext context;
    private readonly double tolerance;
    private readonly Grouping grouping;
    private readonly ZoneChoice zones;
    private readonly Dictionary<Entity, string> zoned = [];
    private readonly Dictionary<Entity, Form> forms = [];

    public FormChoice(LoweringContext context)
    {
        (this.context, tolerance, Hydrology) = (context, context.Study.Number("hpf_tolerance") ?? DefaultTolerance, new Hydrology(context));
        Ranges = new OperatingRanges(context, Hydrology);
        grouping = new Grouping(context, Hydrology, Ranges, plant => Asked(plant) is not ("auto" or "multiplant"));
        zones = new ZoneChoice(context, Ranges);
        Entity[] plants = [.. context.Case.OfKind(Kinds.Hydro)];
        Backed = plants.Where(PlantPhysics.UsesHead).ToLookup(plant => (plant.Get("tailrace") as ReservoirLevel)?.Plant);
        if (!NonlinearRules.IsNonlinear(context.Study) && Array.Exists(plants, plant => PlantPhysics.HasCurves(plant) || Asked(plant) == "multiplant"))
        {
            foreach (Group group in plants.Select(grouping.Of).OfType<Group>().Distinct().ToArray())
                Consider(group);
        }
    }

    public Hydrology Hydrology { get; }

    public OperatingRanges Ranges { get; }

    /// <summary>For each reservoir, the plants whose tailrace it is.</summary>
    public ILookup<Entity?, Entity> Backed { get; }

    public Form Of(Entity plant) => forms.GetValueOrDefault(plant) ?? (forms[plant] = Alone(plant));

    /// <summary>Records a plant's form, with its size and error.</summary>
    public void Explain(Entity plant)
    {
        static string Span(IEnumerable<double> values, string format) =>
            string.Join(" to ", new[] { values.Min(), values.Max() }.Select(x => x.ToString(format, CultureInfo.InvariantCulture)).Distinct());
        string Size(PlaneForm form) => $"{Span(form.Fits.Select(fit => (double)fit.Planes.Planes.Length), "0")} plane{(form.Fits.All(fit => fit.Planes.Planes.Length == 1) ? "" : "s")}, "
            + $"factor {Span(form.Fits.Select(fit => fit.Factor), "0.####")}, error {Percent(form.Error.Share)}";
        Form chosen = Of(plant);
        context.Explain(plant.Name, "hpf", chosen switch
        {
            _ when zoned.TryGetValue(plant, out string? choice) => choice,
            ExactForm => "exact",
            PlaneForm { Group: null } form => $"ahpf ({Size(form)})",
            PlaneForm form when form.Group.First == plant => $"multiplant ({string.Join(" + ", form.Group.Members.Select(member => member.Name))}; {Size(form)})",
            PlaneForm form => $"multiplant (in the group of {form.Group.First.Name})",
            _ => PlantPhysics.HasCurves(plant) ? $"constant (error {Percent(chosen.Error.Share)})" : "constant",
        }, chosen.Reason);
        if (chosen is not ExactForm && PlantPhysics.UsesHead(plant) && plant.Get("tailrace") is ReservoirLevel level)
        {
            context.Explain(
                plant.Name,
                "tailrace",
                $"the level of {level.Plant.Name} in the middle of its range",
                "the form has no term for another plant's storage; its error and the exact power count it");
            context.Notices.Add(plant.Name, plant.SiteOf("tailrace").Span, $"The tailrace of {NoticeText.Names} is taken at the middle of the "
                + "range of the reservoir below. A nonlinear study follows its level.");
        }
        AddNotices(plant, chosen);
    }

    private void AddNotices(Entity plant, Form chosen)
    {
        if (chosen.Error.Share > tolerance)
        {
            context.Notices.Add(plant.Name, plant.SiteOf("hpf").Span, $"The linear form of the power of {NoticeText.Names} errs by more than "
                + $"'hpf_tolerance', {Percent(tolerance)}. See deviation.csv; a nonlinear study uses the exact function.");
        }
        if (plant.Body.Children is [var machines, ..] && context.Study.Variant != "commitment")
        {
            context.Notices.Add(plant.Name, machines.Site.Span, $"The forbidden zones of {NoticeText.Names} are relaxed, so it may be planned "
                + "at flows that no set of its machines can pass. A commitment study keeps out of them.");
        }
    }

    private static string Percent(double share) => $"{(100 * share).ToString(share < 1e-4 ? "0.####" : "0.##", CultureInfo.InvariantCulture)} %";

    private static FitError Sum(IEnumerable<FitError> errors) => errors.Aggregate((a, b) => a + b);

    private string Asked(Entity plant) => plant.Option("hpf") ?? context.Study.Option("hpf") ?? "auto";

    private static string WhoAsks(Entity plant) => plant.Has("hpf") ? "the plant asks for" : "the study asks for";

    private Form Alone(Entity plant)
    {
        string asked = Asked(plant);
        if (NonlinearRules.IsNonlinear(context.Study) && asked is "auto" or "exact" && PlantPhysics.HasCurves(plant))
            return ExactForm.Of(plant, context.Case.Horizon.Stages);
        string? apart = asked == "multiplant" || (asked == "auto" && PlantPhysics.HasCurves(plant)) ? grouping.WhyAlone(plant) : null;
        string aside = apart is null ? "" : $"; it is in no group, since {apart}";
        bool hasUnits = plant.Body.Children.Count > 0;
        if (ZoneChoice.Forms.Contains(asked) ? PlantPhysics.HasCurves(plant) : asked == "auto" && hasUnits)
        {
            (Form form, zoned[plant]) = asked != "auto" ? zones.Fit(plant, asked, $"{WhoAsks(plant)} {asked}")
                : context.Study.Variant == "commitment" ? zones.Fit(plant, "pwl", "it has units, and this form keeps out of their forbidden zones")
                : zones.Fit(plant, "ch", "it has units, and by sharing time between their zones a plant reaches the hull");
            return form;
        }
        aside += hasUnits ? "; it ignores the forbidden zones" : "";
        if (!PlantPhysics.UsesHead(plant))
            return new ConstantForm(null, default, $"its productivity does not depend on head, so this form is exact{aside}");
        if (!PlantPhysics.HasCurves(plant))
        {
            var physics = new PlantPhysics(plant);
            double[] exact = [.. Enumerable.Range(0, context.Case.Horizon.Stages).Select(t => physics.At(t, 1, double.PositiveInfinity).Power(0, 1, 0, 0))];
            return new ConstantForm(exact, default, $"its head does not depend on storage or flow, so this form is exact{aside}");
        }

        PlantFit[] fits = Array.ConvertAll(Ranges.Of(plant), range => new PlantFit(range));
        var lines = asked is "auto" or "constant" ? Array.ConvertAll(fits, fit => fit.Constant()) : [default];
        var constant = new ConstantForm([.. lines.Select(line => line.Productivity)], Sum(lines.Select(line => line.Error)), $"{WhoAsks(plant)} it");
        if (asked == "constant")
            return constant;
        if (asked == "auto" && constant.Error.Share <= tolerance)
            return constant with { Reason = $"it is the cheapest form, and within the tolerance of {Percent(tolerance)}" };

        PlaneFit[] planes = Array.ConvertAll(fits, fit => fit.Planes(Resolution.For(tolerance)));
        var ahpf = new PlaneForm(planes, null, Sum(planes.Select(fit => fit.Error)), $"{WhoAsks(plant)} {(apart is null ? "it" : "planes")}{aside}");
        string none = $"no form is within the tolerance of {Percent(tolerance)}, and this one is nearest";
        return asked != "auto" ? ahpf
            : ahpf.Error.Share <= tolerance ? ahpf with { Reason = $"a constant productivity errs by {Percent(constant.Error.Share)}, more than the tolerance of {Percent(tolerance)}{aside}" }
            : ahpf.Error.Share < constant.Error.Share ? ahpf with { Reason = $"{none}: a constant productivity errs by {Percent(constant.Error.Share)}{aside}" }
            : constant with { Reason = $"{none}: ahpf errs by {Percent(ahpf.Error.Share)}" };
    }

    /// <summary>Under auto, a group is worth having only if it takes the place of several plants, and of some planes.</summary>
    private void Consider(Group group)
    {
        Entity[] members = [.. group.Members];
        Entity? asker = Array.Find(members, member => Asked(member) == "multiplant");
        if (members.Length == 1 && (asker is null || !PlantPhysics.HasCurves(asker)))
            return;
        if (asker is null && Array.TrueForAll(members, member => Of(member) is ConstantForm))
            return;

        PlaneFit[] fits = Fit(group);
        FitError error = Sum(fits.Select(fit => fit.Error));
        string reason = asker is null ? "" : $"{(asker.Has("hpf") ? $"{asker.Name} asks for" : "the study asks for")} it";
        if (asker is null)
        {
            double apart = new FitError(members.Sum(member => Of(member).Error.Deviation), error.Exact).Share;
            if (error.Share > Math.Max(tolerance, apart))
            {
                foreach (Entity member in members)
                    forms[member] = forms[member] with { Reason = $"{forms[member].Reason}; its group would err by {Percent(error.Share)}, and the plants apart by {Percent(apart)}" };
                return;
            }
            reason = $"a group is smaller than its plants apart, and {(error.Share <= tolerance ? $"within the tolerance of {Percent(tolerance)}" : $"they would err by {Percent(apart)}")}";
        }
        foreach (Entity member in members)
        {
            string role = member == group.First ? $"it leads its group, since {group.Start}" : group.Followers.Contains(member) ? $"its outflow follows that of {group.First.Name}" : "its outflow is data";
            forms[member] = new PlaneForm(fits, group, error, $"{reason}; {role}");
        }
    }

    private PlaneFit[] Fit(Group group) => [.. Enumerable.Range(0, context.Case.Horizon.Stages).Select(t =>
    {
        List<DownstreamPlant> followers = [];
        foreach (Entity plant in group.Followers)
        {
            double[][] sides = [.. context.Case.Rivers.Above(plant).Where(Hydrology.ArrivesAsData).Select(side => Hydrology.Natural(side)[t])];
            double[]? above = followers.LastOrDefault()?.Offsets;
            followers.Add(new DownstreamPlant(Ranges.Of(plant)[t], [.. Hydrology.Gain(plant)[t].Select((gain, draw) => gain + sides.Sum(side => side[draw]) + (above?[draw] ?? 0))]));
        }
        OperatingRange? first = Hydrology.IsNatural(group.First) ? null : Ranges.Of(group.First)[t];
        return new GroupFit(first, [.. followers], [.. group.Natural.Select(plant => Ranges.Of(plant)[t])], Resolution.For(tolerance)).Fit();
    })];
}
