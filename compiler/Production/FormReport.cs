using System.Globalization;
using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Sampling;

namespace HydroDsl.Compiler.Production;

/// <summary>Tells the user of a plant's form: its size and error in <c>hydro explain</c>, and a notice where it falls short.</summary>
internal static class FormReport
{
    /// <summary>A smaller share is shown with more decimals.</summary>
    private const double TinyShare = 1e-4;

    public static string Percent(double share) => $"{Format(100 * share, share < TinyShare ? "0.####" : "0.##")} %";

    public static void Add(StudyContext context, Entity plant, Form form)
    {
        context.Explain(plant.Name, "hpf", Summary(plant, form), form.Reason);
        if (form is not ExactForm && PlantPhysics.UsesHead(plant) && plant.Get("tailrace") is ReservoirLevel level)
            AddFixedTailrace(context, plant, level.Plant);

        double tolerance = new FormRequest(context.Study).Tolerance;
        if (form.Error.Share > tolerance)
        {
            string text =
                $"The linear form of the power of {NoticeText.Names} errs by more than 'hpf_tolerance', {Percent(tolerance)}. "
                + "See deviation.csv; a nonlinear study uses the exact function.";
            context.Notices.Add(plant.Name, plant.SiteOf("hpf").Span, text);
        }
        if (Machines.CommitmentSetsPower(plant) && form is not RunningSetForm)
        {
            const string Text =
                $"The form of the power of {NoticeText.Names} is fitted to the best machines for each flow, whichever are committed. "
                + "To follow those that run, leave 'hpf' at auto.";
            context.Notices.Add(plant.Name, plant.SiteOf("hpf").Span, Text);
        }

        // Machines that are committed have a notice of their own.
        if (plant.Body.Children is [var machines, ..] && !context.KeepsIntegers && !Machines.AreCommitted(plant))
        {
            const string Text =
                $"The forbidden zones of {NoticeText.Names} are relaxed, so it may be planned at flows that no set of its machines "
                + "can pass. A commitment study keeps out of them, and so does sddp with integers = exact.";
            context.Notices.Add(plant.Name, machines.Site.Span, Text);
        }
    }

    private static void AddFixedTailrace(StudyContext context, Entity plant, Entity below)
    {
        const string Reason = "the form has no term for another plant's storage; its error and the exact power count it";
        context.Explain(plant.Name, "tailrace", $"the level of {below.Name} in the middle of its range", Reason);
        const string Text =
            $"The tailrace of {NoticeText.Names} is taken at the middle of the range of the reservoir below. "
            + "A nonlinear study follows its level.";
        context.Notices.Add(plant.Name, plant.SiteOf("tailrace").Span, Text);
    }

    private static string Summary(Entity plant, Form form) =>
        form switch
        {
            { ZoneSummary: { } summary } => summary,
            ExactForm => "exact",
            ConstantForm { Productivity: null } => "constant",
            PlaneForm { Group: null } planes => $"ahpf ({Size(planes)})",
            PlaneForm planes when planes.Group.First == plant => $"multiplant ({Names(planes.Group)}; {Size(planes)})",
            PlaneForm planes => $"multiplant (in the group of {planes.Group.First.Name})",
            _ => PlantPhysics.HasCurves(plant) ? $"constant (error {Percent(form.Error.Share)})" : "constant",
        };

    private static string Names(Group group) => string.Join(" + ", group.Members.Select(member => member.Name));

    private static string Size(PlaneForm form)
    {
        double[] counts = Array.ConvertAll(form.Fits, fit => (double)fit.Planes.Planes.Length);
        double[] factors = Array.ConvertAll(form.Fits, fit => fit.Factor);
        string noun = Array.TrueForAll(counts, count => count == 1) ? "plane" : "planes";
        return $"{Extent(counts, "0")} {noun}, factor {Extent(factors, "0.####")}, error {Percent(form.Error.Share)}";
    }

    private static string Extent(double[] values, string format)
    {
        string min = Format(values.Min(), format);
        string max = Format(values.Max(), format);
        return min == max ? min : $"{min} to {max}";
    }

    private static string Format(double value, string format) => value.ToString(format, CultureInfo.InvariantCulture);
}
