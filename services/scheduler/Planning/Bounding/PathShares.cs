using Mesh.Optimization;

namespace Mesh.Scheduler.Planning;

/// <summary>
/// How each flow splits its rate among its paths. Shares drift toward the cheaper paths and never jump, so traffic far
/// from a change, whose paths all cost the same, stays where it is.
/// </summary>
internal sealed class PathShares(PathFlow[][] paths)
{
    /// <summary>In a step, a share grows by this many times the share of the price that its path saves.</summary>
    private const double Drift = 3;

    /// <summary>A path comes in if it saves this share of the price.</summary>
    private const double LeastSaving = 0.003;

    /// <summary>Its share then is this part of its saving, and at least that.</summary>
    private const double Entry = 0.5, LeastEntry = 0.01;

    /// <summary>A path goes once its share is below this.</summary>
    private const double Trace = 1e-3;

    private readonly List<SharedPath>[] _ofFlow = Array.ConvertAll(paths, Shares);

    /// <summary>Drops the paths that have dwindled, and adds the cheapest ones where they save something.</summary>
    public void Offer(CheapestPaths cheapest, double[] prices)
    {
        foreach (var (flow, own) in _ofFlow.Index())
        {
            var saving = own.Count == 0 ? 1 : 1 - cheapest.Costs[flow] / Pay(own, prices);
            own.RemoveAll(path => path.Share < Trace);
            if (saving > LeastSaving || own.Count == 0)
            {
                var taken = Find(own, cheapest.Paths[flow]);
                taken.Share = Math.Max(taken.Share, saving * Entry > LeastEntry ? saving * Entry : LeastEntry);
            }

            Normalize(own);
        }
    }

    /// <summary>Takes a step at some prices of links, and writes what each flow paid before it.</summary>
    public void Follow(double[] prices, double[] costs)
    {
        for (var flow = 0; flow < _ofFlow.Length; flow++)
        {
            var own = _ofFlow[flow];
            costs[flow] = Pay(own, prices);
            if (own.Count == 1 || costs[flow] == 0)
                continue;
            foreach (var path in own)
                path.Share *= Math.Exp(Drift * (1 - path.Cost / costs[flow]));
            Normalize(own);
        }
    }

    /// <summary>Writes the Mbit/s that the flows put on each link at some rates.</summary>
    public void Load(double[] rates, double[] loads)
    {
        Array.Clear(loads);
        for (var flow = 0; flow < _ofFlow.Length; flow++)
        {
            foreach (var path in _ofFlow[flow])
            {
                var rate = path.Share * rates[flow];
                foreach (var link in path.Links)
                    loads[link] += rate;
            }
        }
    }

    /// <summary>For each of so many links, whether a path takes it.</summary>
    public bool[] Taken(int links)
    {
        var taken = new bool[links];
        foreach (var path in _ofFlow.SelectMany(own => own))
        {
            foreach (var link in path.Links)
                taken[link] = true;
        }

        return taken;
    }

    private static List<SharedPath> Shares(PathFlow[] paths)
    {
        List<SharedPath> own =
            [.. paths.Where(path => path.Rate > 0).Select(path => new SharedPath(path.Links, path.Rate))];
        Normalize(own);
        return own;
    }

    private static SharedPath Find(List<SharedPath> own, int[] links)
    {
        if (own.Find(path => path.Links.AsSpan().SequenceEqual(links)) is not { } found)
            own.Add(found = new(links, 0));
        return found;
    }

    private static double Pay(List<SharedPath> own, double[] prices)
    {
        double paid = 0;
        foreach (var path in own)
        {
            double cost = 0;
            foreach (var link in path.Links)
                cost += prices[link];
            paid += path.Share * (path.Cost = cost);
        }

        return paid;
    }

    private static void Normalize(List<SharedPath> own)
    {
        double total = 0;
        foreach (var path in own)
            total += path.Share;
        foreach (var path in own)
            path.Share /= total;
    }

    private sealed class SharedPath(int[] links, double share)
    {
        public int[] Links => links;

        public double Share { get; set; } = share;

        public double Cost { get; set; }
    }
}
