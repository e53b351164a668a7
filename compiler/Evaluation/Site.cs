using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>A piece of text in one turn of the loops around it: where a problem is reported.</summary>
internal readonly record struct Site(TextSpan Span, Scope Scope)
{
    public Workspace Workspace => Scope.Workspace;

    public Site At(TextSpan span) => new(span, Scope);

    public ErrorValue Report(Problem problem)
    {
        Workspace.Diagnostics.Add(Workspace.Currency.Reword(problem), Span, Scope.Turn, Workspace.Horizons.Label);
        return ErrorValue.Instance;
    }

    /// <summary>Reports that what is written here does not fit with some other part of the case.</summary>
    public void ReportConflict(string message, string remedy) => Report(Problems.Conflict(message, remedy));

    /// <summary>Reports a limit that has been hit, and returns the exception that ends the compilation.</summary>
    public CompilationAbortedException Abort(Problem problem)
    {
        Report(problem);
        return new CompilationAbortedException();
    }

    /// <summary>Reports that a value is not what was needed. An error stays silent, and a bad cell is reported as such.</summary>
    public ErrorValue Reject(Value value, string subject, string expected, string remedy = "") =>
        Unusable(value) ?? Report(Problems.WrongType(subject, expected, value.Sort, remedy));

    /// <summary>Like <see cref="Reject"/>, where a number was needed: text from a table is then the table's fault.</summary>
    public ErrorValue RejectAsNumber(Value value, string subject, string expected) =>
        value is TextValue { Cell: { } cell } text ? Report(CellReader.NotANumber(cell, text.Text)) : Reject(value, subject, expected);

    /// <summary>An error if the value is one or is an empty cell, which is then reported; null for any other value.</summary>
    public ErrorValue? Unusable(Value value) => value is EmptyCell empty ? Report(CellReader.WhyEmpty(empty.Cell)) : value as ErrorValue;
}
