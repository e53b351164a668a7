using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>
/// Writes a reservoir's <c>level</c> in terms of its storage. A limit on a level alone is exact, through the inverse of the forebay.
/// In any other sum the level is the secant of that curve, and the run says how far off that is.
/// </summary>
internal sealed class Levels
{
    public const string Level = "level";

    /// <summary>The points at which the curve is checked to rise, and compared with its secant.</summary>
    private const int Cells = 200;

    /// <summary>Enough to halve a range down to the last bit.</summary>
    private const int Bisections = 100;

    /// <summary>In metres. A curve that is this close to its secant is straight.</summary>
    private const double StraightTolerance = 1e-7;

    private readonly Entity plant;
    private readonly CurveValue forebay;
    private readonly double minStorage;
    private readonly double maxStorage;

    private Levels(Entity plant, CurveValue forebay, double minStorage, double maxStorage)
    {
        this.plant = plant;
        this.forebay = forebay;
        this.minStorage = minStorage;
        this.maxStorage = maxStorage;
    }

    private VariableSpec Storage => plant.Kind.Variable("storage")!;

    private double SecantSlope => (forebay.At(maxStorage) - forebay.At(minStorage)) / (maxStorage - minStorage);

    private double SecantIntercept => forebay.At(minStorage) - SecantSlope * minStorage;

    private double[] Storages => [.. Enumerable.Range(0, Cells + 1).Select(k => minStorage + (maxStorage - minStorage) * k / Cells)];

    private double SecantError => Storages.Max(storage => Math.Abs(SecantIntercept + SecantSlope * storage - forebay.At(storage)));

    /// <summary>What a run should say of the places where a plant's level is not exact.</summary>
    public static List<(TextSpan At, string Text)> NoticesOf(Entity plant) => plant.Derived<Notices>().All;

    /// <summary>A plant's bound with no level in it; null after an error.</summary>
    public static Bound? Resolve(Entity plant, Bound bound)
    {
        if (plant.Kind == Kinds.Hydro && bound.Variable.Name == Level)
        {
            if (Of(plant, bound.Site) is not { } levels)
                return null;
            bound = bound.Terms.Length == 0 ? levels.Invert(bound, coefficient: 1) : levels.BySecant(bound);
        }
        if (!Array.Exists(bound.Terms, IsLevel))
            return bound;
        return Linearise(new LinearSum(bound.Terms, Quantity.Zero), bound.Site) is { } sum
            ? Shifted(bound, sum.Constant) with
            {
                Terms = sum.Terms,
            }
            : null;
    }

    /// <summary>A constraint with no level in it; null after an error.</summary>
    public static LinearConstraint? Resolve(LinearConstraint constraint)
    {
        var (terms, bound) = constraint;
        if (!Array.Exists(terms, IsLevel))
            return constraint;
        if (terms is [{ Coefficient: Quantity { Number: not 0 } coefficient } only])
        {
            if (Of(only.Entity, bound.Site) is not { } levels)
                return null;
            Bound inverted = levels.Invert(bound, coefficient.Number);
            VariableSpec sum = bound.Variable with { Unit = ModelUnits.Volume };
            return new LinearConstraint([new VariableTerm(only.Entity, levels.Storage, new Quantity(1))], inverted with { Variable = sum });
        }
        return Linearise(new LinearSum(terms, Quantity.Zero), bound.Site) is { } linear
            ? new LinearConstraint(linear.Terms, Shifted(bound, Series.Negated(linear.Constant)))
            : null;
    }

    /// <summary>A sum with the secant in place of each level; null after an error.</summary>
    public static LinearSum? Linearise(LinearSum sum, Site site)
    {
        List<VariableTerm> terms = [];
        Data constant = sum.Constant;
        foreach (VariableTerm term in sum.Terms)
        {
            if (!IsLevel(term))
            {
                terms.Add(term);
                continue;
            }
            if (Of(term.Entity, site) is not { } levels)
                return null;
            levels.NoteSecant(site);
            double intercept = levels.SecantIntercept;
            terms.AddRange(LinearSum.Scaled([term with { Variable = levels.Storage }], new Quantity(levels.SecantSlope)));
            constant = Series.Combine(constant, term.Coefficient, constant.Measure, (rest, factor) => rest + factor * intercept);
        }
        return new LinearSum([.. terms], constant);
    }

    private static bool IsLevel(VariableTerm term) => term.Entity.Kind == Kinds.Hydro && term.Variable.Name == Level;

    private static Bound Shifted(Bound bound, Data shift) =>
        bound.WithEnds(end => Series.Combine(end, shift, end.Measure, (limit, added) => limit + added));

