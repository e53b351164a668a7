using HydroDsl.Cli.Importers.Cepel;
using HydroDsl.Compiler.Diagnostics;

namespace HydroDsl.Cli.Importers.Newave;

/// <summary>Converts a NEWAVE deck into a case with individual plants.</summary>
internal static class NewaveImporter
{
    public static ImportedCase Import(string folder)
    {
        var deck = new Deck(folder);
        var conversion = new Conversion(deck, new Settings(deck), new ImportedCase());
        var tables = new TaggedFiles(deck.OpenTable("indices.csv"), deck.OpenTable, key => IsNeeded(key, conversion.Settings));
        var grid = new Grid(conversion);
        var thermal = new ThermalFleet(conversion, grid);
        Dictionary<int, Region> regions = Regions.Read(conversion, grid);
        HydroFleet hydro = ReadHydroFleet(conversion, grid, regions);
        var inflows = new Inflows(conversion, hydro);
        var penalties = new Penalties(conversion, grid, regions, hydro);
        var security = new SecurityCurves(conversion, regions, hydro, penalties);
        var electrical = new ElectricalConstraints(conversion, grid.Blocks, new ElectricalFormulas(grid, hydro, thermal));
        electrical.Read(tables);

        grid.Write(penalties);
        thermal.Write();
        inflows.Write();
        security.Write();
        electrical.Write();
        WriteHydroFleet(conversion, grid, hydro, inflows, tables);
        conversion.Case.Files["regions.csv"] = CsvTable.Of<Region>(
            regions.Values,
            [
                ("name", region => region.Name),
                ("code", region => region.Code),
                .. penalties.Columns(),
                ("security_penalty [$/MWh]", region => security.PenaltyOf(region)),
            ]
        );
        conversion.Case.Files[SystemText.File] = new SystemText(conversion).Of(grid.Blocks.Count, hydro, inflows);
        conversion.Case.Files[ImportedCase.MainFile] = StudyText.Of(conversion, inflows);

        // Everything has been read, so what is left over can be listed.
        penalties.NoteStandIns(electrical.HasAny);
        tables.NoteUnused();
        deck.Report(conversion.Case);
        UnreadFiles.List(conversion);
        conversion.Case.Summary = Summary(conversion.Calendar, grid, hydro, thermal);
        return conversion.Case;
    }

    private static bool IsNeeded(string indexKey, Settings settings) =>
        indexKey switch
        {
            TailraceTables.IndexKey or ReferenceVolumes.IndexKey => true,
            ElectricalConstraints.IndexKey => settings.IsOn(Setting.SpecialElectrical),
            _ => false,
        };

    private static HydroFleet ReadHydroFleet(Conversion conversion, Grid grid, Dictionary<int, Region> regions)
    {
        var fleet = new HydroFleet(conversion, regions);
        new Modifications(conversion, fleet, grid.Blocks.Count).Read();
        new Expansion(conversion, fleet).Read();
        fleet.ReadInitialStorage();
        return fleet;
    }

    private static void WriteHydroFleet(Conversion conversion, Grid grid, HydroFleet fleet, Inflows inflows, TaggedFiles tables)
    {
        var volumes = new ReferenceVolumes(conversion, fleet, tables);
        volumes.Write();
        Dictionary<HydroPlant, Tailrace> tailraces = new Tailraces(conversion, fleet, new TailraceTables(tables), volumes, inflows).Write();
        volumes.NoteUnused();
        new HydroTables(conversion, fleet.Real, inflows, tailraces).Write();
        new HydroSchedules(conversion, fleet, grid.Blocks).Write();
        new GroupLimits(conversion, grid, fleet).Write();
    }

    private static string Summary(Calendar calendar, Grid grid, HydroFleet hydro, ThermalFleet thermal)
    {
        string study = $"{Phrase.Count(calendar.StudyStages, "month")} from {calendar.DateOf(0):yyyy-MM}";
        string after = calendar.PostYears > 0 ? $" and {Phrase.Count(calendar.PostYears, "post-study year")}" : "";
        string plants = $"{Phrase.Count(hydro.Real.Length, "hydro plant")} and {Phrase.Count(thermal.Plants.Count(), "thermal plant")}";
        return $"{study}{after}, {Phrase.Count(grid.Areas.Count, "area")}, {plants}";
    }
}
