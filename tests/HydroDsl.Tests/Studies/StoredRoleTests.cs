using System.Text.Json;
using HydroDsl.Cli.Hosting;
using HydroDsl.Runtime.Contract;
using HydroDsl.Runtime.Modeling;
using HydroDsl.Runtime.Modeling.Stages;

namespace HydroDsl.Tests.Studies;

/// <summary>A data file from before it held roles gets them by the names of that time.</summary>
public sealed class StoredRoleTests
{
    private static readonly string Folder = Path.Combine(StoredFormatTests.Stored, "format-1", "emitted", "commitment");

    private static readonly Lazy<(CaseData Data, StageProblem Stage)> Stored = new(FormulateFirstStage);

    [Theory]
    [InlineData("thermal", "on", nameof(Role.On))]
    [InlineData("thermal", "start", nameof(Role.Start))]
    [InlineData("thermal", "stop", nameof(Role.Stop))]
    [InlineData("thermal", "above_min", nameof(Role.PowerAboveMinimum))]
    [InlineData("bus", "angle", nameof(Role.VoltageAngle))]
    [InlineData("link", "flow", nameof(Role.Flow))]
    [InlineData("hydro", "turbine", nameof(Role.Turbine))]
    [InlineData("hydro", "spill", nameof(Role.Spill))]
    public void A_stored_column_is_found_by_its_role(string kind, string name, string role)
    {
        StageProblem stage = Stored.Value.Stage;

        AssertFound(stage.Columns, stage.IndexColumns(), new PartKind(kind), name, Enum.Parse<Role>(role));
    }

    [Theory]
    [InlineData("bus", "balance", nameof(Role.PowerBalance))]
    [InlineData("link", "kirchhoff", nameof(Role.DcFlowEquation))]
    [InlineData("thermal", "memory", nameof(Role.Memory))]
    public void A_stored_row_is_found_by_its_role(string kind, string name, string role)
    {
        StageProblem stage = Stored.Value.Stage;

        AssertFound(stage.Rows, stage.IndexRows(), new PartKind(kind), name, Enum.Parse<Role>(role));
    }

    [Fact]
    public void A_role_that_is_required_and_missing_throws()
    {
        var (data, stage) = Stored.Value;
        int bus = data.PartsOf(PartKind.Bus)[0];
        RoleIndex columns = stage.IndexColumns();

        Assert.Null(columns.Find(bus, Role.Turbine, step: 0));
        var missing = Assert.Throws<InvalidOperationException>(() => columns.Require(bus, Role.Turbine, step: 0));
        Assert.Contains("no column with the role Turbine", missing.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void A_data_file_with_roles_must_have_them_for_every_family()
    {
        CaseData stored = Stored.Value.Data;
        Dictionary<string, FamilyRoles> roles = stored.Families.Keys.ToDictionary(family => family, _ => new FamilyRoles([], []));
        CaseData withRoles = stored with { Roles = roles };
        CaseDataCheck.Run(withRoles);

        string dropped = roles.Keys.Last();
        roles.Remove(dropped);

        var damage = Assert.Throws<JsonException>(() => CaseDataCheck.Run(withRoles));
        Assert.Equal($"the family {dropped} has no roles", damage.Message);
    }

    private static void AssertFound(Label[] labels, RoleIndex index, PartKind kind, string name, Role role)
    {
        PartData[] parts = Stored.Value.Data.Parts;
        Label[] named = Array.FindAll(labels, label => label.Name == name && parts[label.Part].Kind == kind);

        Assert.NotEmpty(named);
        Assert.All(named, label => Assert.Equal(role, label.Role));
        Assert.All(named, label => Assert.Equal(name, labels[index.Require(label.Part, role, label.Step)].Name));
    }

    private static (CaseData, StageProblem) FormulateFirstStage()
    {
        CaseData data = CaseFile.Read(Path.Combine(Folder, "model.json"));
        Assert.Null(data.Roles);
        string code = File.ReadAllText(Path.Combine(Folder, "Model.cs.txt"));
        IModel model = ModelLoader.Instantiate(RoslynCompiler.Compile(code));
        return (data, Formulation.Build(model, data, t: 0, withReports: false));
    }
}
