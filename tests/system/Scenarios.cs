using Mesh.V1;

namespace Mesh.SystemTests;

/// <summary>Scenarios that say enough for every problem: places, radios, links and flows.</summary>
internal static class Scenarios
{
    /// <summary>Flow "f" from "a" to "b", over one link of 6 Mbit/s.</summary>
    public static Scenario OneLink() => new()
    {
        Radio = Radio(),
        Nodes = { NodeAt("a", 0, 0), NodeAt("b", 100, 0) },
        Links = { new Link { Source = "a", Target = "b", CapacityMbps = 6 } },
        Flows = { new Flow { Id = "f", Sources = { "a" }, Destinations = { "b" } } },
    };

    /// <summary>The same, with flow "back" against the link's direction.</summary>
    public static Scenario NoWayBack()
    {
        var scenario = OneLink();
        scenario.Flows.Add(new Flow { Id = "back", Sources = { "b" }, Destinations = { "a" } });
        return scenario;
    }

    /// <summary>A square grid with uneven links, and a flow along each row and each column.</summary>
    public static Scenario Grid(int side)
    {
        var scenario = new Scenario { Radio = Radio() };
        for (var i = 0; i < side; i++)
        {
            scenario.Flows.Add(new Flow { Id = $"row{i}", Sources = { Id(0, i) }, Destinations = { Id(side - 1, i) } });
            scenario.Flows.Add(new Flow { Id = $"col{i}", Sources = { Id(i, 0) }, Destinations = { Id(i, side - 1) } });
            for (var j = 0; j < side; j++)
            {
                scenario.Nodes.Add(NodeAt(Id(i, j), 100 * i, 100 * j));
                if (j > 0)
                {
                    Join(Id(i, j - 1), Id(i, j));
                    Join(Id(j - 1, i), Id(j, i));
                }
            }
        }

        return scenario;

        static string Id(int x, int y) => $"{x}-{y}";

        void Join(string one, string other)
        {
            var capacity = 100 + scenario.Links.Count * 37 % 101;
            scenario.Links.Add(new Link { Source = one, Target = other, CapacityMbps = capacity });
            scenario.Links.Add(new Link { Source = other, Target = one, CapacityMbps = capacity });
        }
    }

    private static Node NodeAt(string id, double x, double y) => new() { Id = id, Position = new() { X = x, Y = y } };

    private static Radio Radio() => new()
    {
        BandwidthHz = 20e6,
        TxPowerWatts = 0.1,
        NoiseWatts = 1e-12,
        PathLossExponent = 4,
        SnrThreshold = 100,
        SinrThreshold = 10,
    };
}