    /// <summary>Null, after a report, if the plant's level does not follow from its storage.</summary>
    private static Levels? Of(Entity plant, Site site)
    {
        var (min, max) = Reservoirs.Range(plant);
        if (plant.IsFaulty("forebay") || plant.MayHave("storage"))
            return null;
        if (plant.Get("forebay") is not CurveValue forebay || max is null || max.Highest <= min.Lowest)
        {
            const string Remedy = "Give it a hard maximum of storage, and a curve such as forebay(v as hm3) as m = 90 + 0.1 * v.";
            site.ReportConflict($"The level of {plant.Name} does not follow from its storage.", Remedy);
            return null;
        }
        var levels = new Levels(plant, forebay, min.Lowest, max.Highest);
        double[] heights = Array.ConvertAll(levels.Storages, storage => forebay.At(storage));
        if (heights[^1] > heights[0] && heights.Zip(heights.Skip(1)).All(pair => pair.First <= pair.Second + StraightTolerance))
            return levels;
        site.ReportConflict(
            $"The forebay of {plant.Name} does not rise with its storage, so a level means no one storage.",
            "Check the curve."
        );
        return null;
    }

    /// <summary>The bound on storage that is the same as one on the level times a coefficient.</summary>
    private Bound Invert(Bound bound, double coefficient)
    {
        Measure volume = Measure.Of(ModelUnits.Volume);
        Data? StorageFor(Data? end, bool isUpper) =>
            end is null ? null : Series.Combine([end], volume, x => StorageAt(x[0] / coefficient, isUpper));

        Data? lower = StorageFor(coefficient > 0 ? bound.Lower : bound.Upper, isUpper: false);
        Data? upper = bound.IsFixed ? lower : StorageFor(coefficient > 0 ? bound.Upper : bound.Lower, isUpper: true);
        Data? penalty = null;
        if (bound.Penalty is not null)
        {
            penalty = Series.Combine(bound.Penalty, (lower ?? upper)!, default, (price, storage) =>
                price * Math.Abs(coefficient) * SlopeAt(storage)
            );
            Note(bound.Site, $"The penalty on the level of {NoticeText.Names} is charged by volume, at the forebay's slope at the limit.");
        }
        return new Bound(Storage, lower, upper, penalty, bound.Site);
    }

    private Bound BySecant(Bound bound)
    {
        NoteSecant(bound.Site);
        double slope = SecantSlope;
        double intercept = SecantIntercept;
        Bound onStorage = bound.WithEnds(end => Series.Combine([end], Measure.Of(ModelUnits.Volume), x => (x[0] - intercept) / slope));
        return onStorage with
        {
            Variable = Storage,
            Terms = LinearSum.Scaled(bound.Terms, new Quantity(1 / slope)),
            Penalty = bound.Penalty is null ? null : Series.Combine([bound.Penalty], default, x => x[0] * slope),
        };
    }

    /// <summary>Beyond the reservoir's range, the curve goes on at the slope of its secant.</summary>
    /// <param name="isUpper">Where the curve is flat: whether the most storage at the level is wanted, rather than the least.</param>
    private double StorageAt(double level, bool isUpper)
    {
        if (level <= forebay.At(minStorage) && !(isUpper && level == forebay.At(minStorage)))
        {
            double below = minStorage - (forebay.At(minStorage) - level) / SecantSlope;
            return isUpper ? below : Math.Max(0, below);
        }
        if (level > forebay.At(maxStorage))
            return maxStorage + (level - forebay.At(maxStorage)) / SecantSlope;

        double low = minStorage;
        double high = maxStorage;
        for (int k = 0; k < Bisections; k++)
        {
            double middle = (low + high) / 2;
            bool isTooLow = isUpper ? forebay.At(middle) <= level : forebay.At(middle) < level;
            if (isTooLow)
                low = middle;
            else
                high = middle;
        }
        return isUpper ? low : high;
    }

    private double SlopeAt(double storage)
    {
        double cell = (maxStorage - minStorage) / Cells;
        double from = Math.Clamp(storage - cell / 2, minStorage, maxStorage - cell);
        return (forebay.At(from + cell) - forebay.At(from)) / cell;
    }

    private void NoteSecant(Site site)
    {
        double[] slopes = Array.ConvertAll(Storages, storage => SlopeAt(storage) / SecantSlope);
        Note(
            site,
            $"Here the level of {NoticeText.Names} is a straight line between the ends of its forebay curve. That is up to "
                + $"{SecantError:G3} m off, and a true change of level is {slopes.Min():G3} to {slopes.Max():G3} times the line's. "
                + "A limit on a level alone is exact, and narrower limits of storage bring the line closer."
        );
    }

    private void Note(Site site, string text)
    {
        if (SecantError > StraightTolerance && !NoticesOf(plant).Contains((site.Span, text)))
            NoticesOf(plant).Add((site.Span, text));
    }

    private sealed class Notices
    {
        public List<(TextSpan At, string Text)> All { get; } = [];
    }
}
