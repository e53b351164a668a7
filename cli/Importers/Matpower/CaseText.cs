namespace HydroDsl.Cli.Importers.Matpower;

/// <summary>The text of case.hydro. It is the same for every MATPOWER case, whose numbers are all in the tables.</summary>
internal static class CaseText
{
    public static readonly string Text = """
        // Imported from MATPOWER: its DC model for one hour. With must_run = false, the commitment study may switch units off.
        param must_run = true

        let tiers = csv("tiers.csv", may_be_empty = true)

        horizon { stages = 1; step = 1 h }

        for a in csv("areas.csv") { area Area[a.id] {} }

        for b in csv("buses.csv") {
          bus Bus[b.id] { area = Area[b.area]; load = b.load; reference = b.reference == 1 }
        }

        for l in csv("branches.csv", may_be_empty = true) {
          link Branch[l.id] {
            from = Bus[l.from]; to = Bus[l.to]
            if l.reactance == 0 {
              flow in -l.rating .. l.rating
            } else {
              reactance = l.reactance
              if l.phase_shift != 0 { phase_shift = l.phase_shift }
              if known(l.rating) { flow <= l.rating }
              if known(l.min_angle) { angle in l.min_angle .. l.max_angle }
            }
          }

          // A branch without reactance has no angle across it, whatever it carries. A line beside it that carries nothing says so.
          if l.reactance == 0 {
            link SameAngle[l.id] {
              from = Bus[l.from]; to = Bus[l.to]
              reactance = 1 pu
              flow = 0
              if l.phase_shift != 0 { phase_shift = l.phase_shift }
              if known(l.min_angle) { angle in l.min_angle .. l.max_angle }
            }
          }
        }

        for l in csv("dc-lines.csv", may_be_empty = true) {
          link Converter[l.id] { from = Bus[l.from]; to = Bus[l.to]; flow in l.min_flow .. l.max_flow; loss = l.loss; cost = l.cost }
        }

        for g in csv("generators.csv") {
          thermal Unit[g.id] {
            at = Bus[g.bus]
            power in g.min_power .. g.max_power
            cost = g.cost
            for k in g.first_tier .. g.last_tier { tier { above = tiers[k].above; cost = tiers[k].cost } }
            if g.min_power >= 0 {
              commitment {
                must_run = must_run
                no_load_cost = g.no_load_cost
                initial_power = g.initial_power
                if not must_run { start_cost = g.start_cost; stop_cost = g.stop_cost }
              }
            }
          }

          // A unit that can draw power is never off, so the constant of its cost stands beside it.
          if g.min_power < 0 and g.no_load_cost != 0 {
            thermal ConstantCost[g.id] {
              at = Bus[g.bus]; power <= 0; cost = 0
              commitment { must_run = true; no_load_cost = g.no_load_cost }
            }
          }
        }

        study flow: dispatch {}
        study schedule: commitment {}

        """.ReplaceLineEndings("\n");
}
