using System.Numerics.Tensors;
using Mesh.Model;
using Mesh.Numerics;
using Mesh.SolverDual.Multipath;

namespace Mesh.Bench;

/// <summary>
/// The multipath paper's solver: simulated annealing, with each link's throughput summed over the subsets of its
/// dominant interferers. The chance of success under each subset is tabulated once. The paper names no schedule, so
/// this has that of the method <c>annealing</c>.
/// </summary>
internal sealed class SubsetAnnealing
{
    public const int Dominant = 6, Stages = 200, MovesPerPath = 100;

    private const double Cooling = 0.95;

    private readonly FadingModel _model;
    private readonly Hop[][] _paths;

    /// <summary>For each node, the probability that it sends.</summary>
    private readonly double[] _sending;
    private readonly double[] _chances = new double[1 << Dominant];

    /// <param name="model">Gives the paths, and the budgets of shared sources and capped flows.</param>
    public SubsetAnnealing(FadingModel model)
    {
        var network = model.Network;
        (_model, _sending) = (model, new double[network.Nodes.Length]);
        int[] relays = [.. model.Routes.SelectMany(route => route.Links.Skip(1)).Select(l => network.Links[l].Source)];
        int[] senders = [.. model.Routes.Select(route => route.Source).Distinct(), .. relays];
        foreach (var relay in relays)
            _sending[relay] = network.Nodes[relay].RelayProbability;
        _paths = Array.ConvertAll(model.Routes, route =>
            Array.ConvertAll(route.Links, link => Tabulate(network, network.Links[link], senders)));
    }

    /// <returns>For each path, the probability that its source sends on it.</returns>
    public double[] Solve(int seed, Action<double> gained)
    {
        var (random, q) = (new SeededRandom(seed), new double[_paths.Length]);
        var hottest = Objective(Throttle.FullRate(_model)) / q.Length;
        var (best, bestValue, value) = (q.ToArray(), 0.0, 0.0);
        for (var stage = 0; stage < Stages; stage++)
        {
            var heat = Math.Pow(Cooling, stage);
            for (var move = 0; move < MovesPerPath * q.Length; move++)
            {
                var path = random.Next(q.Length);
                var before = q[path];
                q[path] = Math.Clamp(before + Math.Sqrt(heat) * (2 * random.NextDouble() - 1), 0, 1);
                if (q[path] == before)
                    continue;

                var next = Objective(q);
                if (next - value >= hottest * heat * Math.Log(random.NextDouble()) && Allows(q))
                    value = next;
                else
                    q[path] = before;
                if (value > bestValue)
                {
                    (best, bestValue) = ([.. q], value);
                    gained(value);
                }
            }
        }

        return best;
    }

    public double Objective(double[] q)
    {
        foreach (var path in _paths)
            _sending[path[0].Source] = 0;
        for (var path = 0; path < q.Length; path++)
            _sending[_paths[path][0].Source] += q[path];

        var total = 0.0;
        for (var path = 0; path < q.Length; path++)
            total += Throughput(_paths[path][0], q[path]);
        return total;
    }

    private static Hop Tabulate(Network network, NetworkLink link, int[] senders)
    {
        var losses = new double[senders.Length];
        new Interferers(network, senders).Losses(link, losses);
        var strongest = senders.Zip(losses, (node, loss) => (Node: node, Loss: loss))
            .Where(sender => sender.Node != link.Source && sender.Node != link.Target)
            .OrderByDescending(sender => sender.Loss).Take(Dominant).ToArray();
        double[] delivered = [link.Capacity * Rayleigh.Success(network, link)];
        foreach (var (_, loss) in strongest)
            delivered = [.. delivered, .. delivered.Select(without => without * (1 - loss))];
        return new(link.Source, link.Target, Array.ConvertAll(strongest, sender => sender.Node), delivered);
    }

    /// <summary>Only for the q that <see cref="Objective"/> saw last.</summary>
    private bool Allows(double[] q)
    {
        for (var path = 0; path < q.Length; path++)
        {
            var first = q[path] > 0 && _paths[path].Length > 1 ? Throughput(_paths[path][0], q[path]) : 0;
            foreach (var hop in _paths[path].AsSpan(1))
            {
                if (first > 0 && Throughput(hop, _sending[hop.Source]) < first)
                    return false;
            }
        }

        foreach (var budget in _model.Budgets)
        {
            if (budget.Excess(q, _model.Sending(q)) > 0)
                return false;
        }

        return true;
    }

    private double Throughput(Hop hop, double tried)
    {
        var subsets = 1;
        _chances[0] = tried * (1 - _sending[hop.Target]);
        foreach (var node in hop.Interferers)
        {
            var sends = _sending[node];
            for (var subset = 0; subset < subsets; subset++)
            {
                _chances[subsets + subset] = _chances[subset] * sends;
                _chances[subset] *= 1 - sends;
            }

            subsets *= 2;
        }

        return TensorPrimitives.Dot(_chances.AsSpan(0, subsets), hop.Delivered);
    }

    /// <param name="Delivered">For each subset of the interferers, as bits, the Mbit/s while just those send.</param>
    private sealed record Hop(int Source, int Target, int[] Interferers, double[] Delivered);
}
