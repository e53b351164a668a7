using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Production;
using HydroDsl.Compiler.Units;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler.Lowering.Hydro;

/// <summary>
/// Has a plant be off, or on one piece of the set of machines that is committed. This is the disaggregated convex hull formulation:
/// each piece has a binary and its own share of the flow, the storage and the power. Pieces are parts, so that they share their code.
/// </summary>
internal sealed class RunningSetLowering(Component plant, RunningSetForm form)
{
    /// <summary>A smaller coefficient of a plane is the rounding of its fit.</summary>
    private const double Noise = 1e-8;

    // The plant's accounts, in which its pieces add up.
    private static readonly AccountRef Chosen = new("piece_chosen");
    private static readonly AccountRef Flow = new("piece_flow");
    private static readonly AccountRef Power = new("piece_power");
    private static readonly AccountRef Storage = new("piece_storage");

    /// <summary>Stands for a piece in the stages in which it does not exist.</summary>
    private static readonly FlowPiece Absent = new(0, 0, [new Plane(0, 0, 0)], []);

    private readonly TextSpan at = plant.Span;

    /// <summary>By stage. All sets have the same storages.</summary>
    private readonly PieceSet[] stages = form.Sets[0].Stages;

    private readonly bool usesStorage = form.Sets.SelectMany(set => set.Stages).Any(DependsOnStorage);

    public void Lower(VariableRef power, VariableRef turbine, Expr storage)
    {
        Expr chosen = plant.Receive(Chosen);
        plant.AddPhysics(Role.Other, "one_piece", ModelUnits.Plain, chosen <= 1);
        plant.AddPhysics(Role.Other, "piece_flow", ModelUnits.Flow, turbine.EqualTo(plant.Receive(Flow)));
        plant.AddPhysics(Role.Other, "piece_power", ModelUnits.Power, power.EqualTo(plant.Receive(Power)));
        for (int g = 0; g < Machines.GroupsOf(plant.Entity).Length; g++)
        {
            Relation isCommitted = plant.Receive(RunningOnPieces(g)).EqualTo(plant.Receive(MachineLowering.Running(g)));
            plant.AddPhysics(Role.Other, RunningOnPieces(g).Name, ModelUnits.Plain, isCommitted);
        }
        if (usesStorage)
            ShareStorage(storage, chosen);

        int number = 0;
        foreach (RunningPieces set in form.Sets)
        {
            for (int k = 0; k < set.Stages.Max(stage => stage.Pieces.Length); k++)
            {
                number++;
                Component part = plant.Context.AddPart(plant.Entity, MachineKeys.Piece, $"{plant.Name}.piece[{number}]");
                AddPiece(part, set.Running.Counts, [.. set.Stages.Select(stage => stage.Pieces.ElementAtOrDefault(k) ?? Absent)]);
            }
        }
    }

    private static AccountRef RunningOnPieces(int group) => new($"piece_running_{group + 1}");

    private static bool DependsOnStorage(PieceSet stage)
    {
        IEnumerable<Plane> planes = stage.Pieces.SelectMany(piece => piece.Above.Concat(piece.Below));
        return stage.MostStorage > stage.LeastStorage && planes.Any(plane => plane.PerStorage != 0);
    }

    /// <summary>The chosen piece has all the storage. A plant that is off may have any.</summary>
    private void ShareStorage(Expr storage, Expr chosen)
    {
        Expr aboveMinimum = storage - plant.ByStage("lowest_storage", stages.Select(stage => stage.LeastStorage), ModelUnits.Volume, at);
        Expr unshared = aboveMinimum - plant.Receive(Storage);
        plant.AddPhysics(Role.Other, "piece_storage", ModelUnits.Volume, unshared >= 0);
        plant.AddPhysics(Role.Other, "piece_storage", ModelUnits.Volume, unshared <= StorageRange(plant) * (1 - chosen));
    }

    private DataRef StorageRange(Component reader) =>
        reader.ByStage("storage_range", stages.Select(stage => stage.MostStorage - stage.LeastStorage), ModelUnits.Volume, at);

