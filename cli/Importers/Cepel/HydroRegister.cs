namespace HydroDsl.Cli.Importers.Cepel;

/// <summary>Machines of one design; power and flow are per machine.</summary>
internal sealed record MachineSet(int Count, double Power, double Flow);

/// <summary>A plant's record in hidr.dat. What a deck may change can be set.</summary>
internal sealed class HydroRegister
{
    public const int MaxSets = 5;

    /// <summary>The coefficients of each polynomial.</summary>
    public const int Terms = 5;

    /// <summary>MW per m3/s and metre of head at an efficiency of 1.</summary>
    public const double Gravity = 9.81e-3;

    /// <summary>In mm a month, in either direction.</summary>
    public const int MaxEvaporation = 9999;

    private const int MaxTailraces = 6;

    public HydroRegister(RegisterFile.Record record)
    {
        IsReservoir = record.Letter(791) switch
        {
            'M' => true,
            'D' or 'S' => false,
            _ => throw record.Fault(791, "expected the kind of regulation (M, S or D). The record may be empty."),
        };
        Downstream = record.Integer(32, "plant downstream");
        Diversion = record.Integer(36, "diversion");
        MinVolume = record.Real(40, "minimum volume", 0);
        MaxVolume = record.Real(44, "maximum volume", MinVolume);
        ReferenceVolume = record.Real(787, "reference volume", 0);
        Forebay = record.Polynomial(64);
        Surface = record.Polynomial(84);
        Evaporation = new double[12];
        for (int month = 0; month < Evaporation.Length; month++)
            Evaporation[month] = record.Integer(104 + 4 * month, "evaporation", -MaxEvaporation, MaxEvaporation);
        SetCount = record.Integer(152, "number of machine sets", 0, MaxSets);
        Sets = [.. Enumerable.Range(0, MaxSets).Select(k => ReadSet(record, k))];
        SpecificProductivity = record.Real(536, "specific productivity", 0, Gravity);
        IsLossPercent = record.Integer(732, "kind of head loss", 0, 2) == 1;
        HeadLoss = record.Real(540, "head loss", 0, MaxHeadLoss);
        Tailraces = ReadTailraces(record);
        MeanTailrace = record.Real(692, "mean tailrace level");
        SpillRaisesTailrace = record.Integer(696, "effect of spill") != 0;
        MinOutflow = record.Integer(708, "minimum flow", int.MinValue);
        ForcedOutage = record.Real(724, "forced outage rate", 0, 100);
        ScheduledOutage = record.Real(728, "scheduled outage rate", 0, 100);
    }

    /// <summary>Whether it regulates from month to month, rather than within a day or a week.</summary>
    public bool IsReservoir { get; }

    /// <summary>The code of the next plant on the river, or 0.</summary>
    public int Downstream { get; }

    /// <summary>The code of the plant that its diversion reaches, or 0.</summary>
    public int Diversion { get; }

    public double MinVolume { get; set; }

    public double MaxVolume { get; set; }

    public double ReferenceVolume { get; set; }

    /// <summary>Level by volume, the constant first.</summary>
    public double[] Forebay { get; set; }

    /// <summary>Area by level.</summary>
    public double[] Surface { get; set; }

    /// <summary>In mm per calendar month.</summary>
    public double[] Evaporation { get; }

    public int SetCount { get; set; }

    public MachineSet[] Sets { get; }

    /// <summary>In MW per m3/s and metre of net head.</summary>
    public double SpecificProductivity { get; set; }

    public bool IsLossPercent { get; }

    public double HeadLoss { get; set; }

    public double MaxHeadLoss => IsLossPercent ? 100 : 1e4;

    /// <summary>Null if it has only a mean tailrace level.</summary>
    public TailraceFamily? Tailraces { get; }

    public double MeanTailrace { get; }

    public bool SpillRaisesTailrace { get; }

    public double MinOutflow { get; set; }

    public double ForcedOutage { get; set; }

    public double ScheduledOutage { get; set; }

    public double LevelAt(double volume) => Polynomials.At(Forebay, volume);

    public double NetHead(double grossHead) => IsLossPercent ? grossHead * (1 - HeadLoss / 100) : grossHead - HeadLoss;

    private static MachineSet ReadSet(RegisterFile.Record record, int k) =>
        new(
            record.Integer(156 + 4 * k, "number of machines"),
            record.Real(176 + 4 * k, "machine's power", 0),
            record.Integer(516 + 4 * k, "machine's flow")
        );

    private static TailraceFamily? ReadTailraces(RegisterFile.Record record)
    {
        List<(double, TailraceCurve)> curves = [];
        int count = record.Integer(544, "number of tailrace curves", 0, MaxTailraces);
        for (int k = 0; k < count; k++)
        {
            double[] coefficients = record.Polynomial(548 + 20 * k);
            var curve = new TailraceCurve([new TailracePiece(0, double.PositiveInfinity, coefficients)]);
            if (coefficients.Any(c => c != 0))
                curves.Add((record.Real(668 + 4 * k, "reference level"), curve));
        }
        return curves.Count > 0 ? new TailraceFamily(curves) : null;
    }
}
