namespace HydroDsl.Compiler.Services;

/// <summary>
/// Finds every place with the meaning of one name. A file may be part of several cases, so each place that is found is followed into
/// the other cases of its file, breadth first.
/// </summary>
internal sealed class ReferenceSearch(Snapshot snapshot)
{
    private readonly Queue<Place> pending = [];
    private readonly HashSet<Place> found = [];

    /// <summary>The places whose symbol has been collected in a case, by that case's main file.</summary>
    private readonly HashSet<(string Root, Place Place)> covered = [];
    private readonly HashSet<Symbol> collectedSymbols = [];
    private readonly Dictionary<string, string[]> rootsByPath = [];

    public List<Occurrence> Places { get; } = [];

    /// <summary>The cases that have any of the places.</summary>
    public HashSet<CaseView> Cases { get; } = [];

    public void Run(SourceFile file, int offset, CancellationToken cancel)
    {
        pending.Enqueue(new Place(snapshot.Identify(file.Path), offset));
        while (pending.TryDequeue(out Place place))
        {
            cancel.ThrowIfCancellationRequested();
            foreach (string root in RootsOf(place.Path))
            {
                if (!covered.Contains((root, place)))
                    CollectInCase(root, place);
            }
        }
    }

    private string[] RootsOf(string path)
    {
        if (!rootsByPath.ContainsKey(path))
            rootsByPath[path] = snapshot.RootsOf(path);
        return rootsByPath[path];
    }

    private void CollectInCase(string root, Place start)
    {
        CaseView view = snapshot.View(root);
        if (view.Find(start.Path) is not { } file || view.Index.At(file.File, start.Offset) is not { } name)
            return;
        bool isNewSymbol = collectedSymbols.Add(name.Symbol);
        if (!isNewSymbol)
            return;

        Cases.Add(view);
        foreach (Occurrence occurrence in view.Index.Of(name.Symbol))
        {
            var place = new Place(snapshot.Identify(occurrence.Span.File.Path), occurrence.Span.Start);
            covered.Add((root, place));
            bool isNewPlace = found.Add(place);
            if (isNewPlace)
            {
                Places.Add(occurrence);
                pending.Enqueue(place);
            }
        }
    }

    private readonly record struct Place(string Path, int Offset);
}
