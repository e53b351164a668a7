using HydroDsl.Compiler.Checking;
using HydroDsl.Compiler.Evaluation;
using HydroDsl.Compiler.Evaluation.Functions;
using HydroDsl.Compiler.Ir;
using HydroDsl.Compiler.Lowering;
using HydroDsl.Compiler.Lowering.Building;
using HydroDsl.Compiler.Schema;
using HydroDsl.Compiler.Syntax;
using HydroDsl.Compiler.Uncertainty;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Compiler;

/// <summary>A case after parsing and checking. Broken text is normal input: there is always a compilation, with diagnostics.</summary>
internal sealed class Compilation
{
    /// <summary>The models that the check had to lower, by study. <see cref="Lower"/> hands each out once.</summary>
    private readonly Dictionary<string, Model> lowered = [];
    private CheckedStudy[] studies = [];

    private Compilation() { }

    public IReadOnlyList<Diagnostic> Diagnostics { get; private set; } = [];

    public bool HasErrors => Diagnostics.Any(diagnostic => diagnostic.Problem.IsError);

    public IReadOnlyList<string> Params { get; private set; } = [];

    /// <summary>The identities of the files that the case reads.</summary>
    public IReadOnlyList<string> Inputs { get; private set; } = [];

    public IReadOnlyList<string> Studies => [.. studies.Select(study => study.Entity.Name)];

    /// <param name="settings">The text given to <c>--set</c>, by param.</param>
    /// <param name="syntax">Parses to reuse from earlier compilations.</param>
    public static Compilation Check(
        IFileSystem files,
        string path,
        IReadOnlyDictionary<string, string> settings,
        SyntaxCache? syntax = null,
        CancellationToken cancel = default
    )
    {
        var request = new Request(files, path, settings, syntax ?? new SyntaxCache(), cancel);
        return LargeStack.Run(() => Check(request));
    }

    /// <summary>Lowers one of <see cref="Studies"/>.</summary>
    public Model Lower(string study)
    {
        if (lowered.Remove(study, out Model? model))
            return model;
        CheckedStudy found = studies.First(candidate => candidate.Entity.Name == study);
        return LargeStack.Run(() => Lowerer.Lower(found.Case, found.Entity));
    }

    private static Compilation Check(Request request)
    {
        var compilation = new Compilation();
        try
        {
            compilation.Evaluate(request);
        }
        catch (CompilationAbortedException)
        {
            // The diagnostics say why.
        }
        compilation.Diagnostics = request.Diagnostics.ToList();
        return compilation;
    }

    private void Evaluate(Request request)
    {
        // The text is evaluated once for each horizon. The first pass finds out how many there are.
        List<Workspace> workspaces = [];
        List<CheckedCase?> cases = [];
        do
        {
            Workspace workspace = request.NewWorkspace(horizon: workspaces.Count);
            workspaces.Add(workspace);
            var loader = new CaseLoader(workspace, request.Settings);
            bool isLoaded = loader.Load(request.Path);
            if (!isLoaded)
                return;
            Params = loader.Params;
            cases.Add(Checker.Check(workspace));
        } while (workspaces.Count < workspaces[0].Horizons.Count);
        CheckUnusedBindings(workspaces);

        // The workspaces outlive the check, for lowering.
        foreach (Workspace workspace in workspaces)
            workspace.Cancel = default;
        if (request.Diagnostics.HasErrors)
            return;

        foreach (var (workspace, @case) in workspaces.Zip(cases))
        {
            IKindCheck.CheckAll(@case!);
            Slips.Warn(workspace, @case!);
        }

        List<CheckedStudy> found = [];
        foreach (var (horizon, @case) in cases.Index())
            found.AddRange(StudiesOf(@case!, study => ReevaluateFor(study, request, workspaces[horizon], horizon)));
        if (request.Diagnostics.HasErrors)
            return;
        studies = [.. found.OrderBy(study => study.Entity.Order)];

        LowerRequestedImmediateCostForms();
        Inputs = [.. workspaces.SelectMany(workspace => InputsOf(workspace, request.Files)).Distinct()];
    }

