namespace HydroDsl.Tests.Studies;

/// <summary>A system small enough to reason about, for tests to add scenarios and studies to.</summary>
internal static class Lake
{
    public const string Rain = """
        scenarios Rain: independent {
          outcome dry { Lake.inflow = 10 MW }
          outcome fair { Lake.inflow = 45 MW }
          outcome wet { Lake.inflow = 90 MW }
        }

        """;

    public static string System(string horizon = "stages = 4; step = 1 h", string lake = "") =>
        $$"""
            horizon { {{horizon}} }
            {{Plants(lake)}}
            """;

    public static string Plants(string lake = "") =>
        $$"""
            param initial = 60 MWh
            area Grid { load = 100 MW; deficit { cost = 500 $/MWh } }
            thermal Coal { power <= 30 MW; cost = 20 $/MWh }
            thermal Gas { power <= 35 MW; cost = 70 $/MWh }
            energy_reservoir Lake { storage <= 150 MWh; initial = initial; power <= 100 MW; {{lake}} }

            """;
}
