using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.SolverDual.Aloha;

/// <summary>
/// Successive convex approximation from one start. Each round approximates at the shares that the last one ended with,
/// and offers each flow its cheapest path. Shares drift slowly, so one that keeps its direction is moved ahead, twice
/// as far each round. A round that does not gain is discarded and tried again plainly: utility never falls.
/// </summary>
internal sealed class Ascent
{
    public const double Rough = 1e-3, Fine = 1e-7;

    private const int MaxRounds = 400;
    private const double FirstShare = 0.05, LeastShare = 1e-5, FadedShare = 2e-3, LongestLeap = 1.5;

    private readonly AlohaProblem _problem;
    private readonly SolveControl _control;

    /// <summary>By path, which is known by its array: the last change in its log share, and how far to leap.</summary>
    private Dictionary<int[], (double Drift, double Leap)> _trends = [];

    /// <summary>Null if not even the first could be solved.</summary>
    private Round? _round;

    /// <summary>Solves the first round, which is exact if each flow has one path.</summary>
    public Ascent(AlohaProblem problem, PathFlow[][] paths, SolveControl control)
    {
        (_problem, _control) = (problem, control);
        var start = FairAccess.On(problem, paths);
        _round = Solve(start.Paths, start.Access, null, Fine);
        Best = _round is null ? FairAccess.Tightened(problem, start)
            : _round.Delivery.Beats(start) ? _round.Delivery
            : start;
    }

    public Delivery Best { get; private set; }

    public bool HasPrices => _round is not null;

    public double[] LinkCosts => _round!.LinkCosts;

    /// <summary>Of its largest Newton system.</summary>
    public int Entries { get; private set; }

    public IReadOnlyList<string> Warnings { get; private set; } = [];

    public int Rounds { get; private set; }

    public int Steps { get; private set; }

    public long Work { get; private set; }

    /// <summary>The KKT residual when flows may take any path, or only those that they have; NaN if unknown.</summary>
    public double Residual(bool anyPath) =>
        _round is null ? double.NaN
        : !anyPath ? _round.Residual(flow => _round.Paths[flow].Min(path => path.Links.Sum(link => LinkCosts[link])))
        : CheapestRoutes.Under(_problem, LinkCosts, _control) is { } cheapest ? _round.Residual(cheapest.CostOf)
        : double.NaN;

    /// <summary>Goes on until the KKT residual is within a tolerance, or no round gains.</summary>
    public Ascent Climb(double tolerance, Action<Ascent>? gained = null)
    {
        var (newShare, bold) = (FirstShare, true);
        for (var left = MaxRounds; left > 0 && _round is not null && !_control.ShouldStop(); left--)
        {
            if (CheapestRoutes.Under(_problem, LinkCosts, _control) is not { } cheapest)
                break;
            Work += cheapest.Work;
            if (!(_round.Residual(cheapest.CostOf) > tolerance))
                break;

            PathFlow[][] paths = [.. _round.Paths.Select((own, flow) =>
                Offer(bold && own.Length > 1 ? Leap(own) : own, flow, cheapest, newShare, tolerance))];
            if (Solve(paths, _round.Delivery.Access, _round, tolerance) is not { } next)
                break;
            if (next.Delivery.Beats(_round.Delivery))
            {
                Accept(paths, next);
                gained?.Invoke(this);
                (newShare, bold) = (Math.Min(FirstShare, 2 * newShare), true);
            }
            else if (bold || newShare > LeastShare)
            {
                _trends.Clear();
                (newShare, bold) = (newShare / 8, false);
            }
            else
            {
                break;
            }
        }

        return this;
    }

    /// <returns>Null if time is up, or the round is too large.</returns>
    private Round? Solve(PathFlow[][] paths, double[] access, Round? before, double tolerance)
    {
        if (_control.ShouldStop())
            return null;
        if (Surrogate.On(_problem, [.. paths.Select(own => Array.ConvertAll(own, path => path.Links))]) is not { } next)
        {
            Warnings =
            [
                $"The search ended at a Newton system of more than {_problem.Network.Limits.MaxNewtonEntries:N0} " +
                $"entries (Limits:{nameof(Limits.MaxNewtonEntries)}). Better rates may exist.",
            ];
            return null;
        }

        var round = new Round(_problem, next, paths, access, before, Math.Max(tolerance / 1e4, 1e-10), _control);
        Entries = Math.Max(Entries, next.MaxEntries);
        (Rounds, Steps, Work) = (Rounds + 1, Steps + round.Steps, Work + round.Work);
        return round;
    }

    /// <summary>Moves a flow's shares ahead along their trends, and drops the paths that are fading out.</summary>
    private PathFlow[] Leap(PathFlow[] paths)
    {
        var rate = paths.Sum(path => path.Rate);
        var kept = new List<PathFlow>();
        foreach (var path in paths)
        {
            var (drift, leap) = _trends.GetValueOrDefault(path.Links);
            var ahead = path.Rate * Math.Exp(Math.Clamp(drift * leap, -LongestLeap, LongestLeap));
            if (drift >= 0 || ahead > FadedShare * rate / paths.Length)
                kept.Add(path with { Rate = ahead });
        }

        var scale = rate / kept.Sum(path => path.Rate);
        return [.. kept.Select(path => path with { Rate = path.Rate * scale })];
    }

    /// <summary>Adds a flow's cheapest path, with a small share, if it is cheaper than all that the flow has.</summary>
    private PathFlow[] Offer(PathFlow[] paths, int flow, CheapestRoutes cheapest, double share, double tolerance)
    {
        var least = paths.Min(path => path.Links.Sum(link => LinkCosts[link]));
        return cheapest.CostOf(flow) < least * (1 - tolerance)
            ? [.. paths, new(cheapest.Of(flow), share * paths.Sum(path => path.Rate))]
            : paths;
    }

    private void Accept(PathFlow[][] from, Round next)
    {
        var trends = new Dictionary<int[], (double Drift, double Leap)>();
        foreach (var (before, after) in from.Zip(next.Paths).Where(flow => flow.First.Length > 1))
        {
            var growth = after.Sum(path => path.Rate) / before.Sum(path => path.Rate);
            foreach (var (old, path) in before.Zip(after))
            {
                var drift = Math.Log(path.Rate / old.Rate / growth);
                var last = _trends.GetValueOrDefault(path.Links);
                trends[path.Links] = (drift, drift * last.Drift > 0 ? Math.Min(2 * last.Leap + 1, 1e4) : last.Leap / 4);
            }
        }

        (_trends, _round) = (trends, next);
        Best = next.Delivery.Beats(Best) ? next.Delivery : Best;
    }
}
