namespace HydroDsl.Cli.Importers.Newave;

/// <summary>The text of system.hydro. Only numbers and dates from the deck go into it; names stay in the tables.</summary>
internal sealed class SystemText(Conversion conversion)
{
    public const string File = "system.hydro";

    private readonly Settings settings = conversion.Settings;

    public string Of(int blocks, HydroFleet hydro, Inflows inflows) =>
        $$"""
            // A system converted from a NEWAVE deck, in the deck's currency. It has no studies, so any case can import it.
            // Most tables have a row per month and a column per plant, empty where the plant has no such limit.

            param months = {{settings.Calendar.Stages}} // at most {{settings.Calendar.Stages}}{{StudyProper}}
            param tailrace_curves = {{(IsLinear ? "false" : "true")}} // false: mean tailrace levels
            param reference_levels = {{(IsLinear ? "true" : "false")}} // true: forebays stay at the deck's reference volumes
            param water_losses = true // evaporation and withdrawals
            param operating_limits = true // on the flow, storage and power of hydro plants, and the electrical constraints
            param small_costs = true // on exchanges, spill and turbined flow, so that water of no value is kept
            param final_storage = 0 % // of each reservoir's useful volume

            let blocks = 1..{{blocks}}

            horizon {
              start = {{settings.Calendar.DateOf(0):yyyy-MM-dd}}
              stages = months
              step = 1 month
              discount = {{CsvTable.Format(settings.DiscountPercent)}} %/year
              for b in blocks {
                block Block[b] { share = by_stage(csv("blocks.csv")["block {b}"]) }
              }
            }

            // Incremental inflows: a column per plant, and a row per month from history_start.
            let history = csv("inflow_history.csv")
            let history_start = {{inflows.FirstYear}}-01-01

            // Each region (REE) has penalties in $/MWh. These productivities turn them into prices of water.
            let regions = csv("regions.csv")
            let greatest_productivity = {{CsvTable.Format(hydro.GreatestProductivity)}} MW/(m3/s) // of a whole cascade, full
            let mean_productivity = {{CsvTable.Format(hydro.MeanProductivity)}} MW/(m3/s) // of one plant

            {{Power}}

            {{Water}}

            {{Groups}}

            """.ReplaceLineEndings("\n");

    /// <summary>Whether the deck asks for constant productivities.</summary>
    private bool IsLinear => settings.Option(Setting.LinearProduction, 1) == 1;

    private string StudyProper => settings.Calendar.PostYears > 0 ? $"; the study proper has {settings.Calendar.StudyStages}" : "";

    private string Power =>
        $$"""
            // Submarkets. Small plants (wind, solar, biomass, small hydro) may be curtailed at no cost.
            for a in csv("areas.csv") {
              area Area[a.name] {
                load = by_block([by_stage(csv("load.csv")["{a.name} {b}"]) for b in blocks])
                for d in csv("deficit.csv", may_be_empty = true) if d.area == a.name {
                  deficit { cost = d.cost; depth = d.depth }
                }
              }
              renewable SmallPlants[a.name] {
                at = Area[a.name]
                available = by_block([by_stage(csv("small_plants.csv")["{a.name} {b}"]) for b in blocks])
              }
            }

            for l in csv("links.csv", may_be_empty = true) {
              link Link[l.from, l.to] {
                from = Area[l.from]
                to = Area[l.to]
                flow <= by_block([by_stage(csv("link_limits.csv")["{l.from} > {l.to} {b}"]) for b in blocks])
                if small_costs and l.has_small_cost == 1 { cost = 0.005 $/MWh }
                if known(l.min_flow_penalty) {
                  flow >= by_block([by_stage(csv("link_min_flow.csv")["{l.from} > {l.to} {b}"]) for b in blocks]) penalty l.min_flow_penalty
                }
              }
            }

            // Thermal plants. Their limits are net of outages and maintenance.
            for p in csv("thermal.csv", may_be_empty = true) {
              thermal Thermal[p.name] {
                at = Area[p.area]
                power in {{Series(ThermalFleet.MinPowerFile)}} .. by_stage(csv("thermal_max_power.csv")[p.name])
                cost = by_stage(csv("thermal_cost.csv")[p.name])
              }
            }
            """;

