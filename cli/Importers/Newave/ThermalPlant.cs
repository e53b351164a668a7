namespace HydroDsl.Cli.Importers.Newave;

/// <summary>A thermal plant's data by stage. Rates are in percent.</summary>
/// <param name="Class">The field that names its cost class.</param>
/// <param name="IsFixed">Whether its capacity comes from the register, rather than from expt.dat alone.</param>
internal sealed record ThermalPlant(int Code, string Name, Area Area, Field Class, bool IsFixed, int Stages)
{
    public double[] Capacity { get; } = new double[Stages];

    public double[] CapacityFactor { get; } = new double[Stages];

    public double[] ForcedOutage { get; } = new double[Stages];

    public double[] ScheduledOutage { get; } = new double[Stages];

    public double[] MustRun { get; } = new double[Stages];

    public double MaxPower(int stage) => Capacity[stage] * CapacityFactor[stage] / 100 * (1 - ForcedOutage[stage] / 100) * (1 - ScheduledOutage[stage] / 100);

    public double MinPower(int stage) => Math.Min(MustRun[stage], MaxPower(stage));
}
