using HydroDsl.Cli;
using HydroDsl.Cli.Hosting;
using HydroDsl.Cli.Shell;
using HydroDsl.Compiler;
using HydroDsl.Compiler.Ir;
using HydroDsl.Runtime;
using HydroDsl.Runtime.Modeling;
using LoweredModel = HydroDsl.Compiler.Ir.Model;

namespace HydroDsl.Tests.Solvers;

/// <summary>Runs studies straight on the runtime, with options that the command line does not have, and without a report.</summary>
internal sealed class InProcess : IDisposable
{
    private static readonly Host Host = new(TextWriter.Null, TextWriter.Null, default)
    {
        CacheFolder = Path.Combine(AppContext.BaseDirectory, "model-cache"),
    };

    private readonly Sandbox sandbox = new();
    private int runs;

    public static LoweredModel Lower(string source, string study, params (string Name, string Value)[] settings)
    {
        var cases = new Cases();
        foreach (var (name, value) in settings)
            cases.Settings[name] = value;
        Compilation compilation = cases.Check(source);
        string messages = Cases.Messages(compilation);
        Assert.False(messages.Contains(": error", StringComparison.Ordinal), messages);
        return compilation.Lower(study);
    }

    public static IModel Load(LoweredModel model) => ModelLoader.Load(model, Host);

    public (RunSummary Summary, RunResult Files) Run(string source, string study = "s", RunOptions? options = null) =>
        Run(Lower(source, study), options);

    public (RunSummary Summary, RunResult Files) Run(LoweredModel model, RunOptions? options = null, IModel? code = null)
    {
        runs++;
        string folder = sandbox.PathOf($"run{runs}");
        options = (options ?? new RunOptions { Threads = 1 }) with { OutputDirectory = folder };
        return (Runner.Run(code ?? Load(model), model.Data, options), new RunResult(folder));
    }

    /// <summary>The study must succeed, with nothing to warn of.</summary>
    public RunResult Solve(string source, string study = "s", RunOptions? options = null)
    {
        var (summary, files) = Run(source, study, options);
        Assert.Null(summary.Message);
        Assert.Empty(summary.Warnings);
        return files;
    }

    public void Dispose() => sandbox.Dispose();
}
