using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Evaluation.Functions;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Uncertainty;

namespace HydroDsl.Compiler;

/// <summary>A case after parsing and checking. Broken text is normal input: there is always a compilation, with diagnostics.</summary>
internal sealed class Compilation
{
    private readonly Dictionary<string, Model> lowered = [];
    private (CheckedCase Case, Entity Study)[] studies = [];

    private Compilation()
    {
    }

    public IReadOnlyList<Diagnostic> Diagnostics { get; private set; } = [];

    public bool HasErrors => Diagnostics.Any(diagnostic => diagnostic.Problem.IsError);

    public IReadOnlyList<string> Params { get; private set; } = [];

    /// <summary>The identities of the files that the case reads.</summary>
    public IReadOnlyList<string> Inputs { get; private set; } = [];

    public IReadOnlyList<string> Studies => [.. studies.Select(pair => pair.Study.Name)];

    /// <param name="settings">The text given to <c>--set</c>, by param.</param>
    /// <param name="syntax">Parses to reuse from earlier compilations.</param>
    public static Compilation Check(
        IFileSystem files, string path, IReadOnlyDictionary<string, string> settings, SyntaxCache? syntax = null, CancellationToken cancel = default) => LargeStack.Run(() =>
    {
        var compilation = new Compilation();
        var diagnostics = new DiagnosticBag();
        try
        {
            compilation.Evaluate(files, path, settings, diagnostics, syntax ?? new SyntaxCache(), cancel);
        }
        catch (CompilationAbortedException)
        {
            // The diagnostics say why.
        }
        compilation.Diagnostics = diagnostics.ToList();
        return compilation;
    });

    /// <summary>Lowers one of <see cref="Studies"/>.</summary>
    public Model Lower(string study)
    {
        var (@case, entity) = Array.Find(studies, pair => pair.Study.Name == study);
        return lowered.Remove(study, out Model? model) ? model : LargeStack.Run(() => Lowerer.Lower(@case, entity));
    }

    /// <summary>Computes the <c>let</c>s that nothing used, so that they are checked too. One that any horizon used may not suit the others.</summary>
    private static void CheckUnused(List<Workspace> workspaces)
    {
        static (string, int) Place(Deferred binding) => (binding.Site.Span.File.Path, binding.Site.Span.Start);
        HashSet<(string, int)> used = workspaces.Count == 1 ? [] : [.. workspaces.SelectMany(w => w.Bindings).Where(binding => binding.IsComputed).Select(Place)];
        foreach (List<Deferred> bindings in workspaces.Select(workspace => workspace.Bindings))
        {
            // Computing one may declare more.
            for (int k = 0; k < bindings.Count; k++)
            {
                if (!used.Contains(Place(bindings[k])))
                    bindings[k].Force(bindings[k].Site);
            }
            used.UnionWith(bindings.Select(Place));
        }
    }

    /// <summary>Each study with its case. If that reads data which the study's scenarios set, it is evaluated again to follow them.</summary>
    private static IEnumerable<(CheckedCase Case, Entity Study)> StudiesOf(CheckedCase onBase, Func<string, CheckedCase> reevaluate)
    {
        var alike = onBase.OfKind(Kinds.Study)
            .GroupBy(study => (study.Reference("scenarios"), study.Reference("simulate_on"), study.Variant == "htcoor"));
        foreach (IEnumerable<Entity> group in alike)
        {
            CheckedCase @case = FollowedScenarios.AreRead(group.First(), onBase.Scenarios) ? reevaluate(group.First().Name) : onBase;
            foreach (Entity study in @case.OfKind(Kinds.Study).Where(study => group.Any(other => other.Name == study.Name)))
                yield return (@case, study);
        }
    }

    private void Evaluate(IFileSystem files, string path, IReadOnlyDictionary<string, string> settings, DiagnosticBag diagnostics, SyntaxCache syntax, CancellationToken cancel)
    {
        List<Workspace> workspaces = [];
        List<CheckedCase?> cases = [];
        while (workspaces.Count == 0 || workspaces.Count < workspaces[0].Horizons.Count)
        {
            workspaces.Add(new Workspace(files, diagnostics, workspaces.Count) { Syntax = syntax, Functions = Builtins.All, Cancel = cancel });
            var loader = new CaseLoader(workspaces[^1], settings);
            if (!loader.Load(path))
                return;
            Params = loader.Params;
            cases.Add(Checker.Check(workspaces[^1]));
        }
        CheckUnused(workspaces);

        // The workspaces outlive the check, for lowering.
        workspaces.ForEach(workspace => workspace.Cancel = default);
        if (diagnostics.HasErrors)
            return;

        foreach (var (workspace, @case) in workspaces.Zip(cases))
            Slips.Warn(workspace, @case!);
        CheckedCase? Reevaluate(int horizon, string study)
        {
            var workspace = new Workspace(files, diagnostics, horizon) { Syntax = syntax, Functions = Builtins.All, Cancel = cancel };
            foreach (var (file, tables) in workspaces[horizon].Tables)
                workspace.Tables[file] = tables;
            new CaseLoader(workspace, settings).Load(path);
            CheckedCase? followed = Checker.Check(workspace, study);
            workspace.Cancel = default;
            return followed;
        }

        (CheckedCase Case, Entity Study)[] all = [.. cases.SelectMany((@case, horizon) => StudiesOf(@case!, study => Reevaluate(horizon, study)!))];
        if (diagnostics.HasErrors)
            return;
        studies = [.. all.OrderBy(pair => pair.Study.Order)];

        // Whether a form of the immediate cost holds shows only in the formulation.
        foreach (var (@case, study) in studies.Where(pair => pair.Study.Option("icf") is "exact" or "aggregated"))
            lowered[study.Name] = Lowerer.Lower(@case, study);
        Inputs = [.. workspaces.SelectMany(workspace => workspace.Sources.Select(source => files.Identify(source.Path)).Concat(workspace.Tables.Keys)).Distinct()];
    }
}
