using HydroDsl.Compiler;
using HydroDsl.Compiler.Services;

namespace HydroDsl.Tests.Editor;

/// <summary>An unsaved case in which '|' marks the cursor. It imports a small system.</summary>
internal sealed class Marked
{
    public const string System = """
        horizon { stages = 2; step = 1 h }
        area Grid { load = 50 MW; deficit { cost = 900 $/MWh } }
        // What gas costs.
        param price = 0.09 $/kWh
        let plants = csv("plants.csv", PMAX as MW, * as $/MWh)
        hydro Lake { inflow = [9, 4] m3/s; turbine <= 20 m3/s; productivity = 1 MW/(m3/s) }
        study plan: dispatch {}
        """;

    public Marked(string marked, params (string Path, string Text)[] others)
    {
        string text = "import \"system.hydro\"\n" + marked;
        Offset = text.IndexOf('|', StringComparison.Ordinal);
        Files = new Cases().With("system.hydro", System).With("plants.csv", "NAME,PMAX,FUEL COST\nCoal,10,30\nOil,20,80\n");
        foreach (var (path, other) in others)
            Files.With(path, other);
        string[] cases = [Cases.Main, "system.hydro", .. others.Select(other => other.Path)];
        Snapshot = new Snapshot(Files).Refreshed(cases).With(Cases.Main, text.Replace("|", "", StringComparison.Ordinal));
        Document = Snapshot.Open(Cases.Main)!;
    }

    public Cases Files { get; }

    public Snapshot Snapshot { get; }

    public Document Document { get; }

    public int Offset { get; }

    public Cursor Cursor => new(Document, Offset);

    public static string Apply(string text, IEnumerable<TextEdit> edits)
    {
        foreach (TextEdit edit in edits.OrderByDescending(edit => edit.Span.Start))
            text = text[..edit.Span.Start] + edit.Text + text[edit.Span.End..];
        return text;
    }

    /// <summary>The case's own text after some edits, and its compilation.</summary>
    public (string Text, Compilation Compilation) After(params IEnumerable<TextEdit> edits)
    {
        foreach (var file in edits.GroupBy(edit => edit.Span.File).Where(file => file.Key.Path != Cases.Main))
            Files.With(file.Key.Path, Apply(file.Key.Text, file));
        string text = Apply(Document.File.Text, edits.Where(edit => edit.Span.File.Path == Cases.Main));
        return (text.Split('\n', 2)[1], Files.Check(text));
    }
}
