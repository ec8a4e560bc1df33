using System.Numerics.Tensors;
using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.SolverDual.Multipath;

/// <summary>The problem in its unknowns q: for each path, the probability that its source sends on it.</summary>
internal sealed class FadingModel
{
    private const int HopsPerJob = 64;

    /// <param name="routes">With those of one source next to each other.</param>
    /// <param name="dominant">How many interferers each link counts, strongest first; 0 for all.</param>
    public FadingModel(Network network, Route[] routes, int dominant, CancellationToken cancelled)
    {
        (Network, Routes) = (network, routes);
        int[] sources = [.. routes.Select(route => route.Source).Distinct()];
        int[] senders =
            [.. sources, .. routes.SelectMany(route => route.Links.Skip(1)).Select(link => network.Links[link].Source)];
        (Sources, SourceOf) = (sources.Length, Array.ConvertAll(routes, route => sources.IndexOf(route.Source)));
        var interferers = new Interferers(network, senders);
        double[] relaying = [.. senders.Skip(Sources).Select(relay => network.Nodes[relay].RelayProbability)];
        var hops = routes.SelectMany(
            (route, path) => route.Links.Select((link, hop) => (Link: link, Path: hop == 0 ? path : Product.Relayed)));
        var products = Parallelism.Map([.. hops.Chunk(HopsPerJob)], ProductsOf).SelectMany(some => some).ToDictionary();
        First = Array.ConvertAll(routes, route => products[route.Links[0]]);
        Later = Array.ConvertAll(routes, route => Array.ConvertAll(route.Links[1..], link => products[link]));

        var paths = Enumerable.Range(0, routes.Length);
        Budgets =
        [
            .. paths.GroupBy(path => SourceOf[path]).Where(shared => shared.Count() > 1).Select(shared =>
                new Constraint([.. shared.Select(path => new Product(1, path, new double[Sources]))], null, 1)),
            .. paths.GroupBy(path => routes[path].Flow, path => First[path])
                .Select(flow => new Constraint([.. flow], null, network.Flows[flow.Key].MaxRate))
                .Where(budget => double.IsFinite(budget.Limit)),
        ];
        Constraints =
            [.. paths.SelectMany(path => Later[path].Select(hop => new Constraint([First[path]], hop, 0))), .. Budgets];

        (int, Product)[] ProductsOf((int Link, int Path)[] some)
        {
            cancelled.ThrowIfCancellationRequested();
            var losses = new double[senders.Length];
            return Array.ConvertAll(some, hop => (hop.Link, ProductOf(network.Links[hop.Link], hop.Path, losses)));
        }

        Product ProductOf(NetworkLink link, int path, double[] losses)
        {
            interferers.Losses(link, losses);
            if (dominant > 0)
                interferers.KeepDominant(link, losses, dominant);

            var gain = link.Capacity * Rayleigh.Success(network, link);
            if (path == Product.Relayed)
                gain *= network.Nodes[link.Source].RelayProbability;
            if (losses.AsSpan(sources.Length) is { IsEmpty: false } byRelays)
            {
                TensorPrimitives.Multiply(byRelays, relaying, byRelays);
                TensorPrimitives.Subtract(1, byRelays, byRelays);
                gain *= TensorPrimitives.Product<double>(byRelays);
            }

            return new(gain, path, losses[..sources.Length]);
        }
    }

    public Network Network { get; }

    public Route[] Routes { get; }

    public int Paths => Routes.Length;

    public int Sources { get; }

    /// <summary>For each path, the number of its source; ascending.</summary>
    public int[] SourceOf { get; }

    /// <summary>For each path, its first link, whose throughput is the path's rate.</summary>
    public Product[] First { get; }

    /// <summary>For each path, its other links. For bounded delay, none may deliver less than the first.</summary>
    public Product[][] Later { get; }

    /// <summary>A shared source sends at most once a slot, and a flow gets at most its maximum rate.</summary>
    public Constraint[] Budgets { get; }

    /// <summary>Bounded delay, and the budgets.</summary>
    public Constraint[] Constraints { get; }

    /// <summary>For each source, the probability that it sends at all.</summary>
    public double[] Sending(double[] q)
    {
        var sending = new double[Sources];
        for (var path = 0; path < q.Length; path++)
            sending[SourceOf[path]] += q[path];
        return sending;
    }

    public double Objective(double[] q)
    {
        var (sending, total) = (Sending(q), 0.0);
        foreach (var link in First)
            total += link.At(q, sending);
        return total;
    }

    public bool Allows(double[] q)
    {
        var sending = Sending(q);
        foreach (var constraint in Constraints)
        {
            if (constraint.Excess(q, sending) > 0)
                return false;
        }

        return true;
    }

    /// <summary>
    /// No q of a path above this has bounded delay while each other source sends within a range. It is exact where the
    /// ranges are points: each source enters through one ratio of linear factors, which is greatest at an end.
    /// </summary>
    /// <param name="siblings">The least that the path's source sends on its other paths.</param>
    public double Ceiling(int path, double siblings, double[] least, double[] most)
    {
        var (first, own, ceiling) = (First[path], SourceOf[path], Math.Max(0, 1 - siblings));
        foreach (var hop in Later[path])
        {
            var ratio = hop.Gain / first.Gain;
            for (var source = 0; source < Sources; source++)
            {
                if (source == own)
                    continue;

                var (there, here) = (hop.Losses[source], first.Losses[source]);
                var sends = Math.Min(1, here > there ? most[source] : least[source]);
                ratio *= (1 - there * sends) / (1 - here * sends);
            }

            // The ratio is not finite where the first link can be silenced, and then nothing follows.
            if (double.IsFinite(ratio))
                ceiling = Math.Min(ceiling, ratio * (1 - hop.Losses[own] * siblings) / (1 + ratio * hop.Losses[own]));
        }

        return Math.Max(0, ceiling);
    }
}
