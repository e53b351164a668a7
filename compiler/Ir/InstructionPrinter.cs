namespace HydroDsl.Compiler.Ir;

/// <summary>Spells one instruction as <c>hydro explain</c> shows it.</summary>
internal sealed class InstructionPrinter : ExprPrinter
{
    /// <summary>A place in the case, as a file's name and a line.</summary>
    public static string Place(TextSpan at) => $"{Path.GetFileName(at.File.Path)}({at.File.Locate(at.Start).Line})";

    public string Describe(Instruction instruction)
    {
        bool perStep = instruction.When.PerStep;
        string Of(Expr expr) => Print(expr, perStep);
        return instruction switch
        {
            AddVariable { IsBinary: true } binary => $"decide {binary.Name}, 0 or 1",
            AddVariable variable => $"decide {variable.Name} [{variable.Unit}] {(variable.IsFree ? "free" : ">= 0")}",
            Define definition => $"let {definition.Name} [{definition.Unit}] = {Of(definition.Value)}",
            Carry carry => $"carry {carry.State.Name} from {Of(carry.Initial)}",
            DecideEarly { IsOnce: true } once => $"carry {once.Decision.Name} unchanged, from a decision before the first stage",
            DecideEarly early => $"carry {early.Decision.Name} in from the stage before, which chooses it as next_{early.Decision.Name}",
            MakeInteger integer => $"keep {integer.Decision.Name} integer",
            Remember memory => DescribeMemory(memory),
            Lag lag => DescribeLag(lag),
            AddConstraint row => WithPlace($"{row.Name} [{row.Unit}]: {Print(row.Relation, perStep)}", row.At),
            AddCost cost => $"cost ({cost.Heading ?? "its own name"}): {Of(cost.Money)}",
            Send send => $"send {send.Account.Name} to {send.Link.Name}: {Of(send.Amount)}",
            DefineCurve curve => DescribeCurve(curve),
            Delay delay => DescribeDelay(delay),
            UnderPlanes planes => DescribePlanes(planes),
            OnPieces pieces => DescribePieces(pieces),
            Produce produce => $"exact power from {string.Join(", ", produce.Function.Items.Select(DescribeSetting))}",
            AddNonlinearRow row => DescribeNonlinearRow(row),
            _ => throw new ArgumentOutOfRangeException(nameof(instruction)),
        };
    }

    protected override string Leaf(Expr expr, bool perStep)
    {
        string Of(Expr operand) => Print(operand, perStep);
        string ValuesOf(Bundle bundle) => string.Join(", ", bundle.Items.Select(item => Of(item.Value)));
        return expr switch
        {
            HoursExpr => "hours",
            DataRef data => Qualified(data.Owner, data.Name),
            VariableRef variable => Qualified(variable.Owner, variable.Name),
            Before before => $"before({before.State.Name})",
            Within within => $"within({within.Variable.Name}, {Of(within.Span)})",
            Received received => $"received({received.Account.Name})",
            StepSum sum => $"sum({InStep(sum.Term)})",
            Maximum max => $"max({Of(max.Left)}, {Of(max.Right)})",
            Bundle bundle => $"({string.Join(", ", bundle.Items.Select(item => $"{item.Name} = {Of(item.Value)}"))})",
            MachineGroups machines => $"[{string.Join("; ", machines.Groups.Select(ValuesOf))}]",
            ExprList list => $"[{string.Join(", ", list.Items.Select(Of))}]",
            CurveRef curve => curve.Name,
            CurveArgument argument => argument.Name,
            Coefficients { Count: { } count } run => $"k[{run.First + 1} .. {run.First + count}]",
            Coefficients one => $"k[{one.First + 1}]",
            Call call => $"{call.Function.ToString().ToLowerInvariant()}({Arguments(call)})",
            _ => throw new ArgumentOutOfRangeException(nameof(expr)),
        };
    }

    private static string Qualified(LinkRef? owner, string name) => owner is null ? name : $"{owner.Name}.{name}";

    private static string WithPlace(string text, TextSpan at) => $"{text}  // {Place(at)}";

    private string InStep(Expr expr) => Print(expr, perStep: true);

    private string InStage(Expr expr) => Print(expr, perStep: false);

    private string DescribeMemory(Remember memory)
    {
        string span = memory.Hours.IsZero ? "" : $" for {InStage(memory.Hours)}";
        return $"remember {memory.Variable.Name}{span}, from {InStage(memory.Initial)}";
    }

    private string DescribeLag(Lag lag)
    {
        string earlier = $"{lag.Variable.Name} of {InStage(lag.Count)} {(lag.ByStage ? "stages" : "steps")} before";
        return $"let {lag.Name} = {earlier}, carried from {InStage(lag.Before)}";
    }

    private string DescribeCurve(DefineCurve curve) =>
        WithPlace($"curve {curve.Name}({string.Join(", ", curve.Arguments)}) [{curve.Unit}] = {InStage(curve.Value)}", curve.At);

    private string DescribeDelay(Delay delay)
    {
        string arrival = $"let arrival [m3/s] = {InStep(delay.Flow)} after {InStage(delay.Hours)}, from {InStage(delay.Before)}";
        return WithPlace($"{arrival}; carry in_transit [hm3] in {InStage(delay.States)}", delay.At);
    }

    private string DescribePlanes(UnderPlanes planes)
    {
        Expr plane =
            new DataRef("a") + new DataRef("b") * planes.Storage + new DataRef("c") * planes.Flow + new DataRef("d") * planes.Other;
        return WithPlace($"each plane [MW]: {Print(planes.Power <= plane, perStep: true)}", planes.At);
    }

    private string DescribePieces(OnPieces pieces)
    {
        string storage = pieces.Storage.IsZero ? "" : $" and {InStep(pieces.Storage)}";
        return WithPlace($"off, or on one piece: {InStep(pieces.Power)} of {InStep(pieces.Flow)}{storage}", pieces.At);
    }

    private string DescribeSetting(NamedValue setting)
    {
        string value = InStep(setting.Value);
        return value == setting.Name ? value : $"{setting.Name} = {value}";
    }

    private string DescribeNonlinearRow(AddNonlinearRow row)
    {
        string Of(Expr expr) => Print(expr, row.When.PerStep);
        string function = row.Function.ToString().ToLowerInvariant();
        return WithPlace($"nonlinear: {Of(row.Output)} == {function}{Of(row.Arguments)}, starting from {Of(row.Start)}", row.At);
    }
}
