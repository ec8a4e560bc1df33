using Mesh.Client;
using Mesh.Formats;
using Mesh.V1;

namespace Mesh.Bench;

/// <summary>A measurement that is taken on each scenario in turn.</summary>
internal interface IRow : IMeasurement
{
    /// <summary>The network to measure on when no file is given.</summary>
    GeneratorOptions Input { get; }

    /// <summary>Yields lines of figures.</summary>
    /// <param name="client">Calls the real services, which run in this process.</param>
    IAsyncEnumerable<string> MeasureAsync(MeshClient client, Scenario scenario);

    async IAsyncEnumerable<string> IMeasurement.RunAsync(Setup setup)
    {
        foreach (var (name, scenario) in setup.Scenarios(Input))
        {
            await foreach (var figures in MeasureAsync(setup.Client, scenario))
                yield return $"{name}, {figures}";
        }
    }
}
