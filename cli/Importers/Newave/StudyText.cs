namespace HydroDsl.Cli.Importers.Newave;

/// <summary>The text of case.hydro: scenarios and studies.</summary>
internal static class StudyText
{
    public static string Of(Conversion conversion, Inflows inflows)
    {
        Settings settings = conversion.Settings;
        if (settings.Openings > inflows.Years)
            conversion.Omit("dger.dat", $"{settings.Openings} openings are cut to {inflows.Years}, one for each year of the record.");
        return Of(settings, Math.Min(settings.Openings, inflows.Years), Risk.Convert(conversion));
    }

    private static string Of(Settings settings, int openings, string? risk) =>
        $$"""
            // Studies of a system converted from a NEWAVE deck. {{ImportedCase.OmissionsFile}} lists what differs from the deck.
            import "{{SystemText.File}}"

            param iterations = {{settings.Iterations}}
            param simulations = {{settings.Simulations}}

            // One LP on mean inflows, with constant productivities.
            study mean: dispatch { hpf = constant }

            scenarios Inflows: par {
              start = history_start
              max_order = {{settings.MaxOrder}}
              openings = {{openings}}
              for p in hydro_plants {
                Hydro[p.name].inflow = history[p.name] penalty regions[p.region].withdrawal_penalty * greatest_productivity
              }{{(settings.HasRecentFlows ? Recent : "")}}
            }

            // The deck's policy, on inflows from a periodic autoregressive model.
            study policy: sddp {
              scenarios = Inflows{{(risk is null ? "" : $"\n  risk = {risk}")}}
              iterations = iterations
              forward_paths = {{settings.ForwardPaths}}
              flow_costs = tie_break
              simulations = simulations
            }

            """.ReplaceLineEndings("\n");

    private const string Recent = """

          recent {
            let last_year = csv("inflow_recent.csv")
            for p in hydro_plants { Hydro[p.name].inflow = last_year[p.name] }
          }
        """;
}
