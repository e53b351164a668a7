using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Evaluation.Temporal;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Time;
using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Checking;

/// <summary>How often the variables of a sum take new values in one study, and in which periods the sum has a value at all.</summary>
internal sealed class Timing(Horizon horizon, Entity study)
{
    /// <summary>Whether a term is a variable of the case's own, or a function of time.</summary>
    public static bool IsGeneral(VariableTerm term) => term.Variable.Pace is not null || TimeOperation.Of(term.Entity) is not null;

    /// <summary>Whether data may differ between the steps of a stage.</summary>
    public static bool VariesWithinStages(Data? data) =>
        data switch
        {
            RandomData random => random.Draws.Drawn.Append(Draws.Base).Any(outcome => VariesWithinStages(random.In(outcome))),
            Series series => series.Level != Level.Stage || series.Blocks > 1,
            _ => false,
        };

    public Pace Of(VariableTerm term)
    {
        VariableSpec variable = term.Variable;
        if (TimeOperation.Of(term.Entity) is { } operation)
            return PeriodsOf(operation).AreSteps && !variable.IsSettled ? Pace.Step : Pace.Stage;
        if (variable.Pace is { } own)
            return own;
        if (variable.IsFinal)
            return Pace.Horizon;
        if (variable.IsLagged || variable.IsTotal)
            return Pace.Stage;
        return variable.IsStock && !Reservoirs.BalancesEveryStep(term.Entity, study) ? Pace.Stage : Pace.Step;
    }

    /// <summary>That of its fastest variable or data.</summary>
    public Pace Of(IEnumerable<VariableTerm> terms, params Data?[] data)
    {
        Data?[] all = [.. data, .. terms.Select(term => term.Coefficient)];
        Pace ofData = Array.TrueForAll(all, datum => datum is null or Quantity) ? Pace.Horizon : Pace.Stage;
        if (Array.Exists(all, VariesWithinStages))
            ofData = Pace.Step;
        return terms.Select(Of).Append(ofData).Max();
    }

    /// <summary>Whether a limit on some terms holds in every step, rather than once in a stage.</summary>
    /// <param name="limits">The data that the terms are compared with.</param>
    public bool HoldsEveryStep(VariableTerm[] terms, params Data?[] limits)
    {
        // A window is judged when it closes, whatever else there is.
        if (Array.Find(terms, term => TimeOperation.ClosingOf(term) is not null) is { } window)
            return Of(window) == Pace.Step;
        return Of(terms, limits) == Pace.Step;
    }

    /// <summary>A lag goes by its operand's pace, and a window by stages if it can.</summary>
    public Periods PeriodsOf(TimeOperation operation)
    {
        if (operation.IsLag)
            return new Periods(horizon, bySteps: Of(operation.Operand.Terms, operation.Operand.Constant) == Pace.Step);
        var stages = new Periods(horizon, bySteps: false);
        bool fitsStages = Array.TrueForAll(operation.Options.Windows, window => stages.IsEdge(window.From) && stages.IsEdge(window.To));
        return fitsStages ? stages : new Periods(horizon, bySteps: true);
    }

    /// <summary>Whether there is any step in which all the functions of time in a limit have a value together.</summary>
    public bool IsEverJudged(VariableTerm[] terms)
    {
        var steps = new Periods(horizon, bySteps: true);
        IEnumerable<int> StepsOf(VariableTerm term, TimeOperation window) =>
            window.Options.Windows.SelectMany(span =>
            {
                int last = steps.Before(span.To);
                int first = TimeOperation.ClosingOf(term) is null ? steps.After(span.From) : last;
                return Enumerable.Range(first, last - first + 1);
            });

        HashSet<int>? common = null;
        foreach (VariableTerm term in terms.Where(term => !term.Variable.IsSettled))
        {
            if (TimeOperation.Of(term.Entity) is not { IsLag: false, Options: { IsByStage: false, Windows.Length: > 0 } } window)
                continue;
            common ??= [.. StepsOf(term, window)];
            common.IntersectWith(StepsOf(term, window));
        }
        return common is not { Count: 0 };
    }

    /// <summary>The hour from which a sum has a value. That is later than the start if it looks back and has no <c>before</c>.</summary>
    public double KnownFrom(IEnumerable<VariableTerm> terms)
    {
        IEnumerable<TimeOperation> lags = terms
            .Select(term => TimeOperation.Of(term.Entity))
            .OfType<TimeOperation>()
            .Where(one => one.IsLag);
        return lags.Select(KnownFrom).DefaultIfEmpty(0).Max();
    }

    public double KnownFrom(TimeOperation lag)
    {
        double operandFrom = KnownFrom(lag.Operand.Terms);
        if (operandFrom == 0 && Before(lag) is not null)
            return 0;
        Periods periods = PeriodsOf(lag);
        int operandPeriods = periods.Edges.Count(edge => edge < operandFrom - Timeline.Tolerance);
        return periods.Edges[Math.Min(periods.Count, operandPeriods + lag.Options.Count)];
    }

    /// <summary>What a lag's operand was before the horizon, in base units; null if unknown. A storage has its initial one.</summary>
    public static double[]? Before(TimeOperation lag)
    {
        static bool IsStorage(VariableTerm term) => term is { Variable: { Name: "storage" }, Coefficient: Quantity };

        var (terms, constant) = lag.Operand;
        if (lag.Options.Before is not null || lag.Options.Count > 1 || constant is not Quantity offset)
            return lag.Options.Before;
        if (terms.Length == 0 || !Array.TrueForAll(terms, IsStorage))
            return null;
        return [offset.Number + terms.Sum(term => term.Coefficient.Lowest * (Reservoirs.Initial(term.Entity)?.Number ?? 0))];
    }
}
