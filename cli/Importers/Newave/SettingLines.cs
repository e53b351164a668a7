namespace HydroDsl.Cli.Importers.Newave;

/// <summary>
/// Tells which setting each line of dger.dat holds. Versions add and drop lines, so a line is known by its label. Labels are free text
/// to NEWAVE, though, so one that is not known is placed by its neighbours.
/// </summary>
internal static class SettingLines
{
    public const int LabelWidth = 21;

    /// <summary>Up to here, every version has its settings in the same order.</summary>
    private const int LastInFixedOrder = 90;

    /// <summary>The label of each line in version 29. The first line is a title.</summary>
    private static readonly string[] Labels =
    [
        "",
        "TIPO DE EXECUCAO",
        "DURACAO DO PERIODO",
        "No. DE ANOS DO EST",
        "MES INICIO PRE-EST",
        "MES INICIO DO ESTUDO",
        "ANO INICIO DO ESTUDO",
        "No. DE ANOS PRE",
        "No. DE ANOS POS",
        "No. DE ANOS POS FINAL",
        "IMPRIME DADOS",
        "IMPRIME MERCADOS",
        "IMPRIME ENERGIAS",
        "IMPRIME M. ESTOCAS",
        "IMPRIME SUBSISTEMA",
        "No MAX. DE ITER.",
        "No DE SIM. FORWARD",
        "No DE ABERTURAS",
        "No DE SERIES SINT.",
        "ORDEM MAX. PAR(P)",
        "ANO INICIAL HIST.",
        "CALCULA VOL.INICIAL",
        "VOLUME INICIAL -%",
        "POR REE",
        "TOLERANCIA -%",
        "TAXA DE DESCONTO-%",
        "TIPO SIMUL. FINAL",
        "IMPRESSAO DA OPER",
        "IMPRESSAO DA CONVERG.",
        "INTERVALO P/ GRAVAR",
        "No. MIN. ITER.",
        "RACIONAMENTO PREVENT.",
        "No. ANOS MANUT.UTE'S",
        "TENDENCIA HIDROLOGICA",
        "RESTRICA0 DE ITAIPU",
        "BID",
        "PERDAS P/ TRANSMISSAO",
        "EL NINO",
        "ENSO INDEX",
        "DURACAO POR PATAMAR",
        "OUTROS USOS DA AGUA",
        "CORRECAO DESVIO",
        "C.AVERSAO/PENAL.VMINP",
        "TIPO DE GERACAO ENAS",
        "RISCO DE DEFICIT",
        "ITERACAO P/SIM.FINAL",
        "AGRUPAMENTO LIVRE",
        "EQUALIZACAO PEN.INT.",
        "REPRESENT.SUBMOT.",
        "ORDENACAO AUTOMATICA",
        "CONS. CARGA ADICIONAL",
        "DELTA ZSUP",
        "DELTA ZINF",
        "DELTAS CONSECUT.",
        "DESP. ANTEC. GNL",
        "MODIF.AUTOM.ADTERM",
        "CONSIDERA GHMIN",
        "S.F. COM DATA",
        "GER.PLs E NV1 E NV2",
        "SAR",
        "CVAR",
        "CONS. ZSUP MIN. CONV.",
        "DESCONSIDERA VAZMIN",
        "RESTRICOES ELETRICAS",
        "SELECAO DE CORTES",
        "JANELA DE CORTES",
        "REAMOST. CENARIOS",
        "CONVERGE NO ZERO",
        "CONSULTA FCF",
        "IMPRESSAO AFL/VENTO",
        "IMP. CATIVO S.FINAL",
        "REP. AGREGACAO",
        "MATRIZ CORR.ESPACIAL",
        "DESCONS. CONV. ESTAT",
        "MOMENTO REAMOSTRAGEM",
        "ARQUIVOS ENA",
        "INICIO TESTE CONVERG.",
        "SAZ. VMINT PER. EST.",
        "SAZ. VMAXT PER. EST.",
        "SAZ. VMINP PER. EST.",
        "SAZ. CFUGA E CMONT",
        "REST. EMISSAO GEE",
        "AFLUENCIA ANUAL PARP",
        "REST. FORNEC. GAS",
        "MEM. CALCULO CORTES",
        "GERACAO EOLICA",
        "REST. TURBINAMENTO",
        "REST. DEFL. MAXIMA",
        "BASE PLS BACKWARD",
        "ESTADOS GER. CORTES",
        "SEMENTE FORWARD",
        "SEMENTE BACWARD",
        "REST.LPP TURB.MAX REE",
        "REST.LPP DEFL.MAX REE",
        "REST.LPP TURB.MAX UHE",
        "REST.LPP DEFL.MAX UHE",
        "REST.ELETRI ESPECIAIS",
        "FUNCAO DE PROD. UHE",
        "FCF POS ESTUDO",
        "ESTACOES BOMBEAMENTO",
        "CANAL DE DESVIO",
        "REST.HID. VAZAO(RHQ)",
        "REST.HID. VOLUME(RHV)",
        "TRATA ARQS CORTES",
    ];

