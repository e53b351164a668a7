using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Results.Audit;
using HydroDsl.Runtime.Results.Audit.Kinds;
using static HydroDsl.Runtime.Contract.ResultColumns;

[assembly: AuditRule<MachineRule>("units")]
[assembly: AuditRule<PieceRule>("piece")]

namespace HydroDsl.Runtime.Results.Audit.Kinds;

/// <summary>Like machines of a hydro plant. <see cref="MachineReplay"/> checks their limits across time.</summary>
internal sealed class MachineRule : KindRule
{
    private const string MinFlow = "min_flow_of_machines";
    private const string MaxFlow = "max_flow_of_machines";

    public override string[] NonNegativeColumns => [On];

    public override void AddLimits(AuditedPart part)
    {
        Given Stated(string key) => part.Datum(DataKeys.Commitment(key));

        AuditedPart plant = part.Linked(MachineKeys.Plant);
        part.Limit("the count of running machines", part.Result(On).MinusData(plant.InService * Stated(MachineKeys.Count)));

        bool isFirstOfPlant = !part.Book.HasAccount(plant.Id, MinFlow);
        if (isFirstOfPlant)
        {
            plant.Limit("the least flow of the running machines", plant.Account(MinFlow).Minus(plant.Column(Turbine)));
            plant.Limit("the most flow of the running machines", plant.Account(MaxFlow).Plus(plant.Column(Turbine)));
        }
        plant.Account(MinFlow).Plus(part.Column(On), Stated(MachineKeys.MinTurbine));
        plant.Account(MaxFlow).Minus(part.Column(On), Stated(MachineKeys.MaxTurbine));
    }

    public override void AddCosts(AuditedPart part) => SwitchingCosts.Add(part);
}

/// <summary>A piece of a plant's form has no results. The plant's power is set against the exact function, as its deviation.</summary>
internal sealed class PieceRule : KindRule;
