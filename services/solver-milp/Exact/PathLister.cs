namespace Mesh.SolverMilp;

/// <param name="Price">By the lower bound, but with the path's interference with itself counted exactly.</param>
internal readonly record struct PricedPath(int[] Links, double Price);

/// <summary>Lists the paths of one flow up to a price, leaving out those that a shortcut is sure to match.</summary>
internal sealed class PathLister(GilmoreLawlerBound lower, int flow, StepAllowance effort)
{
    private const int MaxHops = 250;
    private const int StepsPerPath = 200;

    private readonly RoutingProblem _problem = lower.Problem;
    private readonly Corridor _corridor = lower.Corridors[flow];
    private readonly double[] _toGo = lower.Corridors[flow].ToEnds(link => lower.Price(flow, link));
    private readonly Dictionary<(int Shortcut, int First, int Last), bool> _covered = [];
    private readonly List<int> _path = [];

    /// <summary>For each link of the path, how many of the path's links contend with it.</summary>
    private readonly List<int> _contenders = [];

    /// <summary>For each node of the path, the position of the link that leaves it, from 1; else 0.</summary>
    private readonly int[] _positions = new int[lower.Problem.NodeCount];

    private List<PricedPath> _found = [];
    private double _ceiling;
    private int _most;
    private long _stepsLeft;

    /// <returns>Null if there are more than <paramref name="most"/>, or the effort is spent.</returns>
    public List<PricedPath>? UpTo(double ceiling, int most)
    {
        if (_corridor.Flow.Routes.Length > 0)
            return [.. _corridor.Flow.Routes.Select(Priced).Where(route => route.Price <= ceiling)];

        (_found, _ceiling, _most, _stepsLeft) = ([], ceiling, most, (long)most * StepsPerPath);
        return _corridor.Starts.All(start => Extend(start, 0)) ? _found : null;
    }

    public PricedPath Priced(int[] links)
    {
        var price = links.Sum(Push);
        while (_path.Count > 0)
            Pop();
        return new(links, price);
    }

    private bool Extend(int node, double price)
    {
        if (_corridor.Ends.Contains(node))
        {
            _found.Add(new([.. _path], price));
            return _found.Count <= _most;
        }

        var going = --_stepsLeft >= 0 && _path.Count < MaxHops
            && effort.Spend(4 * (_path.Count + 1) * _problem.Graph.Outgoing[node].Length);
        _positions[node] = _path.Count + 1;
        foreach (var link in _problem.Graph.Outgoing[node])
        {
            var target = _problem.Target[link];
            if (!going || !_corridor.Holds(link) || _positions[target] > 0
                || price + lower.Price(flow, link) + _toGo[target] > _ceiling || HasShortcut(link))
            {
                continue;
            }

            var longer = price + Push(link);
            going = longer + _toGo[target] > _ceiling || Extend(target, longer);
            Pop();
        }

        _positions[node] = 0;
        return going;
    }

    /// <returns>What the link adds to the price.</returns>
    private double Push(int link)
    {
        var (contenders, airtime) = (1, 0.0);
        for (var at = 0; at < _path.Count; at++)
        {
            if (!_problem.Sharing.Share(link, _path[at]))
                continue;
            contenders++;
            if (++_contenders[at] > lower.Met(flow, _path[at], flow))
                airtime += lower.Airtime(flow, _path[at]);
        }

        _path.Add(link);
        _contenders.Add(contenders);
        airtime += Math.Max(0, contenders - lower.Met(flow, link, flow)) * lower.Airtime(flow, link);
        return lower.Price(flow, link) + lower.Weight(flow) * airtime;
    }

    private void Pop()
    {
        var link = _path[^1];
        _path.RemoveAt(_path.Count - 1);
        _contenders.RemoveAt(_path.Count);
        for (var at = 0; at < _path.Count; at++)
        {
            if (_problem.Sharing.Share(link, _path[at]))
                _contenders[at]--;
        }
    }

    /// <summary>
    /// Whether one link could replace the path's last few, at no more airtime than the first or the last of them and
    /// with no contender that those two lack. Among the best answers, one with the fewest links has no such stretch.
    /// </summary>
    private bool HasShortcut(int last)
    {
        foreach (var shortcut in _problem.Graph.Incoming[_problem.Target[last]])
        {
            var position = _positions[_problem.Source[shortcut]];
            if (position > 0 && position <= _path.Count && _corridor.Holds(shortcut)
                && Covered(shortcut, _path[position - 1], last))
            {
                return true;
            }
        }

        return false;
    }

    private bool Covered(int shortcut, int first, int last)
    {
        if (_problem.Airtime[shortcut] > Math.Min(_problem.Airtime[first], _problem.Airtime[last]))
            return false;
        if (_covered.TryGetValue((shortcut, first, last), out var covered))
            return covered;

        covered = true;
        foreach (var other in _problem.Sharing.With(shortcut))
            covered &= _problem.Sharing.Share(first, other) || _problem.Sharing.Share(last, other);
        return _covered[(shortcut, first, last)] = covered;
    }
}
