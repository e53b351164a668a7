namespace HydroDsl.Runtime.Modeling;

/// <summary>
/// What generated code implements: the variables, rows and costs of any one stage. Every study is built from it. The numbers are not in
/// the code but in a data file, which <see cref="Runner"/> is given with the model.
/// </summary>
/// <example>
/// The thermal plants of one family, each of which supplies its area:
/// <code>
/// foreach (Part plant in stage.Parts("Thermal"))
/// {
///     var at = new Source(Line: 3, Column: 1);
///     Variable power = plant.PerStep("power", "MW", at);
///     foreach (StageStep step in stage.Steps)
///     {
///         plant.Limit("max_power", "MW", step, power[step] &lt;= plant.Data("max_power")[step], at);
///         plant.Cost("thermal", plant.Data("cost")[step] * step.Hours * power[step]);
///         plant.Other("at").Receive("power", step, power[step]);
///     }
///     plant.Report("power", "MW", step => power[step]);
/// }
/// </code>
/// </example>
public interface IModel
{
    /// <summary>
    /// Declares one stage's problem, for all its outcomes at once. A study may call it several times for a stage, and it must declare
    /// the same each time.
    /// </summary>
    /// <param name="stage">Gives the stage's steps and parts. Nothing that comes from it may be used in another call.</param>
    void Formulate(Stage stage);
}
