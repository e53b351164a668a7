using HydroDsl.Compiler.Evaluation.Clocks;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Tables;
using HydroDsl.Compiler.Tables.Cells;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>The state of one evaluation of a case. A case with several horizons is evaluated once for each.</summary>
internal sealed class Workspace
{
    private readonly Dictionary<string, int> undeclaredNames = [];
    private long work;

    /// <param name="horizon">Which of the case's horizons the case is evaluated for.</param>
    public Workspace(IFileSystem files, DiagnosticBag diagnostics, int horizon)
    {
        Files = files;
        Diagnostics = diagnostics;
        Globals = new Scope(this);
        Catalog = new Catalog(this);
        Horizons = new HorizonBinder(this, horizon);
        Currency = new CaseCurrency(this);
    }

    public IFileSystem Files { get; }

    public DiagnosticBag Diagnostics { get; }

    public required SyntaxCache Syntax { get; init; }

    /// <summary>The built-in functions, by name.</summary>
    public required IReadOnlyDictionary<string, FunctionValue> Functions { get; init; }

    /// <summary>Whether a file with unmatched braces is read as well as it can be, for an editor's help.</summary>
    public bool MendsBraces { get; init; }

    public CancellationToken Cancel { get; set; }

    public Scope Globals { get; }

    public Catalog Catalog { get; }

    public HorizonBinder Horizons { get; }

    public CaseCurrency Currency { get; }

    /// <summary>The entities that calls of functions of time have made, by the call and its <see cref="Scope.Path"/>.</summary>
    public Dictionary<(TextSpan Call, string Path), Entity> TimeOperations { get; } = [];

    public List<SourceFile> Sources { get; } = [];

    /// <summary>Tables by file identity, then by how they are read. A null table has been reported.</summary>
    public Dictionary<string, Dictionary<TableOptions, Table?>> Tables { get; } = [];

    /// <summary>The columns that have been used, each with the unit in which it was read.</summary>
    public HashSet<(Table Table, int Column, Units.Unit Unit)> ColumnUnits { get; } = [];

    /// <summary>The warnings about cells so far. Each is given at the first use of such a cell.</summary>
    public HashSet<Problem> CellWarnings { get; } = [];

    /// <summary>The clock with which those of later series are compared.</summary>
    public SeriesClock? FirstClock { get; set; }

    /// <summary>The values being computed, outermost first.</summary>
    public List<Deferred> Running { get; } = [];

    /// <summary>Every <c>let</c> so far. All are computed in the end, so that an unused one is checked too.</summary>
    public List<Deferred> Bindings { get; } = [];

    /// <summary>How deep the evaluation is nested now. Its limit keeps the stack from overflowing.</summary>
    public int Depth { get; set; }

    /// <summary>
    /// Counts work against the case's budget, so that a runaway loop ends in a message. A unit is about one part of an expression,
    /// or four values of a series.
    /// </summary>
    public void Charge(long units, Site site)
    {
        Cancel.ThrowIfCancellationRequested();
        work += units;
        if (work > Limits.Work)
        {
            const string Remedy = "Look for a loop or a list that is far larger than meant.";
            throw site.Abort(Problems.Limit("The case takes too many steps to evaluate", Limits.Work, Remedy));
        }
    }

    /// <summary>A name for an entity that no case declares: the text itself or, if that is taken, the text with a number.</summary>
    public string FreshName(string text)
    {
        int uses = undeclaredNames.GetValueOrDefault(text) + 1;
        undeclaredNames[text] = uses;
        return uses == 1 ? text : $"{text} #{uses}";
    }
}
