using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Production;
using HydroDsl.Compiler.Production.Fitting;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Compiler.Lowering;

/// <summary>A hydro plant's power: in the LP in its chosen form, and in the results as the exact function.</summary>
internal static class ProductionLowering
{
    /// <summary>The account of the flow by which a group's withdrawals fall short.</summary>
    public const string Shortfall = "shortfall";

    /// <summary>The account of the mean storage of the reservoir that is a plant's tailrace.</summary>
    private const string Below = "storage_below";

    public static Expr Power(Component c, Form form, Expr turbine, Expr spill)
    {
        if (form is ConstantForm constant)
            return c.Variable("power", (constant.Productivity is { } fitted ? c.ByStage("mean_productivity", fitted, ModelUnits.Productivity, c.Entity.Site.Span) : c.Data("productivity")) * turbine);

        if (form is ExactForm)
            return c.Variable("power");

        Expr power = c.Variable("power");
        if (form is PieceForm pieces)
        {
            c.Record.Pieces = pieces.Stages;
            c.Body.Add(new OnPieces(power, Level(c), turbine, c.Entity.Site.Span));
            return power;
        }
        PlaneFit[] fits = ((PlaneForm)form).Fits;
        c.StopOutOfService("power", ModelUnits.Power, power);
        Cover(c, fits, power, turbine, spill, PlantPhysics.Limit(c.Entity, "power") is null ? fits.Select(fit => fit.Ceiling) : null);
        return power;
    }

    public static Expr GroupPower(Component c, PlaneForm form, Expr outflow)
    {
        Expr power = c.AddVariable("group_power", ModelUnits.Power, When.EveryStep);
        double Limit(int t) => form.Group!.Members.Select(member => c.Context.Forms.Ranges.Of(member)[t].Function).Sum(f => f.MaxTurbine[0] > 0 ? f.MaxPower[0] : 0);
        Cover(c, form.Fits, power, outflow, form.Group!.Followers.Count > 0 ? new Received(Shortfall) : 0, form.Fits.Select((fit, t) => Math.Min(fit.Ceiling, Limit(t))));
        return power;
    }

    /// <summary>States the exact function of a plant whose form is not that function itself.</summary>
    public static void Exact(Component c, Form form)
    {
        foreach (var above in c.Context.Forms.Backed[c.Entity])
        {
            string link = c.Link(c.Fresh("above"), c.Context.ComponentOf(above));
            c.Send(link, Below, WaterBalance.Head(c.Context, c.Entity));
            ExactLowering.SendRise(c, link);
        }
        if (form is ConstantForm && !PlantPhysics.HasCurves(c.Entity))
            return;

        bool usesHead = PlantPhysics.UsesHead(c.Entity), isBacked = usesHead && c.Entity.Get("tailrace") is ReservoirLevel;
        List<(string, Expr)> function = [.. PlantPhysics.Attributes.Where(name => c.Entity.Has(name) && (usesHead || name == "productivity")).Select(name => Setting(c, c.Entity, name))];
        if (Machines(c, 0) is { } machines)
            function.Add(("units", machines));
        if (isBacked)
            function.Add(("tailrace_is_reservoir", new Symbol("true")));
        if (c.Entity.Get("spill_raises_tailrace") is TruthValue { IsTrue: false })
            function.Add(("spill_raises_tailrace", new Symbol("false")));
        if (form is PlaneForm && c.Entity.Body.Children.Count == 0 && Grouping.WhySpillMatters(c.Context, c.Entity) is null)
            function.Add(("spills_unused_water", new Symbol("true")));
        foreach (string variable in (string[])["turbine", "power"])
        {
            if (c.Context.Forms.Ranges.Limit(c.Entity, variable) is { } limit)
                function.Add(($"max_{variable}", c.Data($"{variable}_capacity", new Datum(limit), c.Entity.Kind.Variable(variable)!.Unit, c.BoundsOf(variable)[0].Site.Span)));
        }
        string? group = form is PlaneForm { Group.First: var first } ? c.Link("group", c.Context.ComponentOf(first)) : null;
        c.Body.Add(new Produce(new Settings([.. function]), Level(c), isBacked ? new Received(Below) : 0, group));
        if (form is ExactForm exact)
            ExactLowering.Plant(c, exact, Level(c), isBacked ? new Received(Below) : 0);
        c.Body.Add(new AddDerivedResult(StageProduction.ExactPower, ModelUnits.Power.Text));
        if (form is PlaneForm)
            c.Body.Add(new AddDerivedResult(StageProduction.UnusedPower, ModelUnits.Power.Text));
        if (c.Entity.Body.Children.Count > 0)
            c.Body.AddRange([new AddDerivedResult(StageProduction.UnitsOn, ""), new AddDerivedResult(StageProduction.Forbidden, "")]);
    }

