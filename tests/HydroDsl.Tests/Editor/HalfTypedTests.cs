using System.Collections;
using System.Runtime.CompilerServices;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Formatting;
using HydroDsl.Compiler.Services;
using HydroDsl.Compiler.Sources;
using HydroDsl.Compiler.Syntax;

namespace HydroDsl.Tests.Editor;

/// <summary>Seeded properties of the services, on every example as it is typed and spoilt.</summary>
public sealed class HalfTypedTests
{
    public static TheoryData<string> Examples => Language.BadInputTests.Examples;

    [Theory]
    [MemberData(nameof(Examples))]
    public void Every_prefix_is_checked_and_completed(string example) =>
        Samples.OnOneThread(() =>
        {
            var (text, files) = Samples.Load(example);
            var snapshot = new Snapshot(files);
            for (int length = 0; length <= text.Length; length++)
            {
                snapshot = snapshot.With(Cases.Main, text[..length]);
                IReadOnlyList<Diagnostic> diagnostics = Serve(snapshot, length, thoroughly: length % 16 == 0);

                // Without a study, or with a block left open, there is always something to say.
                string code = System.Text.RegularExpressions.Regex.Replace(text[..length], "//.*", "");
                bool mayBeComplete = code.Contains("study", StringComparison.Ordinal) && code.Count('{') == code.Count('}');
                Assert.True(diagnostics.Count > 0 || mayBeComplete, text[..length]);
            }
        });

    [Theory]
    [MemberData(nameof(Examples))]
    public void After_random_edits_the_editor_says_what_a_fresh_check_says(string example) =>
        Samples.OnOneThread(() =>
        {
            var (original, files) = Samples.Load(example);
            var random = new Random(1);
            var snapshot = new Snapshot(files);
            string text = original;
            for (int k = 0; k < 60; k++)
            {
                (text, int offset) = Samples.Edit(k % 3 == 0 ? original : text, random);
                snapshot = snapshot.With(Cases.Main, text);

                IReadOnlyList<Diagnostic> served = Serve(snapshot, offset, thoroughly: true);
                Assert.Equal(Cases.Messages(files.Check(text)), string.Concat(served.Select(DiagnosticPrinter.Print)));
            }
        });

    [Theory]
    [MemberData(nameof(Examples))]
    public void Reparsing_an_edit_gives_the_tree_of_a_full_parse(string example)
    {
        string original =
            Samples.Load(example).Text
            + "if true {}\nlet e = [\"{-1}\" for i in 1 .. 2 if not true]\nlet f(v as m) as m = v\nlse {}\nimport \"x\"\n";
        string text = original;
        var random = new Random(2);
        int reused = 0;
        for (int k = 0; k < 150; k++)
        {
            ParsedFile before = SyntaxReader.ReadFile(new SourceFile("", k % 3 == 0 ? original : text));
            text =
                k == 0
                    ? original.Replace("let f(v as m) as m = v\nlse", "/**/\nelse", StringComparison.Ordinal)
                    : Samples.Edit(before.File.Text, random).Text;
            var file = new SourceFile("", text);
            if (before.Statements is null || Reparser.Reparse(before, file) is not { } quick)
                continue;
            ParsedFile full = SyntaxReader.ReadFile(file);
            bool hasSameTree = Same(full.Statements, quick.Statements) && Same(full.Faults, quick.Faults);
            Assert.True(hasSameTree && full.Tokens.SequenceEqual(quick.Tokens), $"{before.File.Text}\n---\n{text}");
            reused++;
        }
        Assert.InRange(reused, 75, 150);
    }

    [Theory]
    [MemberData(nameof(Examples))]
    public void Renaming_every_name_leaves_the_case_sound(string example)
    {
        var (text, files) = Samples.Load(example);
        Document document = new Snapshot(files).With(Cases.Main, text).Open(Cases.Main)!;
        Occurrence[] names = [.. document.Occurrences.Where(name => name.IsDeclaration).DistinctBy(name => name.Symbol)];
        var edits = names.SelectMany((name, k) => Renamer.Rename(document, name.Span.Start, $"n{k}_", default));
        string renamed = Marked.Apply(text, edits.Where(edit => edit.Span.File == document.File));

        Assert.DoesNotContain(document.Occurrences, name => name.Symbol.Role == SymbolRole.Unknown);
        Assert.Contains($"n{names.Length - 1}_", renamed, StringComparison.Ordinal);
        Assert.Equal(
            files.Check(text).Diagnostics.Select(d => d.Problem.Code),
            files.Check(renamed).Diagnostics.Select(d => d.Problem.Code)
        );
    }

    /// <summary>Compares all that can be reached from two trees, whatever sorts of node there are.</summary>
    private static bool Same(object? a, object? b) =>
        (a, b) switch
        {
            (null, _) or (_, null) => a == b,
            (string or TextSpan or Enum or bool or double or DateOnly or DateTime or TimeOnly or Compiler.Units.Unit, _) => a.Equals(b),
            (IEnumerable x, IEnumerable y) => SameItems([.. x.Cast<object>()], [.. y.Cast<object>()]),
            (ITuple x, ITuple y) => Enumerable.Range(0, x.Length).All(k => Same(x[k], y[k])),
            _ => a.GetType() == b.GetType()
                && a.GetType().GetProperties().All(property => Same(property.GetValue(a), property.GetValue(b))),
        };

    private static bool SameItems(object[] a, object[] b) => a.Length == b.Length && a.Zip(b).All(pair => Same(pair.First, pair.Second));

    /// <summary>Checks the case, and asserts that no service fails at an offset.</summary>
    private static IReadOnlyList<Diagnostic> Serve(Snapshot snapshot, int offset, bool thoroughly)
    {
        string text = snapshot.Unsaved[Cases.Main];
        IReadOnlyList<Diagnostic> diagnostics = snapshot.Check(Cases.Main, default).Diagnostics;
        Assert.DoesNotContain(diagnostics, diagnostic =>
            diagnostic.Problem.Code == Code.Internal || diagnostic.Span?.End > diagnostic.Span?.File.Text.Length
        );
        Document document = snapshot.Open(Cases.Main)!;
        Exception? crash = Record.Exception(() =>
        {
            var cursor = new Cursor(document, offset);
            Assert.InRange(offset, cursor.Word.Start, cursor.Word.End);
            _ = new Completions(cursor, default).List();
            _ = Signatures.At(cursor, default);
            if (thoroughly)
                RunOtherServices(document, offset, diagnostics);
        });
        Assert.True(crash is null, $"{crash}\n{text.Insert(offset, "|")}");
        return diagnostics;
    }

    private static void RunOtherServices(Document document, int offset, IReadOnlyList<Diagnostic> diagnostics)
    {
        _ = Hovers.At(document, offset, default);
        _ = Navigation.Definitions(document, offset, default);
        _ = Navigation.References(document, offset, default);
        _ = Navigation.Links(document, default).ToList();
        _ = Outline.Items(document.Parsed.Mended);
        _ = Folding.Of(document.Parsed);
        _ = Formatter.Format(document.File);
        foreach (Diagnostic diagnostic in diagnostics.Where(diagnostic => diagnostic.Span?.File == document.File))
            _ = Fixes.For(document, diagnostic.Problem, diagnostic.Span!.Value, default).ToList();

        TextSpan[] words = [.. Highlighting.Words(document).Select(word => word.Span)];
        Assert.DoesNotContain(words.Zip(words.Skip(1)), pair => pair.First.End > pair.Second.Start);
    }
}
