using HydroDsl.Cli.Hosting;
using HydroDsl.Compiler.Emission;
using HydroDsl.Runtime;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Tests.Runs;

/// <summary>
/// The generated code is given a fault, as a wrong lowering would give it. The solver is content, since its rows hold, so only an
/// audit can find it. All the faults are compiled into one model, each behind a switch.
/// </summary>
public sealed class InjectedFaultTests
{
    private const string Source = """
        horizon { stages = 2; step = 4 h; resolution = 1 h }
        area Grid { reserve = [0, 150] MW; deficit { depth = 5 %; cost = 300 $/MWh }; deficit { cost = 400 $/MWh } }
        bus North { load = 20 MW }
        bus South { load = hourly([500, 500, 200, 200, 520, 200, 520, 520] MW) }
        bus Island { load = 5 MW }
        link Line { from = North; to = South; reactance = 0.1 pu; flow <= 400 MW }
        link Cable { from = South; to = Island; flow <= 50 MW; loss = 4 %; cost = 2 $/MWh }
        market Pool { at = South; price = 8 $/MWh; sale <= 10 MW; purchase <= 10 MW }
        renewable Wind { at = North; available = 20 MW; power <= 15 MW; cost = 1 $/MWh; curtailment_cost = 2 $/MWh }
        battery Store {
          at = South; storage <= 20 MWh; initial = 50 %; final >= 0
          charge <= 9 MW; discharge <= 9 MW; charge_efficiency = 90 %; cost = 1 $/MWh
        }
        contract Deal { at = South; power <= 10 MW; price = 20 $/MWh; energy <= 30 MWh; in_service = 1 }
        fuel Methane { price = 10 $/MWh; emission_factor = 0.2 t/MWh; take_or_pay { amount = 5000 MWh } }
        emission_cap Carbon { emission <= 100 t penalty 5 $/t }
        thermal Gas {
          at = South; power <= 100 MW; cost = 2 $/MWh
          tier { above = 10 MW; cost = 9 $/MWh }; burn { fuel = Methane; efficiency = 50 % }
        }
        thermal Coal {
          at = South; power in 60 .. 150 MW; cost = 60 $/MWh
          commitment {
            min_up = 3 h; min_down = 3 h; ramp_up = 20 MW/h; ramp_down = 20 MW/h; start_power = 70 MW; stop_power = 70 MW
            start_cost = 50 $; stop_cost = 20 $; no_load_cost = 30 $/h; cold_start { off_for = 9 h; cost = 80 $ }
          }
        }
        thermal Peaker {
          at = South; power in 40 .. 60 MW; cost = 200 $/MWh
          commitment { min_up = 2 h; min_down = 3 h; stop_cost = 7 $ }
        }
        hydro Up {
          at = North; storage <= 9 hm3; initial = 8 hm3; final_value = 900 $/hm3; inflow = 10 m3/s; turbine <= 90 m3/s
          productivity = 1 MW/(m3/s); turbine_cost = 3 $/hm3; spill >= 2 m3/s; spill_cost = 4 $/hm3; balance = step
        }
        hydro Low {
          at = North; storage <= 1 hm3; initial = 0.01 hm3; final >= 0
          turbine <= 200 m3/s; productivity = 0.5 MW/(m3/s); balance = step
        }
        hydro High {
          at = North; storage <= 1000 hm3; initial = 1 %; final >= 1 %; turbine <= 100 m3/s; power <= 90 MW; hpf = ahpf
          efficiency = 90 %; forebay(v as hm3) as m = 50 + 0.05 * v; tailrace = 0 m
        }
        pump Lift { at = North; from = Low; to = Up; flow = 1 m3/s; consumption = 1.2 MW/(m3/s) }
        cascade River { Up -> Low after 2 h }
        market_share Ours { plants = [Gas]; share = 1 % }
        reserve Fast { from = Store; price = 90 $/MWh; duration = 2 h }
        reserve Sink { from = Store; direction = down; price = 20 $/MWh; duration = 4 h }
        reserve Spin { from = Wind; price = 1 $/MWh }
        constraint Joint: Gas.power + 2 * Wind.power <= 120 MW
        study s: commitment { gap = 1e-6 % }
        """;

