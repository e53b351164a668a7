using HydroDsl.Runtime.Solvers.Native;

namespace HydroDsl.Runtime.Studies.Nonlinear;

/// <summary>What a step does to the <see cref="MeritFunction"/>. A gain is a fall.</summary>
/// <param name="PredictedGain">By the linearisation.</param>
/// <param name="ActualGain">By the true functions.</param>
/// <param name="Errors">Each column's part in the difference.</param>
internal sealed record StepOutcome(double PredictedGain, double ActualGain, double[] Errors);

/// <summary>
/// The l1 merit function: the objective, plus each nonlinear row's excess times a weight. A weight stays a little above its row's dual,
/// which makes the function exact, and falls only gradually when the dual does.
/// </summary>
internal sealed class MeritFunction(NonlinearProgram program, Jacobian jacobian)
{
    private const double DualMargin = 1.2;

    /// <summary>The weight of a row whose dual is zero, as a share of the penalty.</summary>
    private const double MinWeight = 1e-8;

    /// <summary>The share of its last value that a falling weight keeps.</summary>
    private const double Inertia = 0.25;

    /// <summary>In the order of <see cref="Jacobian.NonlinearRows"/>.</summary>
    private readonly double[] weights = new double[jacobian.NonlinearRows.Length];

    /// <summary>Updates the weights from a step's duals, and moves the Jacobian from the step's start to its end.</summary>
    /// <param name="penalty">The cost of a slack in the step's LP, which no weight exceeds.</param>
    public StepOutcome Assess(double[] from, LpSolution step, double penalty)
    {
        UpdateWeights(step.Duals, penalty);
        double before = ValueAt(from);
        double predicted = program.Objective(step.Values);
        for (int n = 0; n < weights.Length; n++)
        {
            int firstSlack = from.Length + 2 * n;
            predicted += weights[n] * (step.Values[firstSlack] + step.Values[firstSlack + 1]);
        }

        double[] derivativesBefore = [.. jacobian.Value];
        jacobian.Evaluate(step.Values);
        double actual = ValueAt(step.Values);
        return new StepOutcome(before - predicted, before - actual, Errors(from, step.Values, derivativesBefore));
    }

    private void UpdateWeights(double[] duals, double penalty)
    {
        foreach (var (n, row) in jacobian.NonlinearRows.Index())
        {
            double needed = DualMargin * Math.Abs(duals[row]) + MinWeight * penalty;
            double smoothed = Inertia * weights[n] + (1 - Inertia) * needed;
            weights[n] = Math.Min(penalty, Math.Max(needed, smoothed));
        }
    }

    /// <summary>The Jacobian must be at the same point.</summary>
    private double ValueAt(double[] x)
    {
        double merit = program.Objective(x);
        foreach (var (n, row) in jacobian.NonlinearRows.Index())
            merit += weights[n] * jacobian.Excess(row);
        return merit;
    }

    /// <summary>A column's error is its move, times the change in its derivatives, times their rows' weights.</summary>
    private double[] Errors(double[] from, double[] to, double[] derivativesBefore)
    {
        var errors = new double[from.Length];
        foreach (var (n, row) in jacobian.NonlinearRows.Index())
        {
            for (int k = jacobian.RowStart[row]; k < jacobian.RowStart[row + 1]; k++)
            {
                int j = jacobian.Column[k];
                double change = jacobian.Value[k] - derivativesBefore[k];
                errors[j] += weights[n] * Math.Abs(change * (to[j] - from[j]));
            }
        }
        return errors;
    }
}
