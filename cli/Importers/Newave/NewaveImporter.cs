using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Runtime.ImmediateCost;

namespace HydroDsl.Cli.Importers.Newave;

/// <summary>Converts a NEWAVE deck into a case with individual plants.</summary>
internal static class NewaveImporter
{
    /// <summary>What a deck may turn on that the case does not have.</summary>
    private static readonly (Switch Line, string What)[] Unconverted =
    [
        (Switch.Itaipu, "the Itaipu constraints"),
        (Switch.DemandBids, "demand-side bids"),
        (Switch.Losses, "transmission losses"),
        (Switch.AdvanceDispatch, "the advance dispatch of LNG plants; they are dispatched month by month like the others"),
        (Switch.RiskSurface, "the risk aversion surface"),
        (Switch.Emissions, "limits on emissions"),
        (Switch.AnnualInflowTerm, "the annual term of the inflow model, PAR(p)-A; the case fits a PAR(p) to each plant's inflow"),
        (Switch.GasSupply, "limits on the supply of gas"),
        (Switch.Wind, "uncertain wind"),
        (Switch.MaximumOutflow, "maximum outflows"),
        (Switch.PiecewiseTurbineByRegion, "piecewise linear limits on an REE's turbined flow"),
        (Switch.PiecewiseOutflowByRegion, "piecewise linear limits on an REE's outflow"),
        (Switch.PiecewiseTurbine, "piecewise linear limits on a plant's turbined flow"),
        (Switch.PiecewiseOutflow, "piecewise linear limits on a plant's outflow"),
        (Switch.SpecialElectrical, "special electrical constraints"),
        (Switch.PostStudyCuts, "the cuts that value the water left at the end"),
        (Switch.Pumps, "pumping stations"),
        (Switch.Diversions, "diversion channels"),
        (Switch.FlowConstraints, "hydraulic constraints on flows (RHQ)"),
        (Switch.VolumeConstraints, "hydraulic constraints on volumes (RHV)"),
    ];

    public static ImportedCase Import(string folder)
    {
        var deck = new Deck(folder);
        var conversion = new Conversion(deck, new Settings(deck), new ImportedCase());
        var grid = new Grid(conversion);
        var thermal = new ThermalFleet(conversion, grid);
        var regions = new Regions(conversion, grid);
        var hydro = new HydroFleet(conversion, regions);
        new Modifications(conversion, hydro).Read();
        Expansion.Read(conversion, hydro);
        var inflows = new Inflows(conversion, hydro.Real);

        grid.Write();
        thermal.Write();
        regions.Write(hydro.All);
        inflows.Write();
        new HydroTables(conversion, hydro.Real, inflows).Write();
        new HydroSchedules(conversion, hydro).Write();
        new GroupLimits(conversion, grid, hydro).Write();
        conversion.Case.Files[SystemText.File] = SystemText.Of(conversion.Settings, grid.Blocks.Count, hydro, inflows);
        conversion.Case.Files[ImportedCase.MainFile] = StudyText.Of(conversion.Settings, inflows, Risk.Convert(conversion));

        ListUnconverted(conversion);
        Calendar calendar = conversion.Calendar;
        string after = calendar.PostYears > 0 ? $" and {Phrase.Count(calendar.PostYears, "post-study year")}" : "";
        conversion.Case.Summary = $"{Phrase.Count(calendar.StudyStages, "month")} from {calendar.DateOf(0):yyyy-MM}{after}, {Phrase.Count(grid.Areas.Count, "area")}, "
            + $"{Phrase.Count(hydro.Real.Length, "hydro plant")} and {Phrase.Count(thermal.Plants.Count(), "thermal plant")}";
        return conversion.Case;
    }

    private static void ListUnconverted(Conversion conversion)
    {
        Settings settings = conversion.Settings;
        foreach (var (_, what) in Unconverted.Where(feature => settings.IsOn(feature.Line)))
            conversion.Omit("dger.dat", $"{what}.");
        if (!settings.IsOn(Switch.InitialByPlant))
            conversion.Omit("dger.dat", "initial storage by REE; each plant starts from its own volume in the configuration.");
        conversion.Omit("dger.dat", "aggregation into equivalent reservoirs, and the options for sampling, convergence, cuts and reports.");
        conversion.Case.Omit("Other files", "not read", conversion.Deck.Unread);
    }
}
