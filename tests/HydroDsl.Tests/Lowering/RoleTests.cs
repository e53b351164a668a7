using HydroDsl.Cli.Shell;
using HydroDsl.Compiler;
using HydroDsl.Compiler.Ir;
using HydroDsl.Runtime.Contract;
using LoweredModel = HydroDsl.Compiler.Ir.Model;

namespace HydroDsl.Tests.Lowering;

/// <summary>The studies treat a data file with roles like one from before it had any, so both must give the same answers.</summary>
public sealed class RoleTests
{
    /// <summary>Has every released role, and the names that come closest to one without having it.</summary>
    private const string EveryRole = """
        horizon { stages = 2; step = 1 h }
        area North { load = 90 MW; deficit { cost = 500 $/MWh }; deficit { cost = 900 $/MWh } }
        area South {}
        link Tie { from = North; to = South; flow <= 50 MW; reactance = 0.1 pu; cost = 1 $/MWh }
        thermal Coal { at = North; power in 10 .. 80 MW; cost = 1 $/MWh; tier { above = 40 MW; cost = 2 $/MWh }; commitment {} }
        thermal Oil { at = North; power <= 80 MW; cost = 3 $/MWh; tier { above = 40 MW; cost = 4 $/MWh } }
        market Pool { at = South; price = 5 $/MWh; sale <= 9 MW; purchase <= 9 MW }
        battery Cell { at = South; storage <= 9 MWh; initial = 0; charge <= 9 MW; discharge <= 9 MW }
        hydro Top {
          at = South; turbine <= 9 m3/s; productivity = 1 MW/(m3/s); spill_cost = 1 $/hm3
          withdrawal <= 1 m3/s; diversion <= 1 m3/s; divert_to = Low
        }
        hydro Mid { at = South; storage <= 9 hm3; initial = 0; turbine <= 9 m3/s; productivity = 1 MW/(m3/s) }
        hydro Low { at = South; turbine <= 9 m3/s; productivity = 1 MW/(m3/s) }
        hydro Sea { at = South; turbine <= 9 m3/s; productivity = 1 MW/(m3/s) }
        cascade River { Top -> Mid -> Low -> Sea }
        study s: dispatch { hpf = multiplant }
        """;

    private static readonly string SnapshotCases = Path.Combine("tests", "HydroDsl.Tests", "Snapshots", "Cases");

    /// <summary>The examples, and the snapshot cases that are sound.</summary>
    public static TheoryData<string> Files => [.. CasesIn("examples"), .. CasesIn(SnapshotCases).Where(HasIrSnapshot)];

    [Theory]
    [MemberData(nameof(Files))]
    public void A_released_role_goes_to_its_released_name_and_to_no_other(string file)
    {
        string path = Path.Combine(Repository.Root, file);
        Compilation compilation = Compilation.Check(new DiskFileSystem(), path, new Dictionary<string, string>());

        Assert.NotEmpty(compilation.Studies);
        Assert.All(compilation.Studies, study => AssertAgreesWithReleasedRoles(compilation.Lower(study)));
    }

    [Fact]
    public void Every_released_role_is_given()
    {
        LoweredModel model = Lower(EveryRole);
        static IEnumerable<Role> All(FamilyRoles roles) => roles.Columns.Values.Concat(roles.Rows.Values);

        AssertAgreesWithReleasedRoles(model);
        Assert.Empty(All(ReleasedRoles.Of(PartKind.Area)).Except(model.Data.Roles!.Values.SelectMany(All)));
    }

    [Fact]
    public void The_data_file_keeps_the_roles()
    {
        using var sandbox = new Sandbox();
        string path = sandbox.PathOf("model.json");
        using (FileStream file = File.Create(path))
            CaseFile.Write(Lower(EveryRole).Data, file);

        FamilyRoles battery = CaseFile.Read(path).Roles!["BatteryCell"];

        // The column and the balance have the same name.
        Assert.Equal(Role.Charge, battery.Columns["charge"]);
        Assert.Equal(Role.StorageBalance, battery.Rows["charge"]);
        Assert.Equal(Role.Bound, battery.Rows["max_storage"]);
    }

    private static IEnumerable<string> CasesIn(string folder)
    {
        string[] paths = Directory.GetFiles(Path.Combine(Repository.Root, folder), "*.hydro");
        return paths.Select(path => Path.GetRelativePath(Repository.Root, path));
    }

    private static bool HasIrSnapshot(string file) =>
        File.Exists(Path.Combine(Repository.Root, Path.ChangeExtension(file, "ir.verified.txt")));

    private static LoweredModel Lower(string source)
    {
        Compilation compilation = new Cases().Check(source);
        Assert.False(compilation.HasErrors, Cases.Messages(compilation));
        return compilation.Lower("s");
    }

    private static void AssertAgreesWithReleasedRoles(LoweredModel model)
    {
        FamilyRoles ofNetwork = ReleasedRoles.Of(PartKind.Area);
        HashSet<Role> everReleased = [.. ofNetwork.Columns.Values, .. ofNetwork.Rows.Values];
        foreach (Family family in model.Families)
        {
            void Check(string name, Dictionary<string, Role> released, Dictionary<string, Role> given)
            {
                Role role = given.GetValueOrDefault(name);
                bool agrees = released.TryGetValue(name, out Role expected) ? role == expected : !everReleased.Contains(role);
                Assert.True(agrees, $"'{name}' of {family.Name} has the role {role}.");
            }

            FamilyRoles before = ReleasedRoles.Of(family.Kind);
            FamilyRoles now = model.Data.Roles![family.Name];
            foreach (AddVariable variable in family.Body.OfType<AddVariable>())
                Check(variable.Name, before.Columns, now.Columns);
            foreach (AddConstraint row in family.Body.OfType<AddConstraint>())
                Check(row.Name, before.Rows, now.Rows);
        }
    }
}
