using System.CommandLine;
using Mesh.Cli;
using Mesh.Client;
using Mesh.Formats;
using Mesh.Interference;
using Mesh.V1;
using Microsoft.Extensions.DependencyInjection;

namespace Mesh.Bench;

/// <summary>The services to measure, and what the command line asks for.</summary>
/// <param name="Client">Calls the cluster's gateway.</param>
/// <param name="Gap">The gap to prove, in place of a row's own.</param>
/// <param name="Sizes">Numbers of nodes to generate, in place of a row's own.</param>
/// <param name="Arguments">The whole command line, for options that belong to one row.</param>
internal sealed record Setup(
    LocalCluster Cluster, MeshClient Client, FileInfo[] Files, double? Gap, int[] Sizes, ParseResult Arguments)
{
    /// <summary>Makes every call pay for its interference, though a measurement repeats one network.</summary>
    public static void ForgetReach(IServiceCollection services) =>
        services.AddSingleton(new ReachCache(new() { MaxBytes = 0 }, new()));

    public static Scenario Read(FileInfo file) => ScenarioFile.Read(File.ReadAllBytes(file.FullName)).Scenario;

    /// <summary>The files' scenarios or, without files, generated ones.</summary>
    public IEnumerable<(string Name, Scenario Scenario)> Scenarios(params GeneratorOptions[] inputs) =>
        Files.Length > 0 ? Files.Select(file => (file.Name, Read(file))) : Generate(inputs);

    public IEnumerable<(string Name, Scenario Scenario)> Generate(params GeneratorOptions[] inputs) => inputs
        .SelectMany(input => Sizes.DefaultIfEmpty(input.Nodes).Select(nodes => input with { Nodes = nodes }))
        .Distinct()
        .Select(input => ($"{input.Shape}-{input.Nodes}".ToLowerInvariant(), ScenarioGenerator.Generate(input)));
}
