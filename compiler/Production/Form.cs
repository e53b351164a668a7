using HydroDsl.Compiler.Production.Fitting;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling.Production;

namespace HydroDsl.Compiler.Production;

/// <summary>How a plant's power enters the LP.</summary>
/// <param name="Error">Summed over the stages.</param>
/// <param name="Reason">Why it was chosen, for <c>hydro explain</c>.</param>
internal abstract record Form(FitError Error, string Reason)
{
    /// <summary>For a form that follows operating zones, its name with its size and its error in each zone; null for any other.</summary>
    public string? ZoneSummary { get; init; }
}

/// <summary>Power in proportion to turbined flow.</summary>
/// <param name="Productivity">By stage; null if it is the case's own.</param>
internal sealed record ConstantForm(double[]? Productivity, FitError Error, string Reason) : Form(Error, Reason);

/// <summary>Power under the planes of a concave function.</summary>
/// <param name="Fits">By stage.</param>
/// <param name="Group">Null for one plant's planes in its turbined flow and spill.</param>
internal sealed record PlaneForm(PlaneFit[] Fits, Group? Group, FitError Error, string Reason) : Form(Error, Reason);

/// <summary>A form that follows a plant's operating zones: off, or on one piece.</summary>
/// <param name="Stages">By stage.</param>
internal sealed record PieceForm(PieceSet[] Stages, FitError Error, string Reason) : Form(Error, Reason);

/// <summary>The pieces of one set of running machines.</summary>
/// <param name="Stages">By stage.</param>
internal sealed record RunningPieces(RunningSet Running, PieceSet[] Stages);

/// <summary>The form of a plant whose power depends on which machines are committed: off, or on one piece of one set of them.</summary>
internal sealed record RunningSetForm(RunningPieces[] Sets, string Reason) : Form(Error: default, Reason);
