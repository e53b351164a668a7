using System.CommandLine;
using HydroDsl.Cli.Shell;

namespace HydroDsl.Cli.Commands;

internal static class NewCommand
{
    private const string Case = """
        // A reservoir, two thermal plants and an uncertain year. The numbers are made up: replace them with yours.
        //   hydro check case.hydro      reports mistakes
        //   hydro run case.hydro        solves the first study, and writes results/case/plan
        //   hydro explain case.hydro    prints the formulation

        // A param can be changed for one run: --set gas_price='120 $/MWh'
        param gas_price = 95 $/MWh

        // Twelve monthly stages.
        horizon { start = 2027-01-01; stages = 12; step = 1 month; discount = 8 %/year }

        // Power balances here. Data is one value, a list with one for each stage, or a series such as monthly(…).
        area Valley {
          load = monthly([610, 640, 600, 560, 520, 530, 550, 540, 550, 570, 580, 600] MW)
          deficit { cost = 3000 $/MWh } // the price of load that goes unserved
        }

        // '=' gives data; '<=', '>=' and 'in' bound a decision. Units are checked and converted.
        thermal Coal { power <= 180 MW; cost = 40 $/MWh }
        thermal Gas { power <= 0.3 GW; cost = gas_price }

        hydro Lake {
          storage in 400 .. 2900 hm3
          initial = 60 % // of the useful storage
          final >= 50 % // without this, the study would empty the lake
          inflow = 310 m3/s
          turbine <= 700 m3/s
          outflow >= 40 m3/s penalty 9000 $/hm3 // a penalty makes a bound soft
          productivity = 0.85 MW/(m3/s)
        }

        // A plant without storage passes on what reaches it.
        hydro Weir { turbine <= 800 m3/s; productivity = 0.3 MW/(m3/s) }

        cascade River { Lake -> Weir }

        // From stage 2, each month is dry or wet, with equal chances.
        scenarios Rain: independent {
          outcome dry { stages = 2 ..; Lake.inflow = 120 m3/s }
          outcome wet { stages = 2 ..; Lake.inflow = 420 m3/s }
        }

        // Trains a policy for the uncertain year, and simulates it.
        study plan: sddp { scenarios = Rain; iterations = 100 }

        // The year with the base inflow, as one LP: hydro run case.hydro --study base
        study base: dispatch {}

        """;

    public static Command Create(Host host)
    {
        var folder = new Argument<string>("DIR") { Description = "The folder, which is made if need be." };
        var command = new Command("new", "Writes a commented DIR/case.hydro to start from. It never overwrites one.") { folder };
        command.SetAction(args => WriteCase(args.GetRequiredValue(folder), host));
        return command;
    }

    private static int WriteCase(string folder, Host host)
    {
        if (folder.Length == 0)
            throw new CommandException(ExitCodes.Usage, "DIR needs a folder.");
        if (File.Exists(folder))
            throw new CommandException(ExitCodes.Usage, $"{folder} is a file. Choose a folder.");
        string path = Path.Combine(folder, "case.hydro");
        if (Path.Exists(path))
            throw new CommandException(ExitCodes.Usage, $"{path} already exists. Choose another folder.");

        Directory.CreateDirectory(folder);
        using (var writer = new StreamWriter(new FileStream(path, FileMode.CreateNew)))
            writer.Write(Case);
        host.Out.WriteLine($"Wrote {path}. To run it: hydro run \"{path}\"");
        return ExitCodes.Done;
    }
}
