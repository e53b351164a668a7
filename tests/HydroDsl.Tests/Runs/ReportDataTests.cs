using HydroDsl.Cli.Report;
using HydroDsl.Runtime.Contract;

namespace HydroDsl.Tests.Runs;

/// <summary>From result tables to charts, without a run.</summary>
public sealed class ReportDataTests : IDisposable
{
    private readonly Sandbox sandbox = new();

    public void Dispose() => sandbox.Dispose();

    [Fact]
    public void The_reader_takes_quotes_empty_cells_and_a_repeated_header()
    {
        string path = sandbox.Write("table.csv", "name,x,x\n\"Link[\"\"São, A\"\", \"\"B\"\"]\",,-1E-05\n");
        using var reader = new ResultReader(path);

        Assert.Equal(["name", "x", "x"], reader.Headers);
        Assert.True(reader.Next());
        Assert.Equal("Link[\"São, A\", \"B\"]", reader[0].ToString());
        Assert.Equal([double.NaN, -1e-5], [reader.Number(1), reader.Number(2)]);
        Assert.False(reader.Next());
    }

    [Fact]
    public void A_kind_that_the_report_has_never_heard_of_is_stacked_and_has_its_storage_drawn()
    {
        var area = new PartData(PartKind.Area, "Grid", [], []);
        var flywheel = new PartData(new PartKind("flywheel"), "Wheel", new() { [LinkNames.At] = 0 }, []);
        flywheel.Data[DataKeys.Initial] = new Datum(Profile.Constant(9));
        var data = new CaseData
        {
            Files = ["case.hydro"],
            Study = new StudySettings("s", StudyMethod.Dispatch),
            Stages = [new StageData([1, 1], 0, 1, [-1], [])],
            Blocks = [],
            Outcomes = [],
            Parts = [area, flywheel],
            Families = [],
        };
        const string Keys = "scenario,stage,block,name";
        Dictionary<string, string> paths = new()
        {
            ["area.csv"] = sandbox.Write("area.csv", $"{Keys},load [MW]\n1,1,1,Grid,3\n1,1,2,Grid,4\n"),
            ["flywheel.csv"] = sandbox.Write("flywheel.csv", $"{Keys},power [MW],storage [MWh]\n1,1,1,Wheel,3,6\n1,1,2,Wheel,4,2\n"),
        };
        var time = new TimeAxis(data);
        var results = new RunResults(data, time, paths.GetValueOrDefault);

        Trace layer = new PowerCharts(data, time, results).Generation()!.Views[0].Traces[0];
        Trace storage = new TimeCharts(data, time, results).Storage()!.Views[0].Traces[0];

        Assert.Equal("Wheel", layer.Name);
        Assert.Equal([3, 4], layer.Y);
        Assert.Equal([9, 6, 2], storage.Y);
    }
}
