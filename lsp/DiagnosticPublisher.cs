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
        Dispose();
        current = new CancellationTokenSource();
        last = PublishAsync(state, client, last, current.Token);
    }

    public void Dispose()
    {
        current?.Cancel();
        current?.Dispose();
    }

    private static Dictionary<string, List<Diagnostic>> Check(EditorState state, CancellationToken cancel)
    {
        Dictionary<string, List<Diagnostic>> byPath = state.Open.Keys.Where(state.IsCase).ToDictionary(path => path, _ => new List<Diagnostic>());
        foreach (string root in byPath.Keys.Order(StringComparer.Ordinal).SelectMany(state.Files.RootsOf).Distinct().ToArray())
        {
            foreach (Diagnostic diagnostic in state.Files.Check(root, cancel).Diagnostics)
            {
                string path = state.Files.Identify(diagnostic.Path);
                byPath.TryAdd(path, []);
                if (!byPath[path].Exists(other => other.Problem == diagnostic.Problem && other.Span?.Start == diagnostic.Span?.Start))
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
            foreach (string uri in shown.Except(byPath.Keys.Select(state.UriOf)).ToArray())
                await SendAsync(uri, null, []).ConfigureAwait(false);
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
        _ = diagnostics.Count > 0 ? shown.Add(uri) : shown.Remove(uri);
        return rpc.NotifyWithParameterObjectAsync("textDocument/publishDiagnostics", new { uri, version, diagnostics });
    }
}
