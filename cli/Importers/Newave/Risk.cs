namespace HydroDsl.Cli.Importers.Newave;

/// <summary>cvar.dat, whose alpha is the tail and whose lambda is the weight.</summary>
internal static class Risk
{
    /// <summary>The study's risk as the case writes it; null if it minimises the mean.</summary>
    public static string? Convert(Conversion conversion)
    {
        if (conversion.Open("cvar.dat", Switch.Cvar) is not { } reader)
            return null;
        Line constant = reader.Skip(2).Next("the constant alpha and lambda");
        if (conversion.Settings[Switch.Cvar] == 1)
            return $"cvar(tail = {CsvTable.Format(constant[8, 5].Number("alpha", 0.1, 100))} %, weight = {CsvTable.Format(constant[15, 5].Number("lambda", 0, 100))} %)";

        var layout = new YearRows(1, 8, 7, 5);
        double[] tail = layout.Read(reader.Skip(2), conversion.Calendar, field => field.Number("alpha", 0.1, 100));
        double[] weight = layout.Read(reader.Skip(reader.Peek is { IsEnd: true } ? 3 : 2), conversion.Calendar, field => field.Number("lambda", 0, 100));
        conversion.Case.Files["risk.csv"] = conversion.Calendar.Table("%", [("tail", tail), ("weight", weight)]);
        return "cvar(tail = by_stage(csv(\"risk.csv\").tail), weight = by_stage(csv(\"risk.csv\").weight))";
    }
}
