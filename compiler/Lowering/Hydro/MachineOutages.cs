using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Lowering.Thermal;
using HydroDsl.Compiler.Production.Fitting;
using HydroDsl.Compiler.Units;
using HydroDsl.Compiler.Values;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Production;

namespace HydroDsl.Compiler.Lowering.Hydro;

/// <summary>
/// How many machines a plant's service, availability and hard limits leave room for in each step <c>t</c> of the horizon.
/// Unless a member says otherwise, limits that depend on the outcome are taken at their widest.
/// </summary>
internal sealed class MachineOutages
{
    private readonly Component plant;
    private readonly Entity[] groups;
    private readonly int[] stageOf;
    private readonly double[] maxFlow;
    private readonly double[] maxPower;

    /// <summary>By group and step.</summary>
    private readonly int[][] keptOn;

    public MachineOutages(Component plant)
    {
        this.plant = plant;
        groups = Machines.GroupsOf(plant.Entity);
        stageOf = plant.Context.StageOfEachStep();
        maxFlow = LimitOf(ResultColumns.Turbine);
        maxPower = LimitOf(ResultColumns.Power);
        keptOn = FindKeptOn();
    }

    private IEnumerable<int> Steps => Enumerable.Range(0, stageOf.Length);

    /// <summary>By step, the most machines of a group that can run.</summary>
    public int[] MaxOn(int group)
    {
        int count = Machines.CountOf(groups[group]);
        double minFlow = Machines.MinFlowOf(groups[group]);
        return [.. Steps.Select(t => Enumerable.Range(1, count).Count(running => CanPass(running * minFlow, t)))];
    }

    /// <summary>1 where some flow is available and 0 where none is; null if that does not depend on the outcome.</summary>
    public Datum? CanRunByOutcome()
    {
        static Profile AboveZero(Profile flows) => flows with { Values = Array.ConvertAll(flows.Values, flow => flow > 0 ? 1.0 : 0) };

        if (PlantPhysics.Limit(plant.Entity, ResultColumns.Turbine) is not RandomData { Lowest: <= 0 } limit)
            return null;
        Datum flows = plant.Context.Sample(limit, ModelUnits.Flow, perStep: true);
        return new Datum(AboveZero(flows.Base), flows.ByOutcome?.ToDictionary(outcome => outcome.Key, outcome => AboveZero(outcome.Value)));
    }

    /// <summary>By step, how many of a group's machines that ran before the horizon no outage has stopped yet.</summary>
    public int[] KeptOn(int group) => keptOn[group];

    private double[] LimitOf(string variable)
    {
        if (PlantPhysics.Limit(plant.Entity, variable) is not { } limit)
            return [.. Steps.Select(_ => double.PositiveInfinity)];
        return plant.Context.BySteps(Service.During(plant.Entity, RandomData.Envelope(limit, upper: true)), plant.UnitOf(variable));
    }

    private bool CanPass(double flow, int t) => maxFlow[t] > 0 && maxPower[t] > 0 && Comparison.Order(flow, maxFlow[t]) <= 0;

    /// <summary>Where there is no room for all that must stay on, the groups that are declared first have it.</summary>
    private int[][] FindKeptOn()
    {
        double[] MustStayOn(Entity group) => SwitchedUnit.SoonAfterInitialSwitch(plant.Context, group, group.Number(DataKeys.MinUp));

        double[][] mustStayOn = Array.ConvertAll(groups, MustStayOn);
        int[] kept = Array.ConvertAll(groups, Machines.InitiallyOn);
        int[][] byStep = Array.ConvertAll(groups, _ => new int[stageOf.Length]);
        foreach (int t in Steps)
        {
            var held = new int[groups.Length];
            for (int g = 0; g < groups.Length; g++)
            {
                if (mustStayOn[g][t] > 0)
                {
                    held[g] = kept[g];
                    while (held[g] > 0 && !HasRoomFor(new RunningSet(held), t))
                        held[g]--;
                    kept[g] = held[g];
                }
                byStep[g][t] = kept[g];
            }
        }
        return byStep;
    }

    /// <summary>Whether the machines' least flow is within the limits, with the power that it gives at the highest head.</summary>
    private bool HasRoomFor(RunningSet running, int t)
    {
        OperatingRange range = plant.Context.Forms.Ranges.Of(plant.Entity)[stageOf[t]] with { Running = running };
        double minFlow = running.Flows(range.Function).Low;
        double minPower =
            plant.Entity.Get(DataKeys.Productivity) is Data productivity && !PlantPhysics.UsesHead(plant.Entity)
                ? minFlow * plant.Context.BySteps(RandomData.Envelope(productivity, upper: true), ModelUnits.Productivity)[t]
                : range.UnlimitedPower(range.Storage.High, minFlow);
        return CanPass(minFlow, t) && Comparison.Order(minPower, maxPower[t]) <= 0;
    }
}
