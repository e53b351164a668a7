// Times a published build as a user runs it. From the repository's root:
//   dotnet run -c Release --project tests/HydroDsl.Benchmarks [-- NAME...]
// Set HYDRO to a published hydro to skip publishing.
using HydroDsl.Benchmarks;

OrderedDictionary<string, Action<Bench>> all = new()
{
    ["startup"] = Brazil4.Startup,
    ["editor"] = Editor.Typing,
    ["tables"] = Tables.Load,
    ["sddp"] = Brazil4.Sddp,
    ["threads"] = Brazil4.Threads,
    ["simulation"] = Brazil4.Simulation,
    ["tree"] = Brazil4.Tree,
    ["general"] = Twins.Compare,
    ["forms"] = National.Forms,
    ["scarce"] = National.Scarce,
    ["national"] = National.FullTree,
    ["hourly"] = Hourly.OneArea,
    ["areas"] = Hourly.ThreeAreas,
    ["commitment"] = Schedules.Paper,
    ["printed"] = Schedules.Printed,
    ["pglib"] = Schedules.Library,
    ["plain"] = Scale.BesidePlain,
    ["policy"] = Scale.Policy,
    ["ranks"] = Scale.Ranks,
    ["growth"] = Scale.Growth,
    ["nonlinear"] = Nonlinear.Valleys,
    ["htcoor"] = Nonlinear.Utility,
};
if (args.Except(all.Keys).Any() || !Directory.Exists("../shared/data"))
{
    Console.Error.WriteLine("Run it from the repository's root, with ../shared beside it.");
    Console.Error.WriteLine($"The benchmarks are: {string.Join(", ", all.Keys)}.");
    return 2;
}

using var bench = new Bench();
foreach (string name in args.Length > 0 ? args : [.. all.Keys])
{
    Console.WriteLine($"## {name}");
    all[name](bench);
}
return 0;