    /// <summary>In the method of a family, some code is replaced. The audit must then say the words.</summary>
    private static readonly (string Family, string Sound, string Faulty, string Finding)[] Faults =
    [
        ("HydroUp", "0.0036 * step.Hours * (inflow", "0.0030 * step.Hours * (inflow", "the balance of Up"),
        ("HydroUp", "travelTime[stage], transitStates", "0.5 * travelTime[stage], transitStates", "the water in transit of Up"),
        (
            "HydroUp",
            "downstream.Receive(\"water\", step, arrival[step])",
            "downstream.Receive(\"water\", step, outflow[step])",
            "the balance of Low"
        ),
        ("HydroUp", "step => turbine[step] + spill[step]", "step => turbine[step] + 0.5 * spill[step]", "the outflow of Up"),
        ("HydroUp", "productivity[step] * turbine[step]", "0.9 * productivity[step] * turbine[step]", "the power of Up"),
        ("HydroUp", "spill[step] >= minSpill[step]", "spill[step] >= 0.5 * minSpill[step]", "'min_spill' of Up"),
        ("HydroUp", "turbineCost[step] *", "9 * turbineCost[step] *", "the turbine cost"),
        ("HydroUp", "spillCost[step] *", "9 * spillCost[step] *", "the spill cost"),
        ("HydroUp", "endDiscount[stage] *", "0.9 * endDiscount[stage] *", "the final_value cost"),
        ("HydroLow", "reserveProductivity[step] *", "900 * reserveProductivity[step] *", "the water for the reserve of Low"),
        ("HydroHigh", "<= fullPower[step]", "<= 2 * fullPower[step]", "the head for the reserve of High"),
        ("PumpLift", "consumption[step] *", "0.5 * consumption[step] *", "the power of Lift"),
        ("BatteryStore", "chargeEfficiency[step] *", "1 *", "the balance of Store"),
        ("BatteryStore", "cost[step] *", "2 * cost[step] *", "the battery cost"),
        (
            "BatteryStore",
            "<= storage[step] / callHours[step]",
            "<= 2 * storage[step] / callHours[step]",
            "the charge for the reserve of Store"
        ),
        ("BatteryStore", "/ callHours2[step]", "/ (0.1 * callHours2[step])", "the room for the reserve of Store"),
        ("RenewableWind", "<= callMaxPower[step]", "<= 2 * callMaxPower[step]", "the headroom of Wind"),
        ("ReserveShareFast", "\"shares\", step, amount", "\"shares\", step, 2 * amount", "the sum of the shares of Fast"),
        ("ReserveFast", "price[step] *", "2 * price[step] *", "the reserve cost"),
        ("RenewableWind", "available[step] - power[step]", "0.9 * available[step] - power[step]", "the available power of Wind"),
        ("RenewableWind", "\"renewable\", cost[step]", "\"renewable\", 2 * cost[step]", "the renewable cost"),
        ("RenewableWind", "curtailmentCost[step] *", "2 * curtailmentCost[step] *", "the curtailment cost"),
        ("MarketPool", "\"market\", price[step]", "\"market\", 2 * price[step]", "the market cost"),
        ("LinkLine", "susceptance[step] *", "2 * susceptance[step] *", "the flow that follows from the angles of Line"),
        ("LinkLine", "step, -flow[step]", "step, -0.9 * flow[step]", "the power balance of North"),
        ("LinkCable", "\"link\", cost[step]", "\"link\", 2 * cost[step]", "the link cost"),
        ("Deficit", "\"deficit\", cost[step]", "\"deficit\", 0.9 * cost[step]", "the deficit cost"),
        ("AreaGrid", ">= reserve[step]", ">= 0.5 * reserve[step]", "the reserve of Grid"),
        ("ThermalGas", "cost2[step] *", "cost[step] *", "the thermal cost"),
        ("ThermalGas", "capacity[step] - power[step]", "2 * capacity[step] - power[step]", "the headroom of Gas"),
        ("Burn", "/ efficiency[step]", "/ (1.1 * efficiency[step])", "the fuel of Gas.burn[Methane]"),
        ("Burn", "\"counted\", step, emissionFactor", "\"counted\", step, 0.5 * emissionFactor", "the total 'emission' of Carbon"),
        ("FuelMethane", "\"fuel\", price[stage]", "\"fuel\", 0.9 * price[stage]", "the fuel cost"),
        ("TakeOrPay", "continues[stage] *", "0 * continues[stage] *", "the total 'taken'"),
        ("TakeOrPay", "(amount[stage] -", "(0.9 * amount[stage] -", "the shortfall"),
        ("TakeOrPay", "\"take_or_pay\", fuel", "\"take_or_pay\", 0.9 * fuel", "the take_or_pay cost"),
        ("ContractDeal", "\"contract\", price[step]", "\"contract\", 0.9 * price[step]", "the contract cost"),
        ("ContractDeal", "step => step.Hours * power[step]", "step => 0.9 * step.Hours * power[step]", "the total 'energy' of Deal"),
        ("ContractDeal", "(1 - inService[step]) * power[step] == 0", "(1 - inService[step]) * power[step] <= 1", "out of service of Deal"),
        ("EmissionCapCarbon", "emissionPenalty[stage] *", "0.9 * emissionPenalty[stage] *", "the penalty cost"),
        ("MarketShareOurs", "step.Hours * marketShare.Received(\"load\"", "0.9 * marketShare.Received(\"load\"", "the total 'load_energy'"),
        ("ConstraintJoint", "coefficient2[step] *", "0.5 * coefficient2[step] *", "the sum of Joint"),
        ("ThermalCoal", "noLoadCost[step] *", "0.5 * noLoadCost[step] *", "the no_load cost"),
        (
            "ThermalCoal",
            "(coldCost[step] - startCost[step])",
            "0.5 * (coldCost[step] - startCost[step])",
            "The cost of the schedule's starts"
        ),
        ("ThermalCoal", "<= rise[step] *", "<= 3 * rise[step] *", "Coal breaks its ramp up"),
        ("ThermalCoal", "<= fall[step] *", "<= 3 * fall[step] *", "Coal breaks its ramp down"),
        (
            "ThermalCoal",
            "minPower[step] * on[step] + aboveMin[step])",
            "1.5 * minPower[step] * on[step] + aboveMin[step])",
            "Coal breaks its start power"
        ),
        ("ThermalPeaker", "stopCost[step] *", "0.5 * stopCost[step] *", "the stop cost"),
        ("ThermalPeaker", "stop.Within(minDown[step], step)", "stop[step]", "Peaker breaks its minimum time down"),
        ("ThermalPeaker", "powerRange[step] * on[step], at", "2 * powerRange[step] * on[step], at", "Peaker breaks its maximum power"),
    ];

