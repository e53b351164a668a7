using System.Diagnostics;

namespace HydroDsl.Tests.Runs;

/// <summary>Headless Chromium, found on the PATH.</summary>
internal static class Browser
{
    public static string? Program { get; } = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
        .SelectMany(folder => ((string[])["chromium", "chromium-browser", "google-chrome"]).Select(name => Path.Combine(folder, name))).FirstOrDefault(File.Exists);

    /// <summary>The page after its scripts have run, and what they wrote to the console.</summary>
    public static async Task<(string Page, string[] Console)> Open(string file, string profile)
    {
        string[] flags =
        [
            "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync",
            $"--user-data-dir={profile}", "--window-size=1400,1000", "--enable-logging=stderr", "--virtual-time-budget=5000", "--dump-dom",
            .. Environment.IsPrivilegedProcess ? (string[])["--no-sandbox"] : [], new Uri(file).AbsoluteUri,
        ];
        using Process process = Process.Start(new ProcessStartInfo(Program!, flags) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        using var patience = new CancellationTokenSource(TimeSpan.FromMinutes(3));
        using CancellationTokenRegistration stop = patience.Token.Register(() => process.Kill(entireProcessTree: true));
        string[] text = await Task.WhenAll(process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        await process.WaitForExitAsync();
        return (text[0], [.. text[1].Split('\n').Where(line => line.Contains(":CONSOLE", StringComparison.Ordinal))]);
    }
}

public sealed class BrowserFactAttribute : FactAttribute
{
    public BrowserFactAttribute() => Skip = Browser.Program is null ? "Needs Chromium on the PATH." : null;
}