    /// <summary>
    /// Computes the <c>let</c>s that nothing used, so that they are checked too. One that any horizon has computed is left alone,
    /// since it may not suit the others.
    /// </summary>
    private static void CheckUnusedBindings(List<Workspace> workspaces)
    {
        static (string Path, int Start) Place(Deferred binding) => (binding.Site.Span.File.Path, binding.Site.Span.Start);

        HashSet<(string Path, int Start)> computed = [];
        if (workspaces.Count > 1)
        {
            IEnumerable<Deferred> all = workspaces.SelectMany(workspace => workspace.Bindings);
            computed.UnionWith(all.Where(binding => binding.IsComputed).Select(Place));
        }

        foreach (Workspace workspace in workspaces)
        {
            // Computing one may declare more, so the list can grow.
            List<Deferred> bindings = workspace.Bindings;
            for (int k = 0; k < bindings.Count; k++)
            {
                if (!computed.Contains(Place(bindings[k])))
                    bindings[k].Force(bindings[k].Site);
            }
            computed.UnionWith(bindings.Select(Place));
        }
    }

    /// <summary>
    /// Each study of one horizon, with its case. If the case reads data that a study's scenarios set, it is evaluated again to follow
    /// them. Studies that see the same scenarios in the same way share that evaluation.
    /// </summary>
    private static IEnumerable<CheckedStudy> StudiesOf(CheckedCase onBaseData, Func<string, CheckedCase> reevaluateFor)
    {
        static (Entity?, Entity?, bool) ScenariosOf(Entity study) =>
            (study.Reference("scenarios"), study.Reference("simulate_on"), study.Method == StudyMethod.Htcoor);

        foreach (IEnumerable<Entity> alike in onBaseData.OfKind(Kinds.Study).GroupBy(ScenariosOf))
        {
            Entity first = alike.First();
            CheckedCase @case = FollowedScenarios.AreRead(first, onBaseData.Scenarios) ? reevaluateFor(first.Name) : onBaseData;
            foreach (Entity study in @case.OfKind(Kinds.Study))
            {
                if (alike.Any(other => other.Name == study.Name))
                    yield return new CheckedStudy(@case, study);
            }
        }
    }

    /// <summary>Evaluates the case again, following the scenarios of one study. The tables that were read are reused.</summary>
    private static CheckedCase ReevaluateFor(string study, Request request, Workspace onBaseData, int horizon)
    {
        Workspace workspace = request.NewWorkspace(horizon);
        foreach (var (file, tables) in onBaseData.Tables)
            workspace.Tables[file] = tables;
        new CaseLoader(workspace, request.Settings).Load(request.Path);
        CheckedCase? followed = Checker.Check(workspace, study);
        workspace.Cancel = default;
        return followed!;
    }

    /// <summary>
    /// Only the formulation shows whether a form of the immediate cost is valid, so a study that asks for one is lowered now.
    /// </summary>
    private void LowerRequestedImmediateCostForms()
    {
        foreach (var (@case, study) in studies)
        {
            if (study.Option("icf") is "exact" or "aggregated")
                lowered[study.Name] = Lowerer.Lower(@case, study);
        }
    }

    private static IEnumerable<string> InputsOf(Workspace workspace, IFileSystem files)
    {
        IEnumerable<string> sources = workspace.Sources.Select(source => files.Identify(source.Path));
        return sources.Concat(workspace.Tables.Keys);
    }

    /// <summary>A study, with the evaluation of the case that it is lowered from.</summary>
    private sealed record CheckedStudy(CheckedCase Case, Entity Entity);

    /// <summary>What all evaluations of one compilation share.</summary>
    private sealed record Request(
        IFileSystem Files,
        string Path,
        IReadOnlyDictionary<string, string> Settings,
        SyntaxCache Syntax,
        CancellationToken Cancel
    )
    {
        public DiagnosticBag Diagnostics { get; } = new();

        public Workspace NewWorkspace(int horizon) =>
            new(Files, Diagnostics, horizon)
            {
                Syntax = Syntax,
                Functions = Builtins.All,
                Cancel = Cancel,
            };
    }
}
