using System.CommandLine;
using Mesh.Bench;
using Mesh.Cli;
using Mesh.Client;
using Mesh.Formats;
using Mesh.Model;
using Mesh.V1;

IRow[] rows =
[
    new Replanning(),
    new InstallCost(),
    new DescentGrowth(),
    new PlainMilp(),
    new AlohaSize(),
    new AlohaStarts(),
    new MultipathProof(),
    new SlotRoundTrip(),
    new RingSimulation(),
];

var names = new Argument<string[]>("ROW") { Description = "The rows to run. Default: all." }
    .AcceptOnlyFromAmong([.. rows.Select(row => row.Name)]);
var files = new Option<FileInfo[]>("--file")
{
    Description = "Measure on this network in place of a generated one; repeat it for more.",
}.AcceptExistingOnly();
var bench = new RootCommand("Measures Mesh through its real services.") { names, files, PapersCommand.Create() };
bench.SetAction(async (parsed, _) =>
{
    await using var cluster = new LocalCluster(Worker.All);
    using var client = new MeshClient(cluster.Address);
    Terminal.Line($".NET {Environment.Version}, {Wording.Count(Environment.ProcessorCount, "core")}");
    foreach (var row in rows.Where(row => parsed.GetValue(names) is not [_, ..] chosen || chosen.Contains(row.Name)))
    {
        Terminal.Line();
        Terminal.Line($"{row.Name}: {row.Method}");
        foreach (var (name, scenario) in Inputs(row, parsed.GetValue(files) ?? []))
        {
            await foreach (var figures in row.MeasureAsync(client, scenario))
                Terminal.Line($"  {name}, {figures}");
        }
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

static IEnumerable<(string Name, Scenario Scenario)> Inputs(IRow row, FileInfo[] files) => files.Length > 0
    ? files.Select(file => (file.Name, ScenarioFile.Read(File.ReadAllBytes(file.FullName)).Scenario))
    : [($"{row.Input.Shape}-{row.Input.Nodes}".ToLowerInvariant(), ScenarioGenerator.Generate(row.Input))];