    private string Water =>
        $$"""
            let hydro_plants = csv("hydro.csv")

            for p in hydro_plants {
              let region = regions[p.region]
              let curves = csv("hydro_curves.csv")[row(p)]
              let max_storage = csv("hydro_max_storage.csv")[p.name]

              hydro Hydro[p.name] {
                at = Area[p.area]
                inflow = monthly(csv("inflow_mean.csv")[p.name])
                turbine <= by_stage(csv("hydro_max_turbine.csv")[p.name])
                power <= by_stage(csv("hydro_max_power.csv")[p.name])
                availability = p.availability
                if small_costs {
                  spill_cost = 0.0055 $/MWh * mean_productivity
                  turbine_cost = 0.0061 $/MWh * mean_productivity
                }
                if known(p.first_stage) { in_service = p.first_stage .. }
                if known(p.max_storage) {
                  storage in p.min_storage .. p.max_storage
                  initial = p.initial
                  if final_storage > 0 { final >= final_storage penalty region.min_storage_penalty * mean_productivity }
                }

                // Head. Levels that the deck gives by month take the place of the curves.
                let level = [curves["forebay{k}"] for k in 0..4]
                let forebays = csv("hydro_forebay.csv")[p.name]
                let tailraces = csv("hydro_tailrace.csv")[p.name]
                if known(forebays[1]) {
                  forebay = by_stage(forebays)
                } else if known(p.max_storage) and reference_levels {
                  forebay = by_stage(csv("hydro_reference_level.csv")[p.name])
                } else if known(p.max_storage) {
                  forebay(v as hm3) as m = polynomial(v, level)
                } else {
                  forebay = polynomial(p.fixed_volume / 1 hm3, level) * 1 m
                }
                if known(tailraces[1]) {
                  tailrace = by_stage(tailraces)
                } else if tailrace_curves and known(curves.first_tailrace_piece) {
                  // Each piece rises by a polynomial in the part of the outflow that lies within it.
                  let pieces = [csv("hydro_tailrace_pieces.csv")[k] for k in curves.first_tailrace_piece .. curves.last_tailrace_piece]
                  let rise(d as m3/s) as m = sum([
                    polynomial(min(max(d - s.from / 1 m3/s, 0), s.width / 1 m3/s), [0, s.rise1, s.rise2, s.rise3, s.rise4]) for s in pieces
                  ])
                  if known(curves.tailrace_floor) {
                    tailrace(d as m3/s) as m = max(pieces[1].level + rise(d * 1 m3/s), curves.tailrace_floor) / 1 m
                  } else {
                    tailrace(d as m3/s) as m = (pieces[1].level + rise(d * 1 m3/s)) / 1 m
                  }
                  spill_raises_tailrace = p.spill_raises_tailrace == "yes"
                } else {
                  tailrace = p.mean_tailrace
                }
                if p.efficiency > 0 {
                  efficiency = p.efficiency
                  if known(p.head_loss) { head_loss = p.head_loss } else { head_loss = p.head_loss_share }
                } else {
                  productivity = 0
                }

                // Losses. At a penalty, a withdrawal may fall short, and as far below zero as make_up.
                // That adds the water which a negative inflow or evaporation would take from an empty river.
                let rates = csv("hydro_evaporation.csv")[p.name]
                let uses = csv("hydro_withdrawal.csv")[p.name]
                let water_penalty = region.withdrawal_penalty * greatest_productivity
                if water_losses and known(rates[1]) {
                  surface(h as m) as km2 = polynomial(h, [curves["surface{k}"] for k in 0..4])
                  evaporation = monthly(rates)
                }
                if water_losses and known(uses[1]) {
                  withdrawal in min(by_stage(uses), 0) - p.make_up .. by_stage(uses)
                  withdrawal >= by_stage(uses) penalty water_penalty
                } else if p.make_up > 0 {
                  withdrawal in -p.make_up .. 0
                  withdrawal >= 0 penalty water_penalty
                }

                // Limits that a drought can put out of reach are soft.
                if operating_limits {
                  {{SoftLimit("outflow >=", "hydro_min_outflow.csv", PenaltyKind.MinOutflow)}}
                  {{SoftLimit("outflow <=", "hydro_max_outflow.csv", PenaltyKind.MaxOutflow)}}
                  {{SoftLimit("turbine >=", "hydro_min_turbine.csv", PenaltyKind.MinTurbine)}}
                  {{SoftLimit("turbine <=", "hydro_turbine_cap.csv", PenaltyKind.MaxTurbine)}}
                  {{SoftLimit("storage >=", "hydro_min_storage.csv", PenaltyKind.MinStorage)}}
                }
              }

              if operating_limits and known(max_storage[1]) {
                constraint FloodControl[p.name]: Hydro[p.name].storage <= by_stage(max_storage)
              }
            }

            cascade Rivers {
              for p in hydro_plants if known(p.downstream) { Hydro[p.name] -> Hydro[p.downstream] }
            }
            """;

