using System.CommandLine;
using Mesh.Bench;
using Mesh.Cli;
using Mesh.Client;
using Mesh.Model;

var worstShapes = new WorstShapes();
IMeasurement[] rows =
[
    new PlanRace(),
    new IndependentSetRace(),
    new GatewayHop(),
    new Replanning(), new LongStream(),
    new AdviceRace(), new AllFailures(),
    new InstallCost(),
    new Growth(),
    new SummedRace(),
    worstShapes,
    new PlainMilp(),
    new RatesRace(),
    new AlohaRace(),
    new MultipathRace(),
    new AlohaSize(),
    new AlohaStarts(),
    new MultipathProof(),
    new SlotRoundTrip(),
    new RingSimulation(),
    new WifiSimulatorRace(),
];

var names = new Argument<string[]>("ROW") { Description = "The rows to run. Default: all." }
    .AcceptOnlyFromAmong([.. rows.Select(row => row.Name)]);
var files = new Option<FileInfo[]>("--file")
{
    Description = "Measure on this network in place of a generated one; repeat it for more.",
}.AcceptExistingOnly();
var gap = Numbers.Share("--gap", "The gap to prove. Default: 0.02 in the row plan, and 0.03 in growth.");
var sizes = new Option<int[]>("--nodes") { Description = "Generate networks of this size; repeat it for more." };
var bench = new RootCommand("Measures Mesh through its real services.")
{
    names, files, gap, sizes, worstShapes.Shapes, worstShapes.Problems, worstShapes.SolveMethod,
    PapersCommand.Create(), Growth.CreateChildCommand(), WorstShapes.CreateChildCommand(),
    SummedRace.CreateChildCommand(),
};
bench.SetAction(async (parsed, _) =>
{
    await using var cluster = new LocalCluster(Worker.All, overrides: Setup.ForgetReach);
    using var client = new MeshClient(cluster.Address);
    var setup = new Setup(
        cluster, client, parsed.GetValue(files) ?? [], parsed.GetValue(gap), parsed.GetValue(sizes) ?? [], parsed);
    Terminal.Line($".NET {Environment.Version}, {Wording.Count(Environment.ProcessorCount, "core")}");
    foreach (var row in rows.Where(row => parsed.GetValue(names) is not [_, ..] chosen || chosen.Contains(row.Name)))
    {
        Terminal.Line();
        Terminal.Line($"{row.Name}: {row.Method}");
        await foreach (var figures in row.RunAsync(setup))
            Terminal.Line($"  {figures}");
    }
});

try
{
    return await bench.Parse(args).InvokeAsync(
        new() { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null });
}
catch (Exception error) when (error is InvalidInputException or MeshException)
{
    Terminal.Error(error.Message.Split('\n'));
    return ExitStatus.Failure;
}
