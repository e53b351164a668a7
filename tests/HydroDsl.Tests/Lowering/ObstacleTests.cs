using HydroDsl.Compiler;

namespace HydroDsl.Tests.Lowering;

public sealed class ObstacleTests
{
    [Fact]
    public void Of_several_links_that_rule_out_the_closed_form_the_first_is_named()
    {
        Compilation compilation = new Cases().Check(
            """
            horizon { stages = 1; step = 1 day; resolution = 1 h }
            area North { load = 10 MW }
            area South { load = 10 MW }
            thermal Gas { at = North; power <= 100 MW; cost = 50 $/MWh }
            for k in 1 .. 40 { link Tie[k] { from = North; to = South; flow <= 5 MW; cost = 1 $/MWh } }
            study s: dispatch {}
            """
        );

        string reason = compilation.Lower("s").Decisions.Single(decision => decision.Topic == "icf").Reason;

        Assert.Equal("there is no closed form: Tie[1] has a cost (line 5)", reason);
    }
}
