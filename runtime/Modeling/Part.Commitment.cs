using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Runtime.Modeling;

// What only things that are switched on and off use.
public sealed partial class Part
{
    /// <summary>The name of the rows that copy a value into a state.</summary>
    internal const string Memory = "memory";

    /// <summary>Declares a decision for every step that is 0 or 1. A study that solves LPs lets it be anything between.</summary>
    public Variable Binary(string name, Source at) => Define(name, "", step => Builder.AddBinary(new Label(id, ColumnRole(name), name, "", step.StepIndex, at)));

    /// <summary>Passes a variable's last value on to the next stage, and those of all steps that began less than some hours before that.</summary>
    /// <param name="initial">Its last value before the horizon. Earlier ones are zero.</param>
    public void Remember(Variable variable, Number hours, Number initial, Source at)
    {
        var past = new Linear[stage.Calendar.StepsWithin(hours[0])];
        for (int k = 0; k < past.Length; k++)
        {
            Variable copy = AddState(Role.Memory, StateNames.Earlier(variable.Name, k), variable.Unit, k == 0 ? initial : 0, at);
            past[k] = copy.Before(stage);
            int step = stage.Steps.Count - 1 - k;
            AddPhysics(Role.Memory, Memory, variable.Unit, stage, copy[stage] == (step >= 0 ? variable[stage.Steps[step]] : past[~step]), at);
        }
        (variable.Incoming, variable.Past) = (past[0], (past, stage));
    }

    /// <summary>
    /// Has a plant be off, or on one of its pieces in the data file. Each piece has its own share of the flow, the storage and the power,
    /// which are zero unless it is chosen, so that the relaxation is the hull of the pieces.
    /// </summary>
    public void OnPieces(StageStep step, Linear power, Linear storage, Linear flow, Source at)
    {
        var (pieces, lowest, highest) = Record.Pieces![stage.Index];
        Label Named(string name, string unit) => new(id, Role.Piece, name, unit, step.StepIndex, at);
        bool usesStorage = highest > lowest && pieces.Any(piece => piece.Above.Concat(piece.Below).Any(plane => plane.PerStorage != 0));
        Linear chosen = 0, flows = 0, powers = 0, storages = 0;
        foreach (var (k, piece) in pieces.Index())
        {
            Linear on = Builder.AddBinary(Named($"piece_{k + 1}", "")), more = Builder.AddColumn(Named($"piece_flow_{k + 1}", "m3/s"), isFree: false);
            Linear stored = usesStorage ? Builder.AddColumn(Named($"piece_storage_{k + 1}", "hm3"), isFree: false) : 0;
            Linear Height(Plane plane) => plane.At(lowest, piece.Least) * on + plane.PerStorage * stored + plane.PerFlow * more;
            Row($"piece_flow_{k + 1}", "m3/s", step, more <= (piece.Most - piece.Least) * on, at);
            if (usesStorage)
                Row($"piece_storage_{k + 1}", "hm3", step, stored <= (highest - lowest) * on, at);
            Linear own = piece.Below.Length == 0 ? Height(piece.Above[0]) : Builder.AddColumn(Named($"piece_power_{k + 1}", "MW"), isFree: false);
            foreach (Plane plane in piece.Below.Length == 0 ? [] : piece.Above)
                Plane($"piece_above_{k + 1}", "MW", step, own <= Height(plane), at);
            foreach (Plane plane in piece.Below)
                Plane($"piece_below_{k + 1}", "MW", step, own >= Height(plane), at);
            (chosen, flows, powers, storages) = (chosen + on, flows + piece.Least * on + more, powers + own, storages + stored);
        }
        Row("one_piece", "", step, chosen <= 1, at);
        Row("piece_flow", "m3/s", step, flow == flows, at);
        Row("piece_power", "MW", step, power == powers, at);
        if (!usesStorage)
            return;
        Row("piece_storage", "hm3", step, storages <= storage - lowest, at);
        Row("piece_storage", "hm3", step, storage - lowest - storages <= (highest - lowest) * (1 - chosen), at);
    }
}
