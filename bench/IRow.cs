using Mesh.Client;
using Mesh.Formats;
using Mesh.V1;

namespace Mesh.Bench;

/// <summary>One measurement. Add a class to Rows/ and a line to the list in Program.cs.</summary>
internal interface IRow
{
    /// <summary>What the command line calls it.</summary>
    string Name { get; }

    /// <summary>What is measured and how, to stand above the figures.</summary>
    string Method { get; }

    /// <summary>The network to measure on when no file is given.</summary>
    GeneratorOptions Input { get; }

    /// <summary>Yields lines of figures.</summary>
    /// <param name="client">Calls the real services, which run in this process.</param>
    IAsyncEnumerable<string> MeasureAsync(MeshClient client, Scenario scenario);
}