    /// <param name="running">How many machines of each group run on it.</param>
    /// <param name="pieces">By stage.</param>
    private void AddPiece(Component part, int[] running, FlowPiece[] pieces)
    {
        LinkRef toPlant = part.Link(MachineKeys.Plant, plant);
        VariableRef on = part.AddBinary(Role.Piece, "chosen", at);
        if (pieces.Contains(Absent))
        {
            DataRef exists = part.ByStage("exists", pieces.Select(piece => piece == Absent ? 0.0 : 1), ModelUnits.Plain, at);
            part.AddPhysics(Role.Other, "exists", ModelUnits.Plain, on <= exists);
        }
        part.Send(toPlant, Chosen, on);
        foreach (var (g, count) in running.Index())
            part.Send(toPlant, RunningOnPieces(g), part.Scalar("machines", count, ModelUnits.Plain, at) * on);

        // Flow and storage count from the lowest that the piece can have.
        DataRef flowRange = part.ByStage("flow_range", pieces.Select(piece => piece.Most - piece.Least), ModelUnits.Flow, at);
        VariableRef extraFlow = AddShare(part, "extra_flow", ModelUnits.Flow, flowRange * on);
        part.Send(toPlant, Flow, part.ByStage("lowest_flow", pieces.Select(piece => piece.Least), ModelUnits.Flow, at) * on + extraFlow);
        Expr extraStorage = usesStorage ? AddShare(part, "extra_storage", ModelUnits.Volume, StorageRange(part) * on) : 0;
        if (usesStorage)
            part.Send(toPlant, Storage, extraStorage);
        part.Send(toPlant, Power, PowerOf(part, pieces, new Shares(on, extraFlow, extraStorage)));
    }

    private static VariableRef AddShare(Component part, string name, Unit unit, Expr max)
    {
        VariableRef share = part.AddVariable(Role.Piece, name, unit);
        part.AddPhysics(Role.Other, name, unit, share <= max);
        return share;
    }

    private Expr PowerOf(Component part, FlowPiece[] pieces, Shares shares)
    {
        // A stage with fewer planes repeats its last.
        Expr OnPlane(Func<FlowPiece, Plane[]> side, int k)
        {
            Plane PlaneOf(FlowPiece piece) =>
                side(piece) is { Length: > 0 } planes ? planes[Math.Min(k, planes.Length - 1)] : Absent.Above[0];
            return PowerOnPlanes(part, pieces, Array.ConvertAll(pieces, PlaneOf), shares);
        }

        int planesBelow = pieces.Max(piece => piece.Below.Length);
        if (planesBelow == 0)
            return OnPlane(piece => piece.Above, 0);

        VariableRef power = part.AddVariable(Role.Piece, "piece_power", ModelUnits.Power);
        for (int k = 0; k < pieces.Max(piece => piece.Above.Length); k++)
            part.AddPhysics(Role.Other, $"above_{k + 1}", ModelUnits.Power, power <= OnPlane(piece => piece.Above, k));
        for (int k = 0; k < planesBelow; k++)
            part.AddPhysics(Role.Other, $"below_{k + 1}", ModelUnits.Power, power >= OnPlane(piece => piece.Below, k));
        return power;
    }

    /// <param name="planes">One for each stage.</param>
    private Expr PowerOnPlanes(Component part, FlowPiece[] pieces, Plane[] planes, Shares shares)
    {
        DataRef Coefficient(string name, IEnumerable<double> byStage, Unit unit) =>
            part.ByStage(name, byStage.Select(value => Math.Abs(value) < Noise ? 0 : value), unit, at);

        IEnumerable<double> atLowest = planes.Select((plane, t) => plane.At(stages[t].LeastStorage, pieces[t].Least));
        Expr power = Coefficient("lowest_power", atLowest, ModelUnits.Power) * shares.On;
        power += Coefficient("per_flow", planes.Select(plane => plane.PerFlow), ModelUnits.Productivity) * shares.ExtraFlow;
        if (!usesStorage)
            return power;
        Unit perStorage = ModelUnits.Per(ModelUnits.Power, ModelUnits.Volume);
        return power + Coefficient("per_storage", planes.Select(plane => plane.PerStorage), perStorage) * shares.ExtraStorage;
    }

    /// <summary>A piece's binary, and its flow and storage above their lowest.</summary>
    private sealed record Shares(Expr On, Expr ExtraFlow, Expr ExtraStorage);
}
