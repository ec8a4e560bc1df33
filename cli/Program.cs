using System.CommandLine;
using Grpc.Core;
using Mesh.Cli;
using Mesh.Client;
using Mesh.Model;
using Mesh.V1;

var mesh = new RootCommand("Plans multi-hop wireless networks.")
{
    new SolveCommand(Problem.Wifi, Worker.SolverDual, "Find routes, channels and rate limits for 802.11 radios."),
    new SolveCommand(Problem.Plan, Worker.Scheduler, "Find routes, fair rates and a collision-free schedule."),
    new SolveCommand(Problem.Rates, Worker.SolverDual, "Find fair rates on fixed routes.", defaultGap: 1e-7),
    new SolveCommand(Problem.Routes, Worker.SolverMilp, "Find one path a flow, with the least busy time."),
    new SolveCommand(Problem.Aloha, Worker.SolverDual, "Find rates, routes and access probabilities for Aloha."),
    new SolveCommand(Problem.Multipath, Worker.SolverDual, "Find sending probabilities on disjoint paths."),
    new VerifyCommand(),
    new HandoverCommand(),
    new SimulateCommand(),
    new ConflictsCommand(),
    new MwisCommand(),
    new ImportCommand(),
    new ExportCommand(),
    new GenerateCommand(),
    new MethodsCommand(),
    new ServeCommand(),
};
mesh.Add(TrackCommand.For(mesh.Subcommands.OfType<SolveCommand>()));
mesh.Add(AdviseCommand.For(mesh.Subcommands.OfType<SolveCommand>()));

try
{
    // A file's name may start with @.
    var parsed = mesh.Parse(args, new() { ResponseFileTokenReplacer = null });
    if (args.Length > 0 && parsed.Errors.Count > 0)
    {
        Terminal.Error(parsed.Errors.Select(error => error.Message).Append("See --help."));
        return ExitStatus.BadInput;
    }

    // Ctrl-C keeps its plain meaning and ends the process at once; a remote worker sees its call end with it.
    var status = await parsed.InvokeAsync(
        new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
    return parsed.Errors.Count > 0 ? ExitStatus.BadInput : status;
}
catch (InvalidInputException invalid)
{
    Terminal.Faults(invalid.Faults, invalid.Faults.Count);
    return ExitStatus.BadInput;
}
catch (MeshException refusal) when (refusal.Faults.Count > 0)
{
    Terminal.Faults([.. refusal.Faults.Select(fault => new Fault(fault.Field, fault.Description))], refusal.FaultCount);
    return ExitStatus.BadInput;
}
catch (Exception error)
{
    Terminal.Error([error.Message]);
    return error is MeshException { StatusCode: StatusCode.InvalidArgument } ? ExitStatus.BadInput : ExitStatus.Failure;
}
