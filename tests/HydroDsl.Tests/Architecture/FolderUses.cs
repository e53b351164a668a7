using System.Text.RegularExpressions;
using Mono.Cecil;
using Mono.Cecil.Cil;

namespace HydroDsl.Tests.Architecture;

/// <summary>A type in one folder of a project that uses a type or a namespace in another. Folders are relative to the project.</summary>
internal sealed record FolderUse(string From, string To, string Example);

/// <summary>
/// Finds which folders of a project use which, from its compiled code. Namespaces would not do, since public types keep the ones that
/// they were released with. Constants leave no trace in compiled code, so using directives count too.
/// </summary>
internal sealed partial class FolderUses
{
    /// <summary>By a top-level type's full name, without its number of type parameters.</summary>
    private readonly Dictionary<string, string> folderOfType = [];

    private readonly Dictionary<(string From, string To), FolderUse> uses = [];

    /// <param name="marker">Any type of the project.</param>
    public FolderUses(string project, Type marker)
    {
        SourceText[] sources = [.. SourceText.In(Path.Combine(Repository.Root, project))];
        Folders = [.. sources.Select(source => source.Folder)];
        foreach (SourceText source in sources)
        {
            foreach (Match type in TopLevelType().Matches(source.Text))
                folderOfType[$"{source.Namespace}.{type.Groups[1].Value}"] = source.Folder;
        }
        AddUsingDirectives(sources);

        using var module = ModuleDefinition.ReadModule(marker.Assembly.Location);
        foreach (TypeDefinition type in module.GetTypes())
            AddUsesOf(type);
    }

    public HashSet<string> Folders { get; }

    public IEnumerable<FolderUse> All => uses.Values;

    private static IEnumerable<TypeReference> TypesIn(TypeDefinition type)
    {
        IEnumerable<TypeReference> inherited = type.Interfaces.Select(implemented => implemented.InterfaceType).Append(type.BaseType);
        IEnumerable<TypeReference> fields = type.Fields.Select(field => field.FieldType);
        return inherited.OfType<TypeReference>().Concat(fields).Concat(type.Methods.SelectMany(TypesIn));
    }

    private static IEnumerable<TypeReference> TypesIn(MethodDefinition method)
    {
        IEnumerable<TypeReference> signature = method.Parameters.Select(parameter => parameter.ParameterType).Append(method.ReturnType);
        return method.HasBody ? signature.Concat(method.Body.Instructions.SelectMany(TypesIn)) : signature;
    }

    private static IEnumerable<TypeReference> TypesIn(Instruction instruction) =>
        instruction.Operand switch
        {
            TypeReference type => [type],
            GenericInstanceMethod method => [method.DeclaringType, .. method.GenericArguments],
            MemberReference { DeclaringType: { } owner } => [owner],
            _ => [],
        };

    /// <summary>A type with its type arguments, or the element of an array.</summary>
    private static IEnumerable<TypeReference> Parts(TypeReference type) =>
        type switch
        {
            GenericInstanceType generic => [generic.ElementType, .. generic.GenericArguments.SelectMany(Parts)],
            GenericParameter or FunctionPointerType => [],
            TypeSpecification wrapper => Parts(wrapper.ElementType),
            _ => [type],
        };

    private static TypeReference Outermost(TypeReference type) => type.DeclaringType is { } outer ? Outermost(outer) : type;

    [GeneratedRegex(
        @"^(?:internal|public)[a-z ]*? (?:class|record struct|record|struct|enum|interface|delegate \S+) (\w+)",
        RegexOptions.Multiline
    )]
    private static partial Regex TopLevelType();

    [GeneratedRegex(@"^using ([\w.]+);", RegexOptions.Multiline)]
    private static partial Regex UsingDirective();

    private void AddUsingDirectives(SourceText[] sources)
    {
        ILookup<string, string> foldersOfNamespace = sources.ToLookup(source => source.Namespace, source => source.Folder);
        foreach (SourceText source in sources)
        {
            foreach (string used in UsingDirective().Matches(source.Text).Select(directive => directive.Groups[1].Value))
            {
                if (foldersOfNamespace[used].Distinct().ToArray() is [string only])
                    Add(source.Folder, only, $"{source.Name} has 'using {used}'");
            }
        }
    }

    private void AddUsesOf(TypeDefinition type)
    {
        if (FolderOf(type) is not { } from)
            return;
        foreach (TypeReference used in TypesIn(type).SelectMany(Parts))
        {
            if (FolderOf(used) is { } to && to != from)
                Add(from, to, $"{Outermost(type).Name} uses {Outermost(used).Name}");
        }
    }

    private string? FolderOf(TypeReference type) => folderOfType.GetValueOrDefault(Outermost(type).FullName.Split('`')[0]);

    private void Add(string from, string to, string example)
    {
        if (from != to)
            uses.TryAdd((from, to), new FolderUse(from, to, example));
    }

    private sealed partial record SourceText(string Folder, string Name, string Text)
    {
        public string Namespace { get; } = NamespaceLine().Match(Text).Groups[1].Value;

        public static IEnumerable<SourceText> In(string project)
        {
            foreach (string file in Directory.EnumerateFiles(project, "*.cs", SearchOption.AllDirectories))
            {
                string folder = Path.GetRelativePath(project, Path.GetDirectoryName(file)!).Replace('\\', '/');
                if (folder.Split('/')[0] is not ("bin" or "obj"))
                    yield return new SourceText(folder, Path.GetFileName(file), File.ReadAllText(file));
            }
        }

        [GeneratedRegex(@"^namespace ([\w.]+);", RegexOptions.Multiline)]
        private static partial Regex NamespaceLine();
    }
}
