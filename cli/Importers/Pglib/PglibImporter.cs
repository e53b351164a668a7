using System.Text.Json;
using HydroDsl.Compiler.Diagnostics;
using HydroDsl.Compiler.Sources;

namespace HydroDsl.Cli.Importers.Pglib;

/// <summary>Converts a case of the pglib-uc library of unit commitment benchmarks.</summary>
internal sealed class PglibImporter(string path)
{
    private const string Case = """
        // Imported from pglib-uc. As there, reserve counts against the ramp, start and stop limits.
        param gap = 1 %
        param time_limit = 10 min

        let hours = csv("hours.csv")
        let units = csv("thermal.csv", name as text)
        let tiers = csv("tiers.csv")
        let cold_starts = csv("cold-starts.csv")

        horizon { stages = 1; step = count(hours) * 1 h; resolution = 1 h }

        area System { load = hourly(hours.load); reserve = hourly(hours.reserve) }

        for g in units {
          thermal Unit[g.name] {
            power in g.min_power .. g.max_power
            cost = g.cost
            for k in g.first_tier .. g.last_tier { tier { above = tiers[k].above; cost = tiers[k].cost } }
            commitment {
              min_up = g.min_up; min_down = g.min_down
              ramp_up = g.ramp_up; ramp_down = g.ramp_down
              start_power = g.start_power; stop_power = g.stop_power
              start_cost = g.start_cost; no_load_cost = g.no_load_cost
              for k in g.first_cold .. g.last_cold { cold_start { off_for = cold_starts[k].off_for; cost = cold_starts[k].cost } }
              initial_power = g.initial_power; initial_time = g.initial_time
              must_run = g.must_run == 1
            }
          }
        }

        for r in csv("renewables.csv", name as text) {
          renewable Renewable[r.name] { available = hourly(hours["{r.name} max"]); power >= hourly(hours["{r.name} min"]) }
        }

        study schedule: commitment { gap = gap; time_limit = time_limit; ramp_limits_reserve = true }

        """;

    private static readonly string[] Known = ["time_periods", "demand", "reserves", "thermal_generators", "renewable_generators"];

    private readonly ImportedCase result = new();
    private readonly Names names = new();
    private readonly List<(double Above, double Cost)> tiers = [], colds = [];

    public static ImportedCase Import(string path) => new PglibImporter(path).Convert();

    private ImportedCase Convert()
    {
        SourceFile file = ForeignText.Read(path);
        try
        {
            using JsonDocument document = JsonDocument.Parse(file.Text);
            Convert(new Node(this, document.RootElement, ""));
            return result;
        }
        catch (JsonException e)
        {
            var at = new TextSpan(file, Math.Min(file.Text.Length, file.OffsetOf((int)(e.LineNumber ?? 0) + 1, (int)(e.BytePositionInLine ?? 0) + 1)), 0);
            throw new ImportException(Code.BadTable, path, at, "This is not valid JSON.", "Check that the file is a whole pglib-uc case.");
        }
    }

    private void Convert(Node root)
    {
        int hours = (int)root["time_periods"].Number;
        double[] Series(Node node) => node.Items.Select(item => item.Number).ToArray() is var values && values.Length == hours ? values : throw Fault(node.Place, $"has {values.Length} values for {hours} periods");
        var renewables = (root.Find("renewable_generators")?.Members ?? []).Select((r, k) => (Name: names.Add(r.Name, k + 1), Least: Series(r.Value["power_output_minimum"]), Most: Series(r.Value["power_output_maximum"]))).ToArray();
        double[] load = Series(root["demand"]), reserve = root.Find("reserves") is { } asked ? Series(asked) : new double[hours];
        OrderedDictionary<string, object>[] units = [.. root["thermal_generators"].Members.Select((g, k) => Unit(names.Add(g.Name, k + 1), g.Value))];
        if (units.Length == 0)
            throw Fault("thermal_generators", "is empty");

        result.Files[ImportedCase.MainFile] = Case;
        result.Files["hours.csv"] = CsvTable.Of(Enumerable.Range(0, hours), [
            ("load [MW]", h => load[h]), ("reserve [MW]", h => reserve[h]),
            .. renewables.SelectMany(r => new (string, Func<int, object?>)[] { ($"{r.Name} min [MW]", h => r.Least[h]), ($"{r.Name} max [MW]", h => r.Most[h]) })]);
        result.Files["thermal.csv"] = CsvTable.Of(units, units[0].Keys.Select(key => (key, (Func<OrderedDictionary<string, object>, object?>)(unit => unit[key]))));
        result.Files["tiers.csv"] = CsvTable.Of(tiers, ("above [MW]", tier => tier.Above), ("cost [$/MWh]", tier => tier.Cost));
        result.Files["cold-starts.csv"] = CsvTable.Of(colds, ("off_for [h]", cold => cold.Above), ("cost [$]", cold => cold.Cost));
        result.Files["renewables.csv"] = CsvTable.Of(renewables, ("name", r => r.Name));
        result.Omit(Path.GetFileName(path), "sections that are not part of the format", root.Members.Select(member => member.Name).Except(Known));
        result.Summary = $"{Phrase.Count(units.Length, "thermal unit")} and {Phrase.Count(renewables.Length, "renewable")} over {Phrase.Count(hours, "hour")}";
    }

