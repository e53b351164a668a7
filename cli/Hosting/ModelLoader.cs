using System.Reflection;
using System.Runtime.Loader;
using System.Text;
using HydroDsl.Compiler.Emission;
using HydroDsl.Compiler.Ir;
using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Cli.Hosting;

/// <summary>Turns a model's C# into a running object, through a per-user cache of compiled code.</summary>
internal static class ModelLoader
{
    /// <summary>
    /// A cache entry is the key, the assembly and the assembly's checksum. The key holds the whole source, so the file's name
    /// need only be a cheap hash: loading a cryptographic library would take longer than the rest of a look-up.
    /// </summary>
    public static IModel Load(Model model, Host host)
    {
        string source = ModelEmitter.Emit(model);
        byte[] key = Encoding.UTF8.GetBytes($"{typeof(IModel).Module.ModuleVersionId} {Environment.Version}\n{source}");
        string path = Path.Combine(host.CacheFolder, $"{Hash(key):x16}.model");
        if (Read(path, key) is not { } image)
            Store(path, key, image = RoslynCompiler.Compile(source), host);
        return Instantiate(image);
    }

    public static IModel Instantiate(byte[] image)
    {
        Assembly assembly = new AssemblyLoadContext("model").LoadFromStream(new MemoryStream(image));
        return (IModel)Activator.CreateInstance(assembly.GetType(ModelEmitter.TypeName, throwOnError: true)!)!;
    }

    /// <summary>FNV-1a.</summary>
    private static ulong Hash(ReadOnlySpan<byte> bytes)
    {
        ulong hash = 14695981039346656037;
        foreach (byte b in bytes)
            hash = (hash ^ b) * 1099511628211;
        return hash;
    }

    /// <summary>Null if the entry is absent, damaged or another model's.</summary>
    private static byte[]? Read(string path, byte[] key)
    {
        try
        {
            ReadOnlySpan<byte> entry = File.Exists(path) ? File.ReadAllBytes(path) : [];
            if (entry.Length < key.Length + sizeof(ulong) || !entry.StartsWith(key))
                return null;
            ReadOnlySpan<byte> image = entry[key.Length..^sizeof(ulong)];
            return BitConverter.ToUInt64(entry[^sizeof(ulong)..]) == Hash(image) ? image.ToArray() : null;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    private static void Store(string path, byte[] key, byte[] image, Host host)
    {
        try
        {
            _ = OperatingSystem.IsWindows()
                ? Directory.CreateDirectory(host.CacheFolder)
                : Directory.CreateDirectory(host.CacheFolder, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);
            string temporary = $"{path}.{Path.GetRandomFileName()}";
            File.WriteAllBytes(temporary, [.. key, .. image, .. BitConverter.GetBytes(Hash(image))]);
            File.Move(temporary, path, overwrite: true);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            host.Error.WriteLine($"hydro: note: The compiled model is not cached, since {host.CacheFolder} cannot be written. Set HYDRO_CACHE to a folder that can.");
        }
    }
}
