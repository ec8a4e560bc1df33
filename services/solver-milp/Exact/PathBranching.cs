namespace Mesh.SolverMilp;

/// <summary>
/// Branch and bound over listed paths. Fixing one flow's path replaces, in the price of every other flow's paths, the
/// bound on their mutual interference by its true value, which is never less. Paths that become too dear drop out, and
/// the flow with the fewest left is fixed next. Once all are fixed, their prices add up to the busy time.
/// </summary>
/// <param name="found">Takes a path for each flow, and gives the busy time to get below from then on.</param>
internal sealed class PathBranching(
    GilmoreLawlerBound lower, StepAllowance effort, double target, Func<int[][], double> found)
{
    private readonly int[][] _chosen = new int[lower.Corridors.Count][];
    private readonly double[] _contenders = new double[lower.Problem.LinkCount];
    private readonly double[] _airtime = new double[lower.Problem.LinkCount];

    /// <summary>After a complete search, no answer is below this that was not handed over.</summary>
    public double Target { get; private set; } = target;

    /// <returns>Whether the search was complete.</returns>
    public bool Search(IReadOnlyList<List<PricedPath>> lists) =>
        lists.Any(paths => paths.Count == 0) || Branch([.. lists.Select((paths, flow) =>
            new Choice(flow) { Paths = paths, Least = paths.Min(path => path.Price) })], 0);

    private bool Branch(Choice[] open, double spent)
    {
        if (open.Length == 0)
        {
            Target = Math.Min(Target, found([.. _chosen]));
            return true;
        }

        var next = open.MinBy(choice => choice.Paths.Count)!;
        Choice[] rest = [.. open.Where(choice => choice != next)];
        Choice[] narrowed = [.. rest.Select(choice => new Choice(choice.Flow))];
        var others = spent + rest.Sum(choice => choice.Least);
        foreach (var path in next.Paths.OrderBy(path => path.Price))
        {
            if (others + path.Price >= Target)
                break;
            if (!effort.Spend(Occupy(next.Flow, path.Links)))
                return false;
            _chosen[next.Flow] = path.Links;
            var slack = Target - others - path.Price;
            for (var at = 0; at < rest.Length && slack > 0; at++)
            {
                Narrow(rest[at], narrowed[at], next.Flow, slack);
                slack -= narrowed[at].Least - rest[at].Least;
            }

            if (slack > 0 && !Branch(narrowed, spent + path.Price))
                return false;
        }

        return true;
    }

    /// <summary>Notes at each link how many links of a path contend with it, and their airtime.</summary>
    /// <returns>The steps taken.</returns>
    private int Occupy(int flow, int[] path)
    {
        Array.Clear(_contenders);
        Array.Clear(_airtime);
        var steps = _airtime.Length / 4;
        foreach (var link in path)
        {
            var airtime = lower.Airtime(flow, link);
            foreach (var other in lower.Problem.Sharing.With(link))
            {
                _contenders[other]++;
                _airtime[other] += airtime;
                steps++;
            }
        }

        return steps;
    }

    /// <summary>Reprices a flow's paths against the one just fixed, keeping those still within the slack.</summary>
    private void Narrow(Choice before, Choice after, int fixedFlow, double slack)
    {
        var flow = before.Flow;
        var (weight, fixedWeight) = (lower.Weight(flow), lower.Weight(fixedFlow));
        var paid = 0.0;
        foreach (var link in _chosen[fixedFlow])
            paid += weight * lower.Airtime(fixedFlow, link) * lower.Met(fixedFlow, link, flow);

        var (ceiling, steps) = (before.Least + slack, before.Paths.Count);
        var (airtimes, passing) = (lower.Problem.Airtime, lower.Passing(fixedFlow));
        var harm = fixedWeight * lower.Corridors[flow].Flow.Rate;
        after.Paths.Clear();
        after.Least = double.PositiveInfinity;
        foreach (var (links, old) in before.Paths)
        {
            if (old >= ceiling)
                continue;
            var price = old - paid;
            foreach (var link in links)
                price += weight * _airtime[link] + harm * airtimes[link] * (_contenders[link] - passing[link]);
            steps += links.Length;
            if (price < ceiling)
            {
                after.Paths.Add(new(links, price));
                after.Least = Math.Min(after.Least, price);
            }
        }

        effort.Spend(steps);
    }

    /// <summary>The paths still open to a flow, and the least of their prices.</summary>
    private sealed class Choice(int flow)
    {
        public int Flow => flow;

        public List<PricedPath> Paths { get; init; } = [];

        public double Least { get; set; }
    }
}