    private static readonly Lazy<(CaseData Data, IModel Code)> Compiled = new(Compile);

    public static TheoryData<int, string> Expected()
    {
        TheoryData<int, string> findings = [];
        foreach (var (index, fault) in Faults.Index())
            findings.Add(index, fault.Finding);
        return findings;
    }

    [Fact]
    public void The_sound_model_passes() => Assert.Empty(Run(fault: -1).Warnings);

    [Theory]
    [MemberData(nameof(Expected))]
    public void A_fault_is_found(int fault, string finding) => Assert.Contains(finding, Findings(Run(fault)), StringComparison.Ordinal);

    /// <summary>The lowering might stop recording a datum, or record it under another key.</summary>
    [Theory]
    [InlineData("Coal", "commitment.min_up", "the data of Coal has no 'commitment.min_up'")]
    [InlineData("Coal", "commitment.max_power", "the data of Coal has no 'commitment.max_power'")]
    [InlineData("Gas", "stated_max_power", "the data of Gas has no 'stated_max_power'")]
    public void A_check_that_cannot_find_its_data_fails(string part, string key, string finding)
    {
        RunSummary summary = RunChanged(part, own => own with { Data = new(own.Data.Where(datum => datum.Key != key)) });

        Assert.Contains(finding, Findings(summary), StringComparison.Ordinal);
    }

    [Fact]
    public void A_constraint_whose_terms_are_not_recorded_fails()
    {
        RunSummary summary = RunChanged("Joint", own => own with { Stated = own.Stated! with { Terms = null } });

        Assert.Contains("the data of Joint has no terms", Findings(summary), StringComparison.Ordinal);
    }

    /// <summary>A constraint supplies no power and costs nothing, so no other part's check would miss it.</summary>
    [Fact]
    public void A_part_of_a_kind_without_a_rule_fails()
    {
        RunSummary summary = RunChanged("Joint", own => own with { Kind = new PartKind("gadget") });

        Assert.Contains("Joint is a 'gadget', for which there is no audit rule", Findings(summary), StringComparison.Ordinal);
    }

    /// <summary>Runs the sound model on data in which one part is changed.</summary>
    private static RunSummary RunChanged(string name, Func<PartData, PartData> change)
    {
        CaseData data = Compiled.Value.Data;
        PartData[] parts = Array.ConvertAll(data.Parts, part => part.Name == name ? change(part) : part);
        return Run(fault: -1, data with { Parts = parts });
    }

    /// <summary>A warning gives them, or points to the notes that do.</summary>
    private static string Findings(RunSummary summary) =>
        summary.Warnings.Count == 0 ? "" : string.Join('\n', [.. summary.Warnings, .. summary.Notes]);

    private static RunSummary Run(int fault, CaseData? data = null)
    {
        var (ownData, code) = Compiled.Value;
        code.GetType().GetField("Fault")!.SetValue(null, fault);
        RunSummary summary = Runner.Run(code, data ?? ownData, new RunOptions { Threads = 1 });
        Assert.True(summary.Message is null, summary.Message);
        return summary;
    }

    /// <summary>Each fault is a copy of its family's method, to which the sound one defers.</summary>
    private static (CaseData, IModel) Compile()
    {
        var model = new Cases().Check(Source).Lower("s");
        string sound = ModelEmitter.Emit(model);
        string code = sound[..sound.LastIndexOf('}')] + "public static int Fault;\n";
        foreach (var (k, (family, from, to, _)) in Faults.Index())
        {
            string heading = $"private static void {family}(Stage stage)\n    {{";
            string body = sound.Split(heading)[1].Split("\n    }\n")[0];
            Assert.True(body.Contains(from, StringComparison.Ordinal), $"{family} has no '{from}':\n{body}");
            code = code.Replace(heading, $"{heading} if (Fault == {k}) {{ Faulty{k}(stage); return; }}", StringComparison.Ordinal);
            code += $"private static void Faulty{k}(Stage stage) {{ {body.Replace(from, to, StringComparison.Ordinal)}\n}}\n";
        }
        return (model.Data, ModelLoader.Instantiate(RoslynCompiler.Compile(code + "}")));
    }
}
