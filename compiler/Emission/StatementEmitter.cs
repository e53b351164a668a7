using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;
using static HydroDsl.Compiler.Emission.CodeWriter;

namespace HydroDsl.Compiler.Emission;

/// <summary>
/// Writes an instruction as a C# statement. Every name in it comes from the schema or a lowering, none from the case.
/// </summary>
/// <param name="self">The name of the local that holds the part.</param>
internal sealed class StatementEmitter(string self, IReadOnlyList<SourceFile> sources) : ExprPrinter
{
    public CodeLine Emit(Instruction instruction) => new($"{Statement(instruction)};");

    protected override string Leaf(Expr expr, bool perStep)
    {
        string Of(Expr operand) => Print(operand, perStep);
        string period = Period(perStep);
        return expr switch
        {
            HoursExpr => $"{period}.Hours",
            DataRef { Owner: { } link } data => $"{Camel(link.Name)}.Data(\"{data.Name}\")[{period}]",
            DataRef data => $"{Camel(data.Name)}[{period}]",
            VariableRef { Owner: { } link } variable => $"{Camel(link.Name)}.Find(\"{variable.Name}\")[{period}]",
            VariableRef variable => $"{Camel(variable.Name)}[{period}]",
            Before before => $"{Camel(before.State.Name)}.Before({period})",
            Within within => $"{Camel(within.Variable.Name)}.Within({Of(within.Span)}, step)",
            Received received => $"{self}.Received(\"{received.Account.Name}\", step)",
            StepSum sum => $"stage.Sum({Lambda(sum.Term)})",
            Maximum max => $"Number.Max({Of(max.Left)}, {Of(max.Right)})",
            Bundle bundle => $"new() {{ {string.Join(", ", bundle.Items.Select(item => $"{Pascal(item.Name)} = {Of(item.Value)}"))} }}",
            MachineGroups machines => $"[{string.Join(", ", machines.Groups.Select(Of))}]",
            ExprList list => $"[{string.Join(", ", list.Items.Select(Of))}]",
            CurveRef curve => Camel(curve.Name),
            CurveArgument argument => Camel(argument.Name),
            Coefficients { Count: { } count } run => $"k[{run.First}..{run.First + count}]",
            Coefficients one => $"k[{one.First}]",
            Call call => $"{MethodOf(call.Function)}({Arguments(call)})",
            _ => throw new ArgumentOutOfRangeException(nameof(expr)),
        };
    }

    private static string Period(bool perStep) => perStep ? "step" : "stage";

    private static string MethodOf(Operation function) =>
        function switch
        {
            Operation.Power => "Math.Pow",
            Operation.Min or Operation.Max => $"Math.{function}",
            _ => $"Curves.{function}",
        };

    private static string MethodOf(RowKind kind) =>
        kind switch
        {
            RowKind.Physics => "Row",
            RowKind.Requirement => "Require",
            RowKind.Limit => "Limit",
            RowKind.Plane => "Plane",
            _ => throw new ArgumentOutOfRangeException(nameof(kind)),
        };

    private static string Label(string name, string unit) => $"\"{name}\", \"{unit}\"";

    private string InStep(Expr expr) => Print(expr, perStep: true);

    private string InStage(Expr expr) => Print(expr, perStep: false);

    private string Lambda(Expr expr) => $"step => {InStep(expr)}";

    private string Statement(Instruction instruction) =>
        instruction switch
        {
            AddVariable variable => VariableStatement(variable),
            Define named => $"Variable {Camel(named.Name)} = {self}.Define({Label(named.Name, named.Unit)}, {Lambda(named.Value)})",
            Carry carry => $"{self}.Carry({Camel(carry.State.Name)}, {InStage(carry.Initial)})",
            DecideEarly early => $"{self}.{(early.IsOnce ? "DecideOnce" : "DecideBefore")}({Camel(early.Decision.Name)})",
            MakeInteger integer => $"{self}.MakeInteger({Camel(integer.Decision.Name)})",
            Remember memory => MemoryStatement(memory),
            AddConstraint row => ConstraintStatement(row),
            Lag lag => LagStatement(lag),
            AddCost { Heading: null } cost => $"{self}.Cost({Print(cost.Money, cost.When.PerStep)})",
            AddCost cost => $"{self}.Cost(\"{cost.Heading}\", {Print(cost.Money, cost.When.PerStep)})",
            Send send => $"{Camel(send.Link.Name)}.Receive(\"{send.Account.Name}\", step, {InStep(send.Amount)})",
            AddResult result => ResultStatement(result),
            AddDerivedResult result => $"{self}.ReportDerived({Label(result.Name, result.Unit)})",
            DefineCurve curve => $"Curve {Camel(curve.Name)} = {self}.Curve(\"{curve.Name}\", {Pascal(curve.Name)})",
            Delay delay => DelayStatement(delay),
            UnderPlanes planes => PlanesStatement(planes),
            OnPieces pieces => PiecesStatement(pieces),
            Produce produce => ProductionStatement(produce),
            AddNonlinearRow row => NonlinearStatement(row),
            _ => throw new ArgumentOutOfRangeException(nameof(instruction)),
        };

