using Mesh.Client;
using Mesh.Formats;
using Mesh.Interference;
using Mesh.Model;
using Mesh.Scheduler.IndependentSets;
using Mesh.V1;

namespace Mesh.Bench;

/// <summary>How much longer than Mesh the faster of cliquer and CP-SAT takes to prove a heaviest set.</summary>
internal sealed class IndependentSetRace : IMeasurement
{
    private const double MaxRatio = 200, HeaviestLink = 10_000;
    private const int Runs = 5, PeerRuns = 3;

    public string Name => "mwis";

    public string Method =>
        $"a warm call (median of {Runs}), cliquer (start included) and CP-SAT on cliques (building not counted), " +
        $"each on one thread; a peer's time is a median of {PeerRuns}, cut off once {MaxRatio} times as long; on " +
        "graph files (.clq: the heaviest clique), and on the conflicts of generated networks and of .json scenarios, " +
        "weighted by a plan's prices";

    public async IAsyncEnumerable<string> RunAsync(Setup setup)
    {
        if (Cliquer.Executable is null)
            yield return "cliquer is not on the PATH, so CP-SAT is the only peer; on Debian: apt-get install cliquer";
        var (ratios, graphs, cutOff) = (new List<double>(), 0, false);
        await foreach (var (name, request) in RequestsAsync(setup))
        {
            var (figures, ratio, cut) = await RaceAsync(setup.Client, request);
            (graphs, cutOff) = (graphs + 1, cutOff || cut);
            if (ratio is { } known)
                ratios.Add(known);
            yield return $"{name}, {request.Graph.Weights.Count:N0} vertices: {figures}";
        }

        if (ratios.Count > 0)
        {
            yield return $"geometric mean over {ratios.Count} of {Wording.Count(graphs, "graph")}: " +
                $"{(cutOff ? "over " : "")}{Math.Exp(ratios.Average(Math.Log)):0.00}";
        }
    }

    private static async IAsyncEnumerable<(string Name, IndependentSetRequest Request)> RequestsAsync(Setup setup)
    {
        foreach (var file in setup.Files)
        {
            var graph = Is(".json")
                ? await PricedConflictsAsync(setup.Client, Setup.Read(file))
                : GraphFile.Read(await File.ReadAllBytesAsync(file.FullName));
            yield return (file.Name, new() { Graph = graph, Complement = Is(".clq") });

            bool Is(string extension) => file.Extension.Equals(extension, StringComparison.OrdinalIgnoreCase);
        }

        var backhaul = new GeneratorOptions { Shape = Shape.Backhaul, Nodes = 100 };
        var networks = setup.Generate(backhaul, backhaul with { Nodes = 300 }, new() { Nodes = 100 });
        foreach (var (name, scenario) in networks)
            yield return (name, new() { Graph = await PricedConflictsAsync(setup.Client, scenario) });
    }

    /// <summary>Weights are whole, for the peers' sake. Idle links and those of weight 0 are left out.</summary>
    private static async Task<Graph> PricedConflictsAsync(MeshClient client, Scenario scenario)
    {
        var network = Network.From(scenario);
        var plan = await client.PlanAsync(scenario, new SolveOptions { Gap = 0.03 });
        var prices = plan.Links.Where(link => link.LoadMbps > 0).ToDictionary(link => link.Id, link => link.Price);
        double[] worth = [.. network.Links.Select(l => l.Wired ? 0 : l.Capacity * prices.GetValueOrDefault(l.Id))];
        var unit = worth.Max() / HeaviestLink;
        int[] links = [.. Enumerable.Range(0, worth.Length).Where(link => Math.Round(worth[link] / unit) > 0)];
        var neighbours = new ConflictGraph(network, new(network, ReachSets.Of(network, new()).Sets)).Among(links);
        var graph = new Graph { Weights = { links.Select(link => Math.Round(worth[link] / unit)) } };
        for (var vertex = 0; vertex < links.Length; vertex++)
        {
            foreach (var other in neighbours[vertex].ToArray().Where(other => other < vertex))
                graph.Edges.Add([vertex + 1, other + 1]);
        }

        return graph;
    }

    private static async Task<(string Figures, double? Ratio, bool CutOff)> RaceAsync(
        MeshClient client, IndependentSetRequest request)
    {
        var given = request.Graph.Weights;
        if (given.Any(weight => weight < 1 || !double.IsInteger(weight)) || given.Sum() is 0 or >= int.MaxValue)
            return ("skipped: the peers take whole weights above 0, with a sum below 2^31", null, false);
        var set = await client.FindIndependentSetAsync(request);
        if (set.Status != PlanStatus.Optimal)
            return ($"Mesh proved only {set.Gap:0.00%} in {set.SolveTime.Seconds} s", null, false);
        var ours = new Sample();
        await Sample.WarmAsync(() => client.FindIndependentSetAsync(request));
        for (var run = 0; run < Runs; run++)
            set = await ours.TimeAsync(() => client.FindIndependentSetAsync(request));

        var neighbours = new RequestedGraph(request, new(), new()).Neighbours();
        long[] weights = [.. given.Select(weight => (long)weight)];
        Check("Mesh", new([.. set.Vertices.Select(vertex => vertex - 1)], set.Bound, 0));
        var limit = MaxRatio * ours.Median / 1000;
        List<(string Name, double? Milliseconds)> peers =
            [await TimeAsync("CP-SAT", () => Task.Run(() => CpSatSets.Solve(neighbours, weights, 1, 0, limit)))];
        if (Cliquer.Executable is not null)
            peers.Add(await TimeAsync("cliquer", () => Cliquer.SolveAsync(neighbours, weights, limit)));
        var ratio = peers.Min(peer => peer.Milliseconds) / ours.Median;
        var times =
            peers.Select(peer => peer.Milliseconds is { } time ? $"{peer.Name} {time:N1} ms" : $"{peer.Name} cut off");
        return (
            $"weight {set.Objective}, Mesh {ours.Median:N1} ms, {string.Join(", ", times)}, " +
            $"ratio {(ratio is null ? "over " : "")}{ratio ?? MaxRatio:0.00}", ratio ?? MaxRatio, ratio is null);

        async Task<(string, double?)> TimeAsync(string name, Func<Task<PeerSet>> solve)
        {
            var sample = new Sample();
            for (var run = 0; run < PeerRuns; run++)
            {
                var found = await solve();
                if (!Check(name, found))
                    return (name, null);
                sample.Add(1000 * found.Seconds);
            }

            return (name, sample.Median);
        }

        // Tells whether the set is proven the heaviest.
        bool Check(string name, PeerSet found)
        {
            var weight = found.Vertices.Distinct().Sum(vertex => weights[vertex]);
            if (found.Vertices.Any(vertex => neighbours[vertex].ContainsAny(found.Vertices)))
                throw new InvalidOperationException($"{name} found a set that is not independent.");
            if (weight > set.Objective || found.Bound < set.Objective - 0.5)
                throw new InvalidOperationException($"{name} has {weight} to {found.Bound}, Mesh {set.Objective}.");
            return found.Bound < weight + 1;
        }
    }
}
