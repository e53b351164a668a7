using HydroDsl.Compiler.Diagnostics;
using StreamJsonRpc;

namespace HydroDsl.Lsp;

/// <summary>Checks the cases of the open files in the background. A newer state cancels the check of the one before.</summary>
internal sealed class DiagnosticPublisher(JsonRpc rpc, TextWriter log) : IDisposable
{
    /// <summary>The URIs that the editor shows diagnostics for.</summary>
    private readonly HashSet<string> shown = [];
    private CancellationTokenSource? current;
    private Task last = Task.CompletedTask;

    public void Publish(EditorState state, Client client)
    {
        CancelCurrent();
        current = new CancellationTokenSource();
        last = PublishAsync(state, client, before: last, current.Token);
    }

    public void Dispose() => CancelCurrent();

    private void CancelCurrent()
    {
        current?.Cancel();
        current?.Dispose();
    }

    private static Dictionary<string, List<Diagnostic>> Check(EditorState state, CancellationToken cancel)
    {
        // Every open file gets a list, so that one without faults is cleared.
        string[] open = [.. state.Open.Keys.Where(state.IsCase)];
        Dictionary<string, List<Diagnostic>> byPath = open.ToDictionary(path => path, _ => new List<Diagnostic>());
        string[] roots = [.. open.Order(StringComparer.Ordinal).SelectMany(state.Files.RootsOf).Distinct()];
        foreach (string root in roots)
        {
            foreach (Diagnostic diagnostic in state.Files.Check(root, cancel).Diagnostics)
            {
                string path = state.Files.Identify(diagnostic.Path);
                byPath.TryAdd(path, []);

                // Cases that share a file report its faults alike.
                bool isKnown = byPath[path]
                    .Exists(other => other.Problem == diagnostic.Problem && other.Span?.Start == diagnostic.Span?.Start);
                if (!isKnown)
                    byPath[path].Add(diagnostic);
            }
        }
        return byPath;
    }

    private async Task PublishAsync(EditorState state, Client client, Task before, CancellationToken cancel)
    {
        await before.ConfigureAwait(false);
        try
        {
            cancel.ThrowIfCancellationRequested();
            Dictionary<string, List<Diagnostic>> byPath = await LargeStack.Start(() => Check(state, cancel)).ConfigureAwait(false);
            cancel.ThrowIfCancellationRequested();
            string[] stale = [.. shown.Except(byPath.Keys.Select(state.UriOf))];
            foreach (string uri in stale)
                await SendAsync(uri, version: null, diagnostics: []).ConfigureAwait(false);
            foreach (var (path, diagnostics) in byPath)
            {
                int? version = client.TakesDiagnosticVersions ? state.VersionOf(path) : null;
                List<object> written = diagnostics.ConvertAll(diagnostic => DiagnosticWriter.Write(diagnostic, state, client));
                await SendAsync(state.UriOf(path), version, written).ConfigureAwait(false);
            }
        }
        catch (Exception e) when (e is OperationCanceledException or ConnectionLostException or ObjectDisposedException)
        {
            // A newer state follows, or the editor has gone.
        }
        catch (Exception e)
        {
            await log.WriteLineAsync($"hydro: error: Diagnostics could not be published: {e}").ConfigureAwait(false);
        }
    }

    private Task SendAsync(string uri, int? version, List<object> diagnostics)
    {
        if (diagnostics.Count > 0)
            shown.Add(uri);
        else
            shown.Remove(uri);
        return rpc.NotifyWithParameterObjectAsync(
            "textDocument/publishDiagnostics",
            new
            {
                uri,
                version,
                diagnostics,
            }
        );
    }
}