    private static readonly Dictionary<string, Setting> ByLabel = Labels
        .Index()
        .Skip(1)
        .ToDictionary(entry => Plain(entry.Item), entry => (Setting)(entry.Index + 1));

    public static string LabelOf(Setting setting) => Labels[(int)setting - 1];

    /// <summary>A line that cannot be placed is listed, if it switches something on.</summary>
    public static Dictionary<Setting, Line> Identify(Line[] file)
    {
        Line[] lines = [.. file.Where(line => !IsRetired(line))];
        foreach (Line line in file.Except(lines))
            line.Omit(Settings.Methods);

        Setting?[] settings = [.. lines.Select(SettingOf)];
        Dictionary<Setting, Line> found = [];
        foreach (var (line, setting) in lines.Zip(settings))
        {
            if (setting is { } labelled && !found.TryAdd(labelled, line))
                throw new Field(line, 1, LabelWidth).Fault($"Line {found[labelled].Number} has this label too.", "Keep one of the two.");
        }

        int previous = 0;
        for (int k = 0; k < lines.Length; k++)
        {
            settings[k] ??= Place(previous, settings.Skip(k), found);
            if (settings[k] is { } setting)
            {
                found[setting] = lines[k];
                previous = (int)setting;
            }
            else
                NoteUnknown(lines[k]);
        }
        return found;
    }

    /// <summary>The setting of a line whose label is not known; null if its neighbours leave none, or leave a doubt.</summary>
    /// <param name="ahead">The settings that are known by their labels, from this line on.</param>
    private static Setting? Place(int previous, IEnumerable<Setting?> ahead, Dictionary<Setting, Line> found)
    {
        if (previous < LastInFixedOrder)
            return found.ContainsKey((Setting)(previous + 1)) ? null : (Setting)(previous + 1);

        // Further on, the lines up to the next known label must fill the gap exactly, with the two seeds or without them.
        int unknown = ahead.TakeWhile(setting => setting is null).Count();
        int next = (int?)ahead.FirstOrDefault(setting => setting is not null) ?? Labels.Length + 1;
        IEnumerable<Setting> between = Enumerable.Range(previous + 1, Math.Max(0, next - previous - 1)).Select(number => (Setting)number);
        Setting[] gap = [.. between.Where(setting => !found.ContainsKey(setting))];
        if (gap.Length != unknown)
            gap = [.. gap.Except([Setting.ForwardSeed, Setting.BackwardSeed])];
        return gap.Length == unknown ? gap[0] : null;
    }

    private static void NoteUnknown(Line line)
    {
        string label = new Field(line, 1, LabelWidth).Take();
        bool isOn = new Field(line, LabelWidth + 1, 4).HasValue;
        if (isOn)
            line.Omit($"the setting '{label}', which is not known");
    }

    /// <summary>Version 28 has a line for the compensation of cross-correlation, which later ones dropped.</summary>
    private static bool IsRetired(Line line) => line.Number > 1 && Plain(line.Text).StartsWith("COMP", StringComparison.Ordinal);

    private static Setting? SettingOf(Line line)
    {
        string label = Plain(new Field(line, 1, LabelWidth).Text);
        return line.Number > 1 && ByLabel.TryGetValue(label, out Setting setting) ? setting : null;
    }

    private static string Plain(string label) => string.Concat(label.Where(char.IsAsciiLetterOrDigit)).ToUpperInvariant();
}
