using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Sources;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Tests.Lowering;

/// <summary>Formulations written by hand: a plant that is linked to an area, with one mistake each.</summary>
public sealed class IrValidatorTests
{
    private static readonly TextSpan At = new(new SourceFile("case.hydro", ""), 0, 0);
    private static readonly LinkRef ToArea = new("at");
    private static readonly AccountRef Supply = new("power");
    private static readonly VariableRef X = new("x");
    private static readonly VariableRef Y = new("y");
    private static readonly VariableRef Angle = new("angle", ToArea);
    private static readonly DataRef Price = new("price");

    private static readonly Family Area = new("Area", PartKind.Area, At, [Decision("angle")], Members: [0])
    {
        Parameters = [new("load", "MW", At)],
        Accounts = [Supply],
    };

    [Fact]
    public void A_sound_formulation_passes_though_a_row_is_written_before_its_variable()
    {
        Family plant = Plant(
            Row(X + Angle <= Price * new Before(X) + new DataRef("load", ToArea)),
            Decision("x"),
            new Carry(X, Price),
            new Send(ToArea, Supply, X / Price),
            new AddResult("value", "", 1, new RowRef("row"), When.EveryStep)
        );

        Assert.Null(Record.Exception(() => Validate(Area, plant)));
    }

    [Fact]
    public void Everything_that_is_referred_to_must_be_declared()
    {
        Refuses("the variable 'y' of Plant is not declared", Decision("x"), Row(X <= Y));
        Refuses("the datum 'cost' of Plant is not declared", Cost(new DataRef("cost")));
        Refuses("the account 'power' is not declared", Cost(new Received(Supply)));
        Refuses("the link 'to' is not declared", new Send(new LinkRef("to"), Supply, 1));
        Refuses("the link 'group' is not declared", new Produce(new Bundle([]), 0, 0, new LinkRef("group")));
        Refuses("the curve 'level' is not declared", new Produce(new Bundle([new("forebay", new CurveRef("level"))]), 0, 0, null));
        Refuses("'q' is not an argument", new DefineCurve("level", "m", "v", null, new CurveArgument("q"), At));
        Refuses("the dual of 'water'", new AddResult("value", "", 1, new RowRef("water"), When.EveryStep));
    }

    [Fact]
    public void A_variable_must_be_declared_once_and_before_its_use()
    {
        Refuses("'x' of Plant is not declared before its use", Definition("y", X), Decision("x"));
        Refuses("'x' is declared twice", Decision("x"), Definition("x", 1));
        Refuses("'x' of Plant is not declared before its use", Decision("x") with { When = When.AtEnd }, Cost(X));
    }

    [Fact]
    public void What_is_read_or_sent_across_a_link_must_be_there()
    {
        Refuses("the variable 'x' of Area is not declared", Decision("x"), Cost(X.Through(ToArea)));
        Refuses("the datum 'price' of Area is not declared", Cost(Price.Through(ToArea)));
        Refuses("the account 'water', which Area does not have", new Send(ToArea, new AccountRef("water"), 1));

        Family atEnd = Area with { Body = [Decision("angle") with { When = When.AtEnd }] };
        Assert.Contains("exists only in the last stage", MessageOf(atEnd, Plant(Cost(Angle))), StringComparison.Ordinal);
    }

    [Fact]
    public void Only_data_and_accounts_may_belong_to_a_part_that_is_formulated_later()
    {
        Family sender = Plant(new Send(ToArea, Supply, new DataRef("load", ToArea)));

        Assert.Null(Record.Exception(() => Validate(sender, Area)));
        Assert.Contains("Area, which is not formulated before it", MessageOf(Plant(Cost(Angle)), Area), StringComparison.Ordinal);
    }

    [Fact]
    public void A_link_is_followed_from_every_member_of_a_family()
    {
        Family island = Area with { Name = "Island", Body = [], Members = [2] };
        Family plants = Plant(Cost(Angle)) with { Members = [1, 3] };

        Assert.Contains("'angle' of Island is not declared", MessageOf(Area, island, plants), StringComparison.Ordinal);
    }

    [Fact]
    public void A_name_has_one_role() =>
        Refuses("'row' has two roles", Decision("x"), Row(X <= 1), Row(X >= 0) with { Role = Role.StorageBalance });

    [Fact]
    public void A_formulation_is_linear()
    {
        Refuses("multiplies two variables", Decision("x"), Definition("y", X + 1), Cost(Price * X * Y));
        Refuses("multiplies two variables", Decision("x"), new Carry(X, 0), Cost(Expr.Sum(-X) * (new Before(X) + Price)));
        Refuses("divides by a variable", Decision("x"), Cost(Price / X));
        Refuses("the maximum of a variable", Decision("x"), Cost(new Maximum(0, X)));
    }

    [Fact]
    public void A_state_is_a_decision_and_only_a_state_has_a_past()
    {
        Refuses("the state 'y' is not one of its decisions", Decision("x"), Definition("y", X), new Carry(Y, 0));
        Refuses("the state 'angle' is not one of its decisions", new Carry(Angle, 0));
        Refuses("'x', which is not a state", Decision("x"), Cost(new Before(X)));
        Refuses("'x', which is not a state", Decision("x"), Definition("y", new Before(X)), new Carry(X, 0));
        Refuses("'x', which is not remembered", Decision("x"), new Carry(X, 0), Cost(new Within(X, 2)));
    }

    private static AddVariable Decision(string name) => new(Role.Other, name, "", IsFree: false, When.EveryStep, At);

    private static Define Definition(string name, Expr value) => new(name, "", value, When.EveryStep);

    private static AddConstraint Row(Relation relation) => new(RowKind.Limit, Role.Bound, "row", "", relation, When.EveryStep, At);

    private static AddCost Cost(Expr money) => new(CostHeadings.Thermal, money, When.EveryStep);

    private static Family Plant(params Instruction[] body) =>
        new("Plant", PartKind.Thermal, At, body, Members: [1]) { Parameters = [new(Price.Name, "$/MWh", At)], Links = [ToArea] };

    /// <summary>Parts 0 and 2 are areas, and each has the next part as its plant.</summary>
    private static void Validate(params Family[] families)
    {
        PartData[] parts =
        [
            new(PartKind.Area, "North", [], []),
            new(PartKind.Thermal, "Coal", new() { [ToArea.Name] = 0 }, []),
            new(PartKind.Area, "South", [], []),
            new(PartKind.Thermal, "Gas", new() { [ToArea.Name] = 2 }, []),
        ];
        IrValidator.Validate(families, parts);
    }

    private static string MessageOf(params Family[] families) => Assert.Throws<InvalidOperationException>(() => Validate(families)).Message;

    private static void Refuses(string reason, params Instruction[] body) =>
        Assert.Contains(reason, MessageOf(Area, Plant(body)), StringComparison.Ordinal);
}
