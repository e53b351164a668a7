using HydroDsl.Compiler;
using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Evaluation.Functions;
using HydroDsl.Compiler.Lowering;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Runtime.Contract;
using LoweredModel = HydroDsl.Compiler.Ir.Model;

namespace HydroDsl.Tests.Lowering;

public sealed class KindLoweringTests
{
    /// <summary>The top-level kinds that are no part of the system.</summary>
    private static readonly KindSpec[] WithoutLowering = [Kinds.Horizon, Kinds.Cascade, Kinds.Scenarios, Kinds.Study];

    /// <summary>The order of their rows and columns, which users' snapshots hold.</summary>
    private static readonly string[] ReleasedOrder =
    [
        .. "area bus link thermal renewable market hydro pump energy_reservoir battery fuel contract".Split(' '),
        .. "emission_cap market_share constraint".Split(' '),
    ];

    [Fact]
    public void Every_top_level_kind_has_one_lowering()
    {
        foreach (KindSpec kind in Kinds.All.Where(kind => kind.Parents.Length == 0 && !WithoutLowering.Contains(kind)))
        {
            int count = KindLowering.All.Count(lowering => lowering.Kind == kind);
            Assert.True(count == 1, $"The kind '{kind.Name}' has {count} lowerings. It needs one file in compiler/Lowering/ByKind.");
        }
    }

    [Fact]
    public void The_released_kinds_keep_their_order() =>
        Assert.Equal(ReleasedOrder, KindLowering.All.Select(lowering => lowering.Kind.Name).Where(ReleasedOrder.Contains));

    [Fact]
    public void A_kind_without_an_order_follows_the_others_of_its_phase()
    {
        KindSpec[] order = Array.ConvertAll(WithNewRenewable(), lowering => lowering.Kind);

        Assert.InRange(
            Array.IndexOf(order, Kinds.Renewable),
            Array.IndexOf(order, Kinds.Contract),
            Array.IndexOf(order, Kinds.EmissionCap)
        );
    }

    [Fact]
    public void An_untested_kind_in_a_power_balance_keeps_the_steps_in_the_lp()
    {
        CheckedCase @case = Check(
            """
            horizon { stages = 1; step = 1 day; resolution = 1 h }
            area Grid { load = 100 MW }
            thermal Gas { power <= 200 MW; cost = 50 $/MWh }
            renewable Wind { available = 30 MW }
            study s: dispatch {}
            """
        );
        Entity study = @case.OfKind(Kinds.Study).Single();

        LoweredModel withNewKind = Lowerer.Lower(@case, study, WithNewRenewable());

        Assert.Equal(IcfForm.Closed, Lowerer.Lower(@case, study).Data.Study.Icf);
        Assert.Equal(IcfForm.Off, withNewKind.Data.Study.Icf);
        string reason = withNewKind.Decisions.Single(decision => decision.Topic == "icf").Reason;
        Assert.Contains("Wind is a renewable, which the closed forms do not take", reason, StringComparison.Ordinal);
    }

    /// <summary>Each entity is as bare as it can be, so that its lowering has every reason to leave a variable out.</summary>
    [Theory]
    [InlineData("bus", "")]
    [InlineData("link", "from = Grid; to = Other")]
    [InlineData("thermal", "at = Grid; cost = 0")]
    [InlineData("renewable", "at = Grid; available = 1 MW")]
    [InlineData("market", "at = Grid; price = 0")]
    [InlineData("hydro", "at = Grid; productivity = 1 MW/(m3/s)")]
    [InlineData("energy_reservoir", "at = Grid")]
    [InlineData("battery", "at = Grid; storage <= 1 MWh; initial = 0")]
    [InlineData("fuel", "price = 0")]
    [InlineData("contract", "at = Grid; price = 0")]
    public void A_constraint_on_any_variable_is_refused_or_can_be_lowered(string kind, string settings)
    {
        string areas = kind == "bus" ? "area Grid {}" : "area Grid {}\narea Other {}";
        string system = $"horizon {{ stages = 2; step = 1 h }}\n{areas}\n{kind} X {{ {settings} }}\nstudy s: dispatch {{}}\n";
        Compilation bare = new Cases().Check(system);
        Assert.False(bare.HasErrors, Cases.Messages(bare));

        Assert.All(Kinds.Find(kind)!.Variables, variable =>
        {
            Compilation compilation = new Cases().Check($"{system}constraint C: X.{variable.Name} <= 1 {variable.Unit.Text}");
            if (!compilation.HasErrors)
                Assert.Equal(PartKind.Constraint, compilation.Lower("s").Families[^1].Kind);
        });
    }

    private static KindLowering[] WithNewRenewable() =>
        KindLowering.InOrder([new NewRenewable(), .. KindLowering.All.Where(lowering => lowering.Kind != Kinds.Renewable)]);

    private static CheckedCase Check(string source)
    {
        var files = new Cases().With(Cases.Main, source);
        var workspace = new Workspace(files, new DiagnosticBag(), 0) { Syntax = new SyntaxCache(), Functions = Builtins.All };
        new CaseLoader(workspace, files.Settings).Load(Cases.Main);
        return Checker.Check(workspace)!;
    }

    /// <summary>Stands for a kind that has just been added: it states no more than it must.</summary>
    private sealed class NewRenewable() : KindLowering(Kinds.Renewable, Phase.Resources)
    {
        public override void Lower(Component component) => component.Supply(component.Variable(Role.Power, ResultColumns.Power));
    }
}
