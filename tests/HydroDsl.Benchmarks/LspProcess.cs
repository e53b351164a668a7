using System.Diagnostics;
using System.Text;
using System.Text.Json;

namespace HydroDsl.Benchmarks;

/// <summary>A running <c>hydro lsp</c>, and the least that is needed to talk to it.</summary>
internal sealed class LspProcess : IDisposable
{
    private readonly Process process;
    private readonly BufferedStream output;
    private int requests;

    public LspProcess(string hydro)
    {
        process = Process.Start(new ProcessStartInfo(hydro, "lsp") { RedirectStandardInput = true, RedirectStandardOutput = true })!;
        output = new BufferedStream(process.StandardOutput.BaseStream);
    }

    public double Megabytes
    {
        get
        {
            process.Refresh();
            return process.WorkingSet64 / 1e6;
        }
    }

    public void Notify(string method, object @params) =>
        Send(
            new
            {
                jsonrpc = "2.0",
                method,
                @params,
            }
        );

    public int Ask(string method, object @params)
    {
        requests++;
        Send(
            new
            {
                jsonrpc = "2.0",
                id = requests,
                method,
                @params,
            }
        );
        return requests;
    }

    public JsonElement Read()
    {
        var header = new StringBuilder();
        while (header is not [.., '\r', '\n', '\r', '\n'])
        {
            int next = output.ReadByte();
            if (next < 0)
                throw new EndOfStreamException("The server has ended.");
            header.Append((char)next);
        }
        string contentLength = header.ToString().Split(':', '\r')[1];
        var body = new byte[int.Parse(contentLength, null)];
        output.ReadExactly(body);
        return JsonSerializer.Deserialize<JsonElement>(body);
    }

    public void Dispose()
    {
        process.StandardInput.Close();
        output.CopyTo(Stream.Null);
        process.WaitForExit();
        output.Dispose();
        process.Dispose();
    }

    private void Send(object message)
    {
        byte[] body = JsonSerializer.SerializeToUtf8Bytes(message);
        process.StandardInput.BaseStream.Write([.. Encoding.ASCII.GetBytes($"Content-Length: {body.Length}\r\n\r\n"), .. body]);
        process.StandardInput.BaseStream.Flush();
    }
}