    private string VariableStatement(AddVariable variable)
    {
        string local = $"Variable {Camel(variable.Name)}";
        if (variable.IsBinary)
            return $"{local} = {self}.Binary(\"{variable.Name}\", {At(variable.At)})";
        string method = variable.When.PerStep ? "PerStep" : "PerStage";
        string free = variable.IsFree ? ", free: true" : "";
        return $"{local} = {self}.{method}({Label(variable.Name, variable.Unit)}, {At(variable.At)}{free})";
    }

    private string MemoryStatement(Remember memory)
    {
        string arguments = $"{Camel(memory.Variable.Name)}, hours: {InStage(memory.Hours)}, initial: {InStage(memory.Initial)}";
        return $"{self}.Remember({arguments}, {At(memory.At)})";
    }

    private string LagStatement(Lag lag)
    {
        string arguments = $"\"{lag.Name}\", {Camel(lag.Variable.Name)}, {InStage(lag.Count)}, before: {InStage(lag.Before)}, {At(lag.At)}";
        string options = (lag.ByStage ? ", byStage: true" : "") + (lag.IsFree ? ", free: true" : "");
        return $"Variable {Camel(lag.Name)} = {self}.Previous({arguments}{options})";
    }

    private string ConstraintStatement(AddConstraint row)
    {
        bool perStep = row.When.PerStep;
        return $"{self}.{MethodOf(row.Kind)}({Label(row.Name, row.Unit)}, {Period(perStep)}, {Print(row.Relation, perStep)}, {At(row.At)})";
    }

    private string ResultStatement(AddResult result)
    {
        string label = Label(result.Name, result.Unit);
        if (result.PricedRow is { } row)
            return $"{self}.ReportPrice({label}, \"{row.Name}\", {Lambda(result.Value)})";
        return $"{self}.Report({label}, {Lambda(result.Value)})";
    }

    private string DelayStatement(Delay delay)
    {
        string locals = $"{Camel(Delay.Arrival.Name)}, {Camel(Delay.InTransit.Name)}";
        string arguments = $"{Lambda(delay.Flow)}, {InStage(delay.Hours)}, {InStage(delay.States)}, before: {InStage(delay.Before)}";
        return $"var ({locals}) = {self}.Delay({arguments}, {At(delay.At)})";
    }

    private string PlanesStatement(UnderPlanes planes)
    {
        string arguments = $"storage: {InStep(planes.Storage)}, flow: {InStep(planes.Flow)}, other: {InStep(planes.Other)}";
        return $"{self}.UnderPlanes(step, {InStep(planes.Power)}, {arguments}, {At(planes.At)})";
    }

    private string PiecesStatement(OnPieces pieces)
    {
        string arguments = $"storage: {InStep(pieces.Storage)}, flow: {InStep(pieces.Flow)}";
        return $"{self}.OnPieces(step, {InStep(pieces.Power)}, {arguments}, {At(pieces.At)})";
    }

    private string ProductionStatement(Produce produce)
    {
        List<string> arguments = [InStep(produce.Function)];
        if (!produce.Storage.IsZero)
            arguments.Add($"storage: {InStep(produce.Storage)}");
        if (!produce.Below.IsZero)
            arguments.Add($"below: {InStep(produce.Below)}");
        if (produce.Group is { } group)
            arguments.Add($"group: {Camel(group.Name)}");
        return $"{self}.Produces({string.Join(", ", arguments)})";
    }

    private string NonlinearStatement(AddNonlinearRow row)
    {
        string Of(Expr expr) => Print(expr, row.When.PerStep);
        IEnumerable<string> named = row.Arguments.Items.Select(item => $"{Camel(item.Name)}: {Of(item.Value)}");
        string[] arguments = [Period(row.When.PerStep), Of(row.Output), $"start: {Of(row.Start)}", .. named, At(row.At)];
        return $"{self}.{row.Function}({string.Join(", ", arguments)})";
    }

    /// <summary>The argument that gives a place in the case.</summary>
    private string At(TextSpan span)
    {
        var (line, column) = span.File.Locate(span.Start);
        int file = sources.Index().First(source => source.Item == span.File).Index;
        return file == 0 ? $"at: new({line}, {column})" : $"at: new({line}, {column}, File: {file})";
    }
}