    /// <summary>Gives a component a curve.</summary>
    public static Symbol Define(Component c, string word, Unit unit, Formula formula, string[] arguments, TextSpan at)
    {
        string name = c.Fresh(word);
        List<double> numbers = [];
        c.Body.Add(new DefineCurve(name, unit.Text, arguments[0], arguments.ElementAtOrDefault(1), Shape(formula, arguments, numbers), at));
        (c.Record.Curves ??= [])[name] = [.. numbers];
        return new Symbol(name);
    }

    /// <summary>The storage that sets the head, if one does.</summary>
    private static Expr Level(Component c) => PlantPhysics.UsesHead(c.Entity) && c.Entity.Get("forebay") is CurveValue ? WaterBalance.Head(c.Context, c.Entity) : 0;

    /// <param name="ceiling">By stage, a bound on the power that the planes never reach; null if it has one.</param>
    private static void Cover(Component c, PlaneFit[] fits, Expr power, Expr flow, Expr other, IEnumerable<double>? ceiling)
    {
        TextSpan at = c.Entity.Site.Span;
        c.Record.Planes = Array.ConvertAll(fits, fit => fit.Planes);
        c.Body.Add(new UnderPlanes(power, Level(c), flow, other, at));
        if (ceiling is not null)
            c.AddConstraint(ConstraintKind.Limit, "power_ceiling", ModelUnits.Power, power, "<=", c.ByStage("power_ceiling", ceiling, ModelUnits.Power, at), When.EveryStep);
    }

    /// <summary>The groups of machines from one on.</summary>
    private static MachineGroups? Machines(Component c, int first)
    {
        if (c.Entity.Body.Children.ElementAtOrDefault(first) is not { } group)
            return null;
        (string, Expr) Number(string name, Data value, Unit unit) => (name, c.Data($"unit_{name}", value, unit, perStep: false, group.Site.Span));
        (string, Expr)[] settings =
        [
            Number("count", new Quantity(group.Number("count") ?? 1), ModelUnits.Plain),
            Number("min_turbine", BoundBinder.Tightest(group.Bounds, upper: false) ?? Quantity.Zero, ModelUnits.Flow),
            Number("max_turbine", PlantPhysics.Limit(group, "turbine")!, ModelUnits.Flow),
            .. ((string[])["head_loss", "efficiency"]).Where(group.Has).Select(name => Setting(c, group, name)),
        ];
        return new MachineGroups(new Settings(settings), Machines(c, first + 1));
    }

    /// <param name="owner">The plant, or one of its groups of machines.</param>
    private static (string, Expr) Setting(Component c, Entity owner, string attribute)
    {
        Value value = owner.Get(attribute)!;
        Unit unit = PlantPhysics.UnitOf(attribute, value);
        TextSpan at = owner.SiteOf(attribute).Span;
        if (value is Data data)
            return (attribute == "head_loss" && data.Measure.IsShare ? "head_loss_share" : attribute, c.Data(attribute, data, unit, perStep: false, at));

        string[] arguments = [.. c.Entity.Kind.Attribute(value is ReservoirLevel ? "forebay" : attribute)!.Arguments.Select(argument => argument.Name)];
        return (attribute, Define(c, attribute, unit, PlantPhysics.FormulaOf(owner, attribute)!, arguments, at));
    }

    /// <summary>A formula with its numbers moved to a list, so that plants whose curves differ only in numbers share their code.</summary>
    private static Expr Shape(Formula formula, string[] arguments, List<double> numbers)
    {
        Expr Operand(int k) => Shape(formula.Operands[k], arguments, numbers);
        Expr Run(int first, int count)
        {
            numbers.AddRange(formula.Operands.Skip(first).Take(count).Select(operand => operand.Number));
            return new Coefficients(numbers.Count - count, count);
        }

        int rest = formula.Operands.Length - 1;
        if (formula.Operation == Operation.Constant)
            numbers.Add(formula.Number);
        return formula.Operation switch
        {
            Operation.Constant => new Coefficients(numbers.Count - 1),
            Operation.Argument => new Symbol(arguments[(int)formula.Number]),
            Operation.Add => Operand(0) + Operand(1),
            Operation.Subtract => Operand(0) - Operand(1),
            Operation.Multiply => Operand(0) * Operand(1),
            Operation.Divide => Operand(0) / Operand(1),
            Operation.Polynomial => new Call(formula.Operation, Operand(0), Run(1, rest)),
            Operation.Interpolate or Operation.Slope => new Call(formula.Operation, Operand(0), Run(1, rest / 2), Run(1 + rest / 2, rest / 2)),
            _ => new Call(formula.Operation, Operand(0), Operand(1)),
        };
    }
}
