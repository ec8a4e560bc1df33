using Mesh.V1;

namespace Mesh.UnitTests;

/// <summary>Small scenarios in a line: nodes are letters, and "ab" is a link or a flow from a to b.</summary>
internal static class Sketch
{
    public static Scenario Of(string links, string flows, double capacity = 6) => new()
    {
        Nodes = { (links + flows).Where(char.IsLetter).Distinct().Select(node => new Node { Id = $"{node}" }) },
        Links = { links.Split(' ').Select(ends =>
            new Link { Source = ends[..1], Target = ends[1..], CapacityMbps = capacity }) },
        Flows = { flows.Split(' ').Select(ends =>
            new Flow { Id = ends, Sources = { ends[..1] }, Destinations = { ends[1..] } }) },
    };

    public static Scenario With(this Scenario scenario, Action<Scenario> change)
    {
        change(scenario);
        return scenario;
    }
}
