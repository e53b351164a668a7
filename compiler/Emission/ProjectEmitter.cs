namespace HydroDsl.Compiler.Emission;

/// <summary>The files that make a generated model a program of its own.</summary>
internal static class ProjectEmitter
{
    public const string DataFile = "model.json";

    /// <summary>The folder for the runtime and its solvers.</summary>
    public const string LibraryFolder = "lib";

    /// <summary>The folder for the licences of all that a build of the project carries.</summary>
    public const string LicenceFolder = "licenses";

    private const string NativeWindowsLibraries = $"{LibraryFolder}/highs.dll;{LibraryFolder}/libscip.dll;{LibraryFolder}/zlib1.dll";

    private const string NativeLibraries = $"{LibraryFolder}/*highs*;{LibraryFolder}/libscip*;{LibraryFolder}/zlib1*;{LibraryFolder}/libz*";

    private const string CopiedRuntime = $"""
        <Reference Include="{LibraryFolder}/*.dll" Exclude="{NativeWindowsLibraries}" />
            <None Update="{NativeLibraries}" Link="%(Filename)%(Extension)" CopyToOutputDirectory="PreserveNewest" />
        """;

    private const string Options =
        """{ OutputDirectory = args.Length > 0 ? args[0] : "results", Resume = args.Contains("--resume"), Cancel = interrupt.Token }""";

    private const string DataPath = $"""Path.Combine(AppContext.BaseDirectory, "{DataFile}")""";

    private static string Project(bool usesPackage) =>
        $$"""
            <Project Sdk="Microsoft.NET.Sdk">
              <PropertyGroup>
                <OutputType>Exe</OutputType>
                <TargetFramework>net10.0</TargetFramework>
                <ImplicitUsings>enable</ImplicitUsings>
                <Nullable>enable</Nullable>
                <InvariantGlobalization>true</InvariantGlobalization>
              </PropertyGroup>
              <ItemGroup>
                {{(usesPackage ? PackagedRuntime : CopiedRuntime)}}
                <None Update="{{DataFile}};{{LicenceFolder}}/*" CopyToOutputDirectory="PreserveNewest" />
              </ItemGroup>
            </Project>

            """;

    /// <summary>Keeps the build settings of the folders above from reaching the project.</summary>
    private const string Shield = "<Project />\n";

    private const string Program = $$"""
        // Runs the model and prints its summary. Usage: dotnet run -c Release [-- RESULTS_FOLDER [--resume]]
        using HydroDsl.Runtime;

        using var interrupt = new CancellationTokenSource();
        Console.CancelKeyPress += (_, key) =>
        {
            key.Cancel = true;
            interrupt.Cancel();
        };

        try
        {
            var options = new RunOptions {{Options}};
            RunSummary summary = Runner.Run(new {{ModelEmitter.TypeName}}(), {{DataPath}}, options);
            Console.Write(summary.ToJson());
            return summary.ExitCode;
        }
        catch (Exception e) when (e is IOException or InvalidDataException or UnauthorizedAccessException)
        {
            try
            {
                Console.Error.WriteLine(e.Message);
            }
            catch (IOException)
            {
                // Standard error is on the full disk too, so only the exit code can tell.
            }
            return 4;
        }

        """;

    private static string RuntimeVersion => typeof(Runtime.Runner).Assembly.GetName().Version!.ToString(fieldCount: 3);

    private static string PackagedRuntime => $"<PackageReference Include=\"HydroDsl.Runtime\" Version=\"[{RuntimeVersion}]\" />";

    /// <param name="usesPackage">Whether the runtime comes from its package, rather than from <see cref="LibraryFolder"/>.</param>
    public static (string Name, string Text)[] Files(Ir.Model model, bool usesPackage = false) =>
        [
            ("Model.cs", ModelEmitter.Emit(model)),
            ("Program.cs", Program),
            ("HydroModel.csproj", Project(usesPackage)),
            ("Directory.Build.props", Shield),
        ];
}
