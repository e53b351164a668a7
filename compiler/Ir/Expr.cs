namespace HydroDsl.Compiler.Ir;

/// <summary>An expression of a component's formulation, read in one step or for the stage. Operators fold away zeros and ones.</summary>
internal abstract record Expr
{
    public static readonly Expr Hours = new HoursExpr();

    public bool IsZero => this is Constant { Value: 0 };

    public static implicit operator Expr(double value) => new Constant(value);

    public static Expr operator +(Expr a, Expr b) => a.IsZero ? b : b.IsZero ? a : b is Negation n ? a - n.Operand : new Binary('+', a, b);

    public static Expr operator -(Expr a, Expr b) => b.IsZero ? a : a.IsZero ? -b : new Binary('-', a, b);

    public static Expr operator -(Expr a) => a is Constant c ? new Constant(0 - c.Value) : new Negation(a);

    public static Expr operator *(Expr a, Expr b) => a.IsZero || b is Constant { Value: 1 } ? a : b.IsZero || a is Constant { Value: 1 } ? b : new Binary('*', a, b);

    public static Expr operator /(Expr a, Expr b) => a.IsZero || b is Constant { Value: 1 } ? a : new Binary('/', a, b);

    /// <summary>The sum over the stage's steps.</summary>
    public static Expr Sum(Expr term) => term.IsZero ? term : new StepSum(term);
}

internal sealed record Constant(double Value) : Expr;

/// <summary>The length of the step or stage.</summary>
internal sealed record HoursExpr : Expr;

/// <param name="Owner">The link to the component that has it; null for this one.</param>
internal sealed record DataRef(string Name, string? Owner = null) : Expr;

/// <param name="Owner">The link to the component that has it; null for this one.</param>
internal sealed record VariableRef(string Name, string? Owner = null) : Expr;

/// <summary>A state's value when the step or stage begins.</summary>
internal sealed record Before(string State) : Expr;

/// <summary>The total that other components send to one of this one's accounts in a step.</summary>
internal sealed record Received(string Account) : Expr;

/// <summary>A remembered variable's sum over this step and those that began less than some hours before it.</summary>
internal sealed record Within(string Name, Expr Span) : Expr;

/// <summary>A plant's groups of machines.</summary>
internal sealed record MachineGroups(Settings First, MachineGroups? Rest) : Expr
{
    public IEnumerable<Settings> All => Rest is null ? [First] : Rest.All.Prepend(First);
}

internal sealed record StepSum(Expr Term) : Expr;

internal sealed record Negation(Expr Operand) : Expr;

internal sealed record Binary(char Operator, Expr Left, Expr Right) : Expr;

/// <summary>The larger of two data.</summary>
internal sealed record Maximum(Expr Left, Expr Right) : Expr;

/// <summary>One of the component's curves or, within a curve, one of its arguments.</summary>
internal sealed record Symbol(string Name) : Expr;

/// <summary>Within a curve, one of its numbers or, with a count, a run of them.</summary>
internal sealed record Coefficients(int First, int? Count = null) : Expr;

/// <summary>Within a curve, a function that has no operator.</summary>
internal sealed record Call(Values.Operation Function, Expr First, Expr Second, Expr? Third = null) : Expr;