    /// <summary>In pglib-uc the ramps hold in the hours of a start and a stop too, counted from the minimum.</summary>
    private OrderedDictionary<string, object> Unit(string name, Node g)
    {
        double Of(string key) => g[key].Number;
        var (least, isOn, firstTier, firstCold) = (Of("power_output_minimum"), Of("unit_on_t0") != 0, tiers.Count + 1, colds.Count + 1);
        (double Power, double Cost)[] points = [.. g["piecewise_production"].Items.Select(point => (point["mw"].Number, point["cost"].Number))];
        (double Lag, double Cost)[] starts = [.. g["startup"].Items.Select(start => (start["lag"].Number, start["cost"].Number)).OrderBy(start => start.Item1)];
        if (points.Length == 0)
            throw Fault(g["piecewise_production"].Place, "is empty");
        var curve = new ConvexCost(points);
        tiers.AddRange(curve.Tiers);
        colds.AddRange(starts.Skip(1));
        if (curve.IsChanged)
            result.Omit(Path.GetFileName(path), $"the cost of {name} is not convex, so its hull is used, as the library's own model does.");
        if (least + Of("ramp_down_limit") < Math.Min(Of("ramp_shutdown_limit"), Of("power_output_maximum")))
            result.Omit(Path.GetFileName(path), $"in the hour before {name} stops, its ramp down limits its reserve as well as its output.");
        return new()
        {
            ["name"] = name,
            ["min_power [MW]"] = least,
            ["max_power [MW]"] = Of("power_output_maximum"),
            ["cost [$/MWh]"] = curve.FirstPrice,
            ["no_load_cost [$/h]"] = curve.AtZero,
            ["first_tier"] = firstTier,
            ["last_tier"] = tiers.Count,
            ["min_up [h]"] = Of("time_up_minimum"),
            ["min_down [h]"] = Of("time_down_minimum"),
            ["ramp_up [MW/h]"] = Of("ramp_up_limit"),
            ["ramp_down [MW/h]"] = Of("ramp_down_limit"),
            ["start_power [MW]"] = Math.Min(Of("ramp_startup_limit"), least + Of("ramp_up_limit")),
            ["stop_power [MW]"] = Math.Min(Of("ramp_shutdown_limit"), least + Of("ramp_down_limit")),
            ["start_cost [$]"] = starts.FirstOrDefault().Cost,
            ["first_cold"] = firstCold,
            ["last_cold"] = colds.Count,

            // A case says that a unit is on by a power above zero.
            ["initial_power [MW]"] = isOn ? Math.Max(Of("power_output_t0"), 1e-9) : 0,
            ["initial_time [h]"] = Of(isOn ? "time_up_t0" : "time_down_t0"),
            ["must_run"] = Of("must_run"),
        };
    }

    private ImportException Fault(string place, string fault) => new(Code.BadCell, path, null, $"{(place.Length > 0 ? Phrase.Quote(place) : "The file")} {fault}.", "Check it against the pglib-uc format.");

    /// <summary>A JSON value that knows the way to it.</summary>
    private sealed record Node(PglibImporter Owner, JsonElement Json, string Place)
    {
        public double Number => Json.ValueKind == JsonValueKind.Number && Json.TryGetDouble(out double x) && double.IsFinite(x) ? x : throw Owner.Fault(Place, "is not a number");

        public IEnumerable<Node> Items => Json.ValueKind == JsonValueKind.Array ? Json.EnumerateArray().Select((item, k) => new Node(Owner, item, $"{Place}[{k}]")) : throw Owner.Fault(Place, "is not a list");

        public IEnumerable<(string Name, Node Value)> Members => Json.ValueKind == JsonValueKind.Object
            ? Json.EnumerateObject().Select(member => (member.Name, new Node(Owner, member.Value, Place.Length > 0 ? $"{Place}.{member.Name}" : member.Name)))
            : throw Owner.Fault(Place, "is not an object");

        public Node this[string name] => Find(name) ?? throw Owner.Fault(Place, $"has no '{name}'");

        public Node? Find(string name) => Members.FirstOrDefault(member => member.Name == name).Value;
    }
}
