namespace HydroDsl.Cli.Importers.Newave;

/// <summary>Accounts for every file in a deck's folder that nothing has read.</summary>
internal static class UnreadFiles
{
    /// <summary>The files that a switch turns on, and what they hold. Those that the case has are unread only when switched off.</summary>
    private static readonly (string Usual, Setting Switch, string What)[] Switched =
    [
        ("adterm.dat", Setting.AdvanceDispatch, "the LNG that is ordered ahead"),
        ("agrint.dat", Setting.ExchangeGroups, "limits on sums of exchanges"),
        ("bid.dat", Setting.DemandBids, "demand-side bids"),
        ("c_adic.dat", Setting.AdditionalLoads, "additional loads"),
        ("clasgas.dat", Setting.GasSupply, "limits on the supply of gas"),
        ("cortes-pos.dat", Setting.PostStudyCuts, "the cuts that value the water left at the end"),
        ("cortesh-pos.dat", Setting.PostStudyCuts, "the cuts that value the water left at the end"),
        ("curva.dat", Setting.SecurityCurves, "security curves"),
        ("cvar.dat", Setting.Cvar, "CVaR"),
        ("dsvagua.dat", Setting.Withdrawals, "withdrawals"),
        ("elnino.dat", Setting.ElNino, "the El Niño index"),
        ("ensoaux.dat", Setting.ElNino, "the El Niño index"),
        ("gee.dat", Setting.Emissions, "limits on emissions"),
        ("ghmin.dat", Setting.MinimumHydroPower, "minimum hydro power"),
        ("itaipu.dat", Setting.Itaipu, "the Itaipu constraints"),
        ("loss.dat", Setting.Losses, "losses"),
        ("manutt.dat", Setting.MaintenanceYears, "stops for maintenance"),
        ("re.dat", Setting.PlantGroups, "limits on groups of hydro plants"),
        ("sar.dat", Setting.RiskSurface, "the risk aversion surface"),
        ("tecno.dat", Setting.Emissions, "emission factors"),
        ("vazpast.dat", Setting.Trend, "recent inflows"),
    ];

    private static readonly (string Usual, string What)[] Unconverted =
    [
        ("abertura.dat", "numbers of openings that vary by month"),
        ("cdefvar.dat", "deficit costs that vary by year"),
        ("selcor.dat", "NEWAVE's own options for selecting cuts"),
        ("shist.dat", "the years of a simulation on the record"),
        ("simfinal.dat", "the plan of the final simulation"),
    ];

    public static void List(Conversion conversion)
    {
        Deck deck = conversion.Deck;
        ImportedCase imported = conversion.Case;
        List<string> unread = [.. deck.Unread];
        bool Take(string usual) => unread.Remove(deck.NameOf(usual));

        foreach (var (usual, setting, what) in Switched)
        {
            if (!Take(usual))
                continue;
            if (conversion.Settings.IsOn(setting))
                conversion.Omit(usual, $"the whole file, with {what}.");
            else
                imported.PassOver(deck.NameOf(usual), $"the whole file, as {deck.NameOf("dger.dat")} switches off {what}.");
        }
        foreach (var (usual, what) in Unconverted)
        {
            if (Take(usual))
                conversion.Omit(usual, $"the whole file, which is for {what}.");
        }
        if (Take("postos.dat"))
            imported.PassOver(deck.NameOf("postos.dat"), "the whole file, with the names of the gauges.");

        string[] tables = [.. unread.Where(name => name.EndsWith(".csv", StringComparison.OrdinalIgnoreCase))];
        imported.Omit("Other files", "not read, as indices.csv does not name them", tables);
        imported.Omit("Other files", "not read", unread.Except(tables).Concat(deck.Subfolders.Select(name => name + "/")));
    }
}
