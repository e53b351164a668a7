using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Runtime.Modeling;

// What only things that are switched on and off use.
public sealed partial class Part
{
    /// <summary>The name of the rows that copy a value into a state.</summary>
    private const string Memory = "memory";

    /// <summary>Declares a decision for every step that is 0 or 1. A study that solves LPs lets it be anything between.</summary>
    /// <param name="name">What <see cref="Find"/> and messages call it.</param>
    /// <param name="at">Where the case calls for it.</param>
    public Variable Binary(string name, Source at) =>
        Define(name, "", step => Builder.AddBinary(LabelOf(ColumnRole(name), name, "", step, at)));

    /// <summary>
    /// Passes a variable's latest values on to the next stage as states, so that <see cref="Variable.Before"/> and
    /// <see cref="Variable.Within"/> reach across stages. Minimum times up and down, and ramps, need this.
    /// </summary>
    /// <param name="variable">One of this part's variables with a value for each step.</param>
    /// <param name="hours">
    /// How far back to look. The steps that began less than this before a stage's end are kept, and always the last.
    /// </param>
    /// <param name="initial">Its last value before the horizon. Earlier ones are zero.</param>
    /// <param name="at">Where the case calls for it.</param>
    public void Remember(Variable variable, Number hours, Number initial, Source at)
    {
        var before = new Number[stage.Calendar.StepsWithin(hours[0])];
        before[0] = initial;
        Linear[] values = [.. stage.Steps.Select(step => variable[step])];
        Linear[] past = PassOn(values, before, back => StateNames.Earlier(variable.Name, back), variable.Unit, isFree: false, at);
        variable.Incoming = past[0];
        variable.Past = (past, stage);
    }

    /// <summary>
    /// Has a hydro plant be off, or on one of its pieces in the data file. This is the disaggregated convex hull formulation: each piece
    /// has a binary and its own share of the flow, the storage and the power, which are zero unless it is chosen.
    /// </summary>
    /// <param name="step">The step that the rows are for.</param>
    /// <param name="power">The plant's power, in MW.</param>
    /// <param name="storage">The storage that sets its head, in hm3.</param>
    /// <param name="flow">Its turbined flow, in m3/s.</param>
    /// <param name="at">Where the case calls for it.</param>
    public void OnPieces(StageStep step, Linear power, Linear storage, Linear flow, Source at)
    {
        PieceSet set = Record.Pieces![stage.Index];
        bool usesStorage = set.MostStorage > set.LeastStorage && Array.Exists(set.Pieces, DependsOnStorage);
        PieceShare total = default;
        for (int k = 0; k < set.Pieces.Length; k++)
        {
            PieceShare piece = AddPiece(set, k, usesStorage, step, at);
            total = new PieceShare(total.On + piece.On, total.Flow + piece.Flow, total.Power + piece.Power, total.Storage + piece.Storage);
        }
        Row("one_piece", "", step, total.On <= 1, at);
        Row("piece_flow", "m3/s", step, flow == total.Flow, at);
        Row("piece_power", "MW", step, power == total.Power, at);
        if (!usesStorage)
            return;

        // The chosen piece has all the storage. A plant that is off may have any.
        Linear aboveMinimum = storage - set.LeastStorage;
        double storageRange = set.MostStorage - set.LeastStorage;
        Row("piece_storage", "hm3", step, total.Storage <= aboveMinimum, at);
        Row("piece_storage", "hm3", step, aboveMinimum - total.Storage <= storageRange * (1 - total.On), at);
    }

    private static bool DependsOnStorage(FlowPiece piece) => piece.Above.Concat(piece.Below).Any(plane => plane.PerStorage != 0);

    private PieceShare AddPiece(PieceSet set, int index, bool usesStorage, StageStep step, Source at)
    {
        FlowPiece piece = set.Pieces[index];
        int number = index + 1;
        Linear AddColumn(string name, string unit) => Builder.AddColumn(LabelOf(Role.Piece, name, unit, step, at), isFree: false);

        // Flow and storage count from the lowest that the piece can have.
        Linear on = Builder.AddBinary(LabelOf(Role.Piece, $"piece_{number}", "", step, at));
        Linear extraFlow = AddColumn($"piece_flow_{number}", "m3/s");
        Linear extraStorage = usesStorage ? AddColumn($"piece_storage_{number}", "hm3") : 0;
        Row($"piece_flow_{number}", "m3/s", step, extraFlow <= (piece.Most - piece.Least) * on, at);
        if (usesStorage)
            Row($"piece_storage_{number}", "hm3", step, extraStorage <= (set.MostStorage - set.LeastStorage) * on, at);

        Linear PowerOn(Plane plane) =>
            plane.At(set.LeastStorage, piece.Least) * on + plane.PerStorage * extraStorage + plane.PerFlow * extraFlow;

        Linear flow = piece.Least * on + extraFlow;
        if (piece.Below.Length == 0)
            return new PieceShare(on, flow, PowerOn(piece.Above[0]), extraStorage);

        Linear power = AddColumn($"piece_power_{number}", "MW");
        foreach (Plane plane in piece.Above)
            Plane($"piece_above_{number}", "MW", step, power <= PowerOn(plane), at);
        foreach (Plane plane in piece.Below)
            Plane($"piece_below_{number}", "MW", step, power >= PowerOn(plane), at);
        return new PieceShare(on, flow, power, extraStorage);
    }

    /// <summary>What one piece, or all of them together, has of a plant's quantities.</summary>
    /// <param name="Storage">Above the lowest that the plant can have.</param>
    private readonly record struct PieceShare(Linear On, Linear Flow, Linear Power, Linear Storage);
}
