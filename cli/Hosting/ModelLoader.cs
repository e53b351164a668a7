using System.Reflection;
using System.Runtime.Loader;
using System.Text;
using HydroDsl.Cli.Shell;
using HydroDsl.Compiler.Emission;
using HydroDsl.Compiler.Ir;
using HydroDsl.Runtime.Modeling;

namespace HydroDsl.Cli.Hosting;

/// <summary>Turns a model's C# into a running object, through a per-user cache of compiled code.</summary>
internal static class ModelLoader
{
    // The constants of the 64-bit FNV-1a hash.
    private const ulong FnvOffsetBasis = 14695981039346656037;
    private const ulong FnvPrime = 1099511628211;

    private const int ChecksumBytes = sizeof(ulong);

    /// <summary>
    /// A cache entry is the key, the assembly and the assembly's checksum. The key holds the whole source, so the file's name
    /// need only be a cheap hash: loading a cryptographic library would take longer than the rest of a look-up.
    /// </summary>
    public static IModel Load(Model model, Host host)
    {
        string source = ModelEmitter.Emit(model);
        byte[] key = Encoding.UTF8.GetBytes($"{typeof(IModel).Module.ModuleVersionId} {Environment.Version}\n{source}");
        string path = Path.Combine(host.CacheFolder, $"{Hash(key):x16}.model");
        byte[]? image = ReadEntry(path, key);
        if (image is null)
        {
            image = RoslynCompiler.Compile(source);
            StoreEntry(path, key, image, host);
        }
        return Instantiate(image);
    }

    public static IModel Instantiate(byte[] image)
    {
        Assembly assembly = new AssemblyLoadContext("model").LoadFromStream(new MemoryStream(image));
        Type modelType = assembly.GetType(ModelEmitter.TypeName, throwOnError: true)!;
        return (IModel)Activator.CreateInstance(modelType)!;
    }

    private static ulong Hash(ReadOnlySpan<byte> bytes)
    {
        ulong hash = FnvOffsetBasis;
        foreach (byte b in bytes)
            hash = (hash ^ b) * FnvPrime;
        return hash;
    }

    /// <summary>Null if the entry is absent, damaged or another model's.</summary>
    private static byte[]? ReadEntry(string path, byte[] key)
    {
        try
        {
            ReadOnlySpan<byte> entry = File.Exists(path) ? File.ReadAllBytes(path) : [];
            if (entry.Length < key.Length + ChecksumBytes || !entry.StartsWith(key))
                return null;
            ReadOnlySpan<byte> image = entry[key.Length..^ChecksumBytes];
            ulong checksum = BitConverter.ToUInt64(entry[^ChecksumBytes..]);
            return checksum == Hash(image) ? image.ToArray() : null;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    private static void StoreEntry(string path, byte[] key, byte[] image, Host host)
    {
        try
        {
            // The cache holds code that will be run, so no other user may write to it.
            if (OperatingSystem.IsWindows())
                Directory.CreateDirectory(host.CacheFolder);
            else
                Directory.CreateDirectory(host.CacheFolder, UnixFileMode.UserRead | UnixFileMode.UserWrite | UnixFileMode.UserExecute);

            string temporary = $"{path}.{Path.GetRandomFileName()}";
            File.WriteAllBytes(temporary, [.. key, .. image, .. BitConverter.GetBytes(Hash(image))]);
            File.Move(temporary, path, overwrite: true);
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            host.Error.WriteLine(
                $"hydro: note: The compiled model is not cached, since {host.CacheFolder} cannot be written. "
                    + "Set HYDRO_CACHE to a folder that can."
            );
        }
    }
}
