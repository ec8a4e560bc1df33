using Mesh.Numerics;
using Mesh.V1;

namespace Mesh.UnitTests.Conflicts;

/// <summary>
/// A small random scenario with every feature that bears on interference, and the definitions spelt out.
/// </summary>
internal sealed class RandomRadios
{
    public RandomRadios(InterferenceModel model, bool twoWay, int seed, int nodes = 12, int links = 24)
    {
        var random = new SeededRandom(seed);
        Scenario = new()
        {
            Channels = 2,
            Radio = new() { PathLossExponent = 3, SnrThreshold = 4, SinrThreshold = 2, NoiseWatts = 1 },
            Interference = new() { Model = model, TwoWay = twoWay, RangeMeters = 30 },
        };
        for (var node = 0; node < nodes; node++)
        {
            Scenario.Nodes.Add(new Node
            {
                Id = $"{node}",
                Radios = 1 + random.Next(2),
                Position = random.Next(6) == 0
                    ? null
                    : new() { X = 100 * random.NextDouble(), Y = 100 * random.NextDouble() },
                Radio = random.Next(3) > 0 ? null : new()
                {
                    NoiseWatts = 0.1 + 3 * random.NextDouble(),
                    SnrThreshold = 2.1 + 9 * random.NextDouble(),
                    PathLossExponent = 2 + 2 * random.NextDouble(),
                },
            });
        }

        for (var index = 0; index < links; index++)
        {
            var (source, kind) = (random.Next(nodes), random.Next(10));
            Scenario.Links.Add(new Link
            {
                Id = $"l{index}",
                Source = $"{source}",
                Target = $"{(source + 1 + random.Next(nodes - 1)) % nodes}",
                CapacityMbps = 1,
                Wired = kind == 0,
                Channel = kind is 1 or 2 ? kind : 0,
                ChannelCapacitiesMbps = { kind == 3 ? new double[] { random.Next(2), random.Next(2) } : [] },
            });
        }

        var measured = Scenario.Links.Where(link => !link.Wired).Take(4).Chunk(2);
        Scenario.Interference.Conflicts.Add(
            measured.Select(pair => new Conflict { First = pair[0].Id, Second = pair[1].Id }));
    }

    public static TheoryData<InterferenceModel, bool> Models => new MatrixTheoryData<InterferenceModel, bool>(
        [InterferenceModel.NodeExclusive, InterferenceModel.Hop, InterferenceModel.Range, InterferenceModel.Budget],
        [false, true]);

    public Scenario Scenario { get; }

    public static bool CanUse(Link link, int channel) => !link.Wired && (link.Channel == 0 || link.Channel == channel)
        && (link.ChannelCapacitiesMbps.Count == 0 || link.ChannelCapacitiesMbps[channel - 1] > 0);

    public static bool OnAir(Link link) => CanUse(link, 1) || CanUse(link, 2);

    public bool Reaches(Link link, string node) => OnAir(link) && (Disturbs(link.Source, link.Target, node)
        || Scenario.Interference.TwoWay && Disturbs(link.Target, link.Source, node));

    public bool Conflict(Link a, Link b) => a != b
        && (CanUse(a, 1) && CanUse(b, 1) || CanUse(a, 2) && CanUse(b, 2)) && (Spoils(a, b) || Spoils(b, a));

    private bool Spoils(Link a, Link b) =>
        new[] { a.Source, a.Target }.Intersect([b.Source, b.Target]).Any()
        || Reaches(a, b.Target) || Scenario.Interference.TwoWay && Reaches(a, b.Source)
        || Scenario.Interference.Conflicts.Any(pair => pair.First == a.Id && pair.Second == b.Id);

    private bool Disturbs(string i, string j, string k) => Scenario.Interference.Model switch
    {
        InterferenceModel.NodeExclusive => false,
        InterferenceModel.Range when Distance(i, k) is { } meters => meters <= Scenario.Interference.RangeMeters,
        InterferenceModel.Budget when Distance(i, j) / Distance(i, k) is { } ratio =>
            Math.Pow(ratio, RadioAt(i).PathLossExponent) * RadioAt(j).SnrThreshold * RadioAt(j).NoiseWatts
            * RadioAt(k).SinrThreshold
            / (RadioAt(k).NoiseWatts * (RadioAt(k).SnrThreshold - RadioAt(k).SinrThreshold)) >= 1,
        _ => Scenario.Links.Any(link => !link.Wired && link.Source == i && link.Target == k),
    };

    private Radio RadioAt(string id)
    {
        var radio = Scenario.Radio.Clone();
        radio.MergeFrom(NodeOf(id).Radio);
        return radio;
    }

    private double? Distance(string a, string b) =>
        NodeOf(a).Position is { } p && NodeOf(b).Position is { } q ? double.Hypot(p.X - q.X, p.Y - q.Y) : null;

    private Node NodeOf(string id) => Scenario.Nodes.First(node => node.Id == id);
}
