using System.Buffers.Binary;
using System.Globalization;
using HydroDsl.Compiler.Diagnostics;

namespace HydroDsl.Cli.Importers.Newave;

/// <summary>Machines of one design; power and flow are per machine.</summary>
/// <param name="IsInitial">Whether the count is that at the study's start, from modif.dat, rather than the finished plant's.</param>
internal sealed record MachineSet(int Count, double Power, double Flow, bool IsInitial = false);

/// <summary>A plant's record in the binary file hidr.dat. What modif.dat may change can be set.</summary>
internal sealed class HydroRegister
{
    public const int Size = 792, MostSets = 5, Terms = 5;

    private readonly ReadOnlyMemory<byte> bytes;
    private readonly Func<int, string, ImportException> fault;

    public HydroRegister(Deck deck, byte[] file, int code)
    {
        bytes = file.AsMemory((code - 1) * Size, Size);
        fault = (offset, message) => deck.Fault("hidr.dat", $"In record {code}, at byte {offset}: {message}");
        IsReservoir = char.ToUpperInvariant((char)bytes.Span[791]) switch
        {
            'M' => true,
            'D' or 'S' => false,
            _ => throw fault(791, "expected the kind of regulation (M, S or D). The record may be empty."),
        };
        HasDiversion = Whole(36, "diversion") != 0;
        MinVolume = Real(40, "minimum volume", 0);
        MaxVolume = Real(44, "maximum volume", MinVolume);
        ReferenceVolume = Real(787, "reference volume", 0);
        (Forebay, Surface) = (Polynomial(64), Polynomial(84));
        Evaporation = [.. Enumerable.Range(0, 12).Select(month => (double)Whole(104 + 4 * month, "evaporation", -9999, 9999))];
        SetCount = Whole(152, "number of machine sets", 0, MostSets);
        Sets = [.. Enumerable.Range(0, MostSets).Select(k => new MachineSet(Whole(156 + 4 * k, "number of machines"), Real(176 + 4 * k, "machine's power", 0), Whole(516 + 4 * k, "machine's flow")))];
        SpecificProductivity = Real(536, "specific productivity", 0, HydroPlant.Gravity);
        IsLossPercent = Whole(732, "kind of head loss", 0, 2) == 1;
        HeadLoss = Real(540, "head loss", 0, IsLossPercent ? 100 : 1e4);
        Tailraces = [.. Enumerable.Range(0, Whole(544, "number of tailrace curves", 0, 6)).Select(k => (Real(668 + 4 * k, "reference level"), Polynomial(548 + 20 * k)))];
        MeanTailrace = Real(692, "mean tailrace level");
        SpillRaisesTailrace = Whole(696, "effect of spill") != 0;
        MinOutflow = Whole(708, "minimum flow", int.MinValue);
        (ForcedOutage, ScheduledOutage) = (Real(724, "forced outage rate", 0, 100), Real(728, "scheduled outage rate", 0, 100));
    }

    /// <summary>Whether it regulates from month to month. The others stay at their reference volume.</summary>
    public bool IsReservoir { get; }

    public bool HasDiversion { get; }

    public double MinVolume { get; set; }

    public double MaxVolume { get; set; }

    public double ReferenceVolume { get; }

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

    /// <summary>Level by outflow, for each of some levels of the reservoir downstream.</summary>
    public (double Level, double[] Curve)[] Tailraces { get; }

    public double MeanTailrace { get; }

    public bool SpillRaisesTailrace { get; }

    public double MinOutflow { get; set; }

    public double ForcedOutage { get; set; }

    public double ScheduledOutage { get; set; }

    private double[] Polynomial(int offset) => [.. Enumerable.Range(0, Terms).Select(k => Real(offset + 4 * k, "coefficient"))];

    private int Whole(int offset, string what, int least = 0, int most = 1_000_000) => (int)Within(BinaryPrimitives.ReadInt32LittleEndian(bytes.Span[offset..]), offset, what, least, most);

    /// <summary>The shortest decimal that gives the stored single, which is what was typed.</summary>
    private double Real(int offset, string what, double least = -1e12, double most = 1e12) =>
        Within(double.Parse(BinaryPrimitives.ReadSingleLittleEndian(bytes.Span[offset..]).ToString(CultureInfo.InvariantCulture), CultureInfo.InvariantCulture), offset, what, least, most);

    private double Within(double value, int offset, string what, double least, double most) =>
        value >= least && value <= most ? value : throw fault(offset, $"the {what} must be from {Phrase.Number(least)} to {Phrase.Number(most)}, not {Phrase.Number(value)}.");
}