    private string Groups =>
        $$"""
            // Limits on sums of exchanges.
            let link_groups = csv("link_groups.csv", may_be_empty = true)

            for g in link_groups if row(g) == min([row(m) for m in link_groups if m.group == g.group]) {
              let limit = by_block([by_stage(csv("link_group_limits.csv")["group {g.group} block {b}"]) for b in blocks])
              constraint LinkGroup[g.group]: sum([m.weight * Link[m.from, m.to].flow for m in link_groups if m.group == g.group]) <= limit
            }

            if operating_limits {
              // Limits on the power of groups of hydro plants.
              let hydro_groups = csv("hydro_groups.csv", may_be_empty = true)
              for g in hydro_groups if row(g) == min([row(m) for m in hydro_groups if m.group == g.group]) {
                let limit = by_block([by_stage(csv("hydro_group_limits.csv")["group {g.group} block {b}"]) for b in blocks])
                constraint HydroGroup[g.group]: sum([Hydro[m.plant].power for m in hydro_groups if m.group == g.group]) <= limit
              }

              for p in csv("hydro_must_run.csv", may_be_empty = true) {
                let least = by_block([by_stage(csv("hydro_min_power.csv")["{p.name} {b}"]) for b in blocks])
                constraint MinPower[p.name]: Hydro[p.name].power >= least penalty {{Penalty("regions[p.region]", PenaltyKind.MinPower)}}
              }

              // Special electrical constraints, on weighted sums of generation and exchanges.
              for c in csv("electrical.csv", may_be_empty = true) {
                let terms = [t for t in csv("electrical_terms.csv") if t.code == c.code]
                let of_hydro = sum([t.weight * Hydro[t.name].power for t in terms if t.kind == "hydro"])
                let of_thermal = sum([t.weight * Thermal[t.name].power for t in terms if t.kind == "thermal"])
                let of_links = sum([t.weight * Link[t.name, t.to].flow for t in terms if t.kind == "link"])
                let price = {{Penalty("regions[1]", PenaltyKind.Electrical)}}
                if c.has_min == 1 {
                  let limit = by_block([by_stage(csv("electrical_min.csv")["constraint {c.code} block {b}"]) for b in blocks])
                  constraint ElectricalMin[c.code]: of_hydro + of_thermal + of_links >= limit penalty price
                }
                if c.has_max == 1 {
                  let limit = by_block([by_stage(csv("electrical_max.csv")["constraint {c.code} block {b}"]) for b in blocks])
                  constraint ElectricalMax[c.code]: of_hydro + of_thermal + of_links <= limit penalty price
                }
              }

              // Security curves: the least share of its greatest stored energy that a region should keep.
              for r in regions if known(csv("security_curves.csv")[1][r.name]) {
                let stores = [s for s in csv("stored_energy.csv") if s.region == r.name]
                let stored = sum([s.productivity * (Hydro[s.plant].storage - s.min_storage) for s in stores])
                let most = sum([s.productivity * (s.max_storage - s.min_storage) for s in stores])
                constraint Security[r.name]: stored >= by_stage(csv("security_curves.csv")[r.name]) * most penalty r.security_penalty
              }
            }
            """;

    /// <summary>The series of the plant p in a table, which has a column per plant or per plant and block.</summary>
    private string Series(string file) =>
        conversion.ByBlock.Contains(file)
            ? $$"""by_block([by_stage(csv("{{file}}")["{p.name} {b}"]) for b in blocks])"""
            : $"""by_stage(csv("{file}")[p.name])""";

    private string Penalty(string region, PenaltyKind kind) =>
        conversion.ByBlock.Contains(kind.Column)
            ? $$"""by_block([{{region}}["{{kind.Column}} {b}"] for b in blocks])"""
            : $"{region}.{kind.Column}";

    /// <summary>A limit on water for the plants that have one in a table, indented to stand within a plant.</summary>
    private string SoftLimit(string relation, string file, PenaltyKind kind)
    {
        string firstColumn = conversion.ByBlock.Contains(file) ? "\"{p.name} 1\"" : "p.name";
        return $$"""
            if known(csv("{{file}}")[1][{{firstColumn}}]) {
                    {{relation}} {{Series(file)}} penalty {{Penalty("region", kind)}} * mean_productivity
                  }
            """;
    }
}
