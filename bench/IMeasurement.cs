namespace Mesh.Bench;

/// <summary>
/// One measurement. Add a class to Rows/ and a line to the list in Program.cs. One that needs nothing but a scenario
/// is an <see cref="IRow"/>.
/// </summary>
internal interface IMeasurement
{
    /// <summary>What the command line calls it.</summary>
    string Name { get; }

    /// <summary>What is measured and how, to stand above the figures.</summary>
    string Method { get; }

    /// <summary>Yields lines of figures.</summary>
    IAsyncEnumerable<string> RunAsync(Setup setup);
}
