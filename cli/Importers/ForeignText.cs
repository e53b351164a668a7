using System.Text;
using System.Text.Unicode;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Sources;
using HydroDsl.Compiler.Text;

namespace HydroDsl.Cli.Importers;

/// <summary>Reads the files of other programs.</summary>
internal static class ForeignText
{
    public static SourceFile Read(string path)
    {
        if (!File.Exists(path))
        {
            string fault = Directory.Exists(path) ? "This is a folder." : "There is no such file.";
            throw new ImportException(Code.Unreadable, path, null, fault, "Name the case's file.");
        }
        string text = Decode(path, Bytes(path));
        return new SourceFile(path, text.Replace("\r\n", "\n", StringComparison.Ordinal).Replace('\r', '\n'));
    }

    public static byte[] Bytes(string path)
    {
        try
        {
            if (new FileInfo(path).Length > Limits.TableBytes)
                throw new ImportException(Code.BadTable, path, null, $"This file is larger than {Limits.TableBytes >> 20} MB.", "");
            return File.ReadAllBytes(path);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new ImportException(Code.Unreadable, path, null, $"This file cannot be read: {e.Message}", "");
        }
    }

    /// <summary>What is not Unicode is Latin-1. Real files mix the two in their comments.</summary>
    public static string Decode(string path, byte[] bytes)
    {
        bool mayBeUnicode = Utf8.IsValid(bytes) || bytes.Contains((byte)0);
        var (text, problem) = TextDecoder.Decode(path, bytes, mayBeUnicode ? null : Encoding.Latin1, "Save it as Latin-1 or UTF-8.");
        if (text is not null)
            return text;
        string message = problem!.Message.Replace(path, "This file", StringComparison.Ordinal);
        throw new ImportException(Code.NotText, path, null, message, problem.Remedy);
    }
}
