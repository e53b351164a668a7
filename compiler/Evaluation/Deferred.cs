using HydroDsl.Compiler.Values;

namespace HydroDsl.Compiler.Evaluation;

/// <summary>A value that is computed when first needed, which is why the order of a case is free. It notices when it needs itself.</summary>
internal sealed class Deferred(string name, Site site, Func<Value> compute)
{
    private Value? value;
    private bool isRunning;

    public string Name => name;

    public Site Site => site;

    public bool IsComputed => value is not null;

    public Value Force(Site use)
    {
        if (value is not null)
            return value;
        List<Deferred> running = site.Workspace.Running;
        if (isRunning)
            return use.Report(Problems.ValueCycle([.. running.Skip(running.IndexOf(this)).Select(d => d.Name), name]));

        isRunning = true;
        running.Add(this);
        value = compute();
        running.RemoveAt(running.Count - 1);
        return value;
    }
}
