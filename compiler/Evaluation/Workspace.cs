using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Tables;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>The state that all parts of one compilation share.</summary>
internal sealed class Workspace
{
    private long work;

    public Workspace(IFileSystem files, DiagnosticBag diagnostics)
    {
        (Files, Diagnostics) = (files, diagnostics);
        Globals = new Scope(this);
        Catalog = new Catalog(this);
        Horizons = new HorizonBinder(this);
    }

    public IFileSystem Files { get; }

    public DiagnosticBag Diagnostics { get; }

    public Scope Globals { get; }

    public Catalog Catalog { get; }

    public HorizonBinder Horizons { get; }

    public List<SourceFile> Sources { get; } = [];

    /// <summary>Tables by file identity. A null table has been reported.</summary>
    public Dictionary<string, Table?> Tables { get; } = [];

    /// <summary>The values being computed, outermost first.</summary>
    public List<Deferred> Running { get; } = [];

    /// <summary>Every <c>let</c> so far. All are computed in the end, so that an unused one is checked too.</summary>
    public List<Deferred> Bindings { get; } = [];

    public int Depth { get; set; }

    public void Charge(long units, Site site)
    {
        if ((work += units) > Limits.Work)
            throw site.Abort(Problems.Limit("The case takes too many steps to evaluate", Limits.Work, "Look for a loop or a list that is far larger than meant."));
    }
}
