using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Ir;

/// <summary>An expression of a component's formulation, read in one step or for the stage. Operators fold away zeros and ones.</summary>
internal abstract record Expr
{
    public static readonly Expr Hours = new HoursExpr();

    public bool IsZero => this is Constant { Value: 0 };

    private bool IsOne => this is Constant { Value: 1 };

    public static implicit operator Expr(double value) => new Constant(value);

    public static Expr operator +(Expr a, Expr b)
    {
        if (a.IsZero)
            return b;
        if (b.IsZero)
            return a;
        return b is Negation negation ? a - negation.Operand : new Binary('+', a, b);
    }

    public static Expr operator -(Expr a, Expr b)
    {
        if (b.IsZero)
            return a;
        return a.IsZero ? -b : new Binary('-', a, b);
    }

    // Subtracting from zero never gives a negative zero, which would be printed with its sign.
    public static Expr operator -(Expr a) => a is Constant constant ? new Constant(0 - constant.Value) : new Negation(a);

    public static Expr operator *(Expr a, Expr b)
    {
        if (a.IsZero || b.IsOne)
            return a;
        if (b.IsZero || a.IsOne)
            return b;
        return new Binary('*', a, b);
    }

    public static Expr operator /(Expr a, Expr b) => a.IsZero || b.IsOne ? a : new Binary('/', a, b);

    public static Relation operator <=(Expr left, Expr right) => new(left, Sense.AtMost, right);

    public static Relation operator >=(Expr left, Expr right) => new(left, Sense.AtLeast, right);

    /// <summary>The sum over the stage's steps.</summary>
    public static Expr Sum(Expr term) => term.IsZero ? term : new StepSum(term);

    /// <summary>An equation. The operator <c>==</c> compares the expressions themselves.</summary>
    public Relation EqualTo(Expr right) => new(this, Sense.Equal, right);
}

internal sealed record Constant(double Value) : Expr;

/// <summary>The length of the step or stage.</summary>
internal sealed record HoursExpr : Expr;

/// <summary>A state's value when the step or stage begins.</summary>
internal sealed record Before(VariableRef State) : Expr;

/// <summary>The total that other components send to one of this one's accounts in a step.</summary>
internal sealed record Received(AccountRef Account) : Expr;

/// <summary>A remembered variable's sum over this step and those that began less than some hours before it.</summary>
internal sealed record Within(VariableRef Variable, Expr Span) : Expr;

internal sealed record StepSum(Expr Term) : Expr;

internal sealed record Negation(Expr Operand) : Expr;

/// <param name="Operator">One of <c>+ - * /</c>.</param>
internal sealed record Binary(char Operator, Expr Left, Expr Right) : Expr;

/// <summary>The larger of two data.</summary>
internal sealed record Maximum(Expr Left, Expr Right) : Expr;

/// <summary>The value of a switch among a function's settings.</summary>
internal sealed record Flag(bool IsSet) : Expr;

/// <summary>Within a curve, one of its arguments.</summary>
internal sealed record CurveArgument(string Name) : Expr;

/// <summary>Within a curve, one of its numbers or, with a count, a run of them.</summary>
internal sealed record Coefficients(int First, int? Count = null) : Expr;

/// <summary>Within a curve, a function that has no operator.</summary>
internal sealed record Call(Operation Function, Expr First, Expr Second, Expr? Third = null) : Expr
{
    public Expr[] Arguments => Third is null ? [First, Second] : [First, Second, Third];
}

internal sealed record NamedValue(string Name, Expr Value);

/// <summary>Named values that are passed together. Bundles with the same items are equal.</summary>
internal sealed record Bundle(NamedValue[] Items) : Expr
{
    public bool Equals(Bundle? other) => other is not null && Items.SequenceEqual(other.Items);

    public override int GetHashCode() => Items.Length;
}

/// <summary>The settings of each of a plant's groups of machines.</summary>
internal sealed record MachineGroups(Bundle[] Groups) : Expr
{
    public bool Equals(MachineGroups? other) => other is not null && Groups.SequenceEqual(other.Groups);

    public override int GetHashCode() => Groups.Length;
}

/// <summary>Values that are passed as one list. Lists with the same items are equal.</summary>
internal sealed record ExprList(Expr[] Items) : Expr
{
    public bool Equals(ExprList? other) => other is not null && Items.SequenceEqual(other.Items);

    public override int GetHashCode() => Items.Length;
}
