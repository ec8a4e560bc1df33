using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.Scheduler.Planning;

/// <summary>The search for one goal on one part: relax, lay out, improve, prove.</summary>
internal sealed class PartSearch
{
    /// <summary>A part this large may run out of time while relaxing, so it makes plans on the way.</summary>
    private const int HugeLinks = 10_000;

    private const int MaxIdleRounds = 25;

    private readonly Part _part;
    private readonly double _gap;
    private readonly SolveControl _control;
    private readonly SeededRandom _random;
    private readonly Precision _precision;
    private readonly CliqueRelaxation _relaxation;
    private readonly Allocation? _carried;
    private bool _fullyRelaxed;

    /// <param name="safe">A plan that meets the goal's floors; may be null if there are none.</param>
    public PartSearch(
        Part part, Goal goal, Allocation? safe, Carryover? carryover, SolveSettings settings, SolveControl control)
    {
        (_part, _gap, _control, _random) = (part, settings.Gap, control, new(settings.Seed));
        _precision = new(part, goal, _gap);
        _relaxation = new(part, goal, _gap, control);
        var prices = carryover is null ? Prices.Flat(part) : _relaxation.Restore(carryover);
        Standing = new(part, goal, prices, control);
        _carried = carryover?.Plan(goal, Standing.Cheapest, _random);
        Standing.Consider(_carried);
        Standing.Consider(safe is null ? null : new Allocation(part, goal, safe.Traffic, safe.Pieces));
        if (safe is null && _carried is null)
            Standing.Consider(QuickPlan.Make(part, goal, Standing.Cheapest.Paths, control.WithoutTimeLimit()));
        _relaxation.Start(Standing.Best.Traffic, carryover?.Offered ?? Standing.Cheapest.Outbound(prices.OfLink));
        IsRetimed = carryover is { IsIntact: true } && Standing.Best == _carried;
    }

    public Standing Standing { get; }

    /// <summary>
    /// Whether the plan has been through a retiming. Until then it leaves capacity idle, whatever its gap.
    /// </summary>
    public bool IsRetimed { get; private set; }

    public PartMemo Memo() =>
        new(_part, Standing.Best, Standing.Prices.OfLink, _relaxation.Charges, _relaxation.Offered);

    /// <summary>
    /// Runs the search, pausing with the name of its phase after each round, until nothing is left to try.
    /// </summary>
    public IEnumerable<string> Rounds()
    {
        // After a small change, a plan that is mended in place often does, and the old prices often prove it.
        Improvement? improvement = null;
        if (_carried is not null && !IsRetimed)
        {
            improvement = Improve(_carried);
            IsRetimed = improvement.Round(_precision.Of(Standing.Gap));
            yield return "improve";
        }

        for (var round = 1; Relax() && Standing.GapOf(_relaxation.Modest) > 0.3 * _gap; round++)
        {
            if (round % 5 == 2 && _part.LinkCount > HugeLinks && LayOut(passes: 1) is { } early)
                Improve(early).Round(_precision.Of(Standing.Gap));
            yield return "relax";
        }

        if (_carried is not null)
            yield return "relax";
        if (LayOut(passes: 4) is not { } layout)
            yield break;
        yield return "lay out";

        // A retiming about quarters a layout's gap. A plan that is further off than that is not worth mending.
        if (_carried is null || Standing.Gap > Standing.GapOf(layout.Traffic) / 3)
            improvement = Improve(layout);
        else
            (improvement ??= Improve(_carried)).Offer(_relaxation.Traffic);
        foreach (var phase in CloseGap(improvement))
            yield return phase;
    }

    private IEnumerable<string> CloseGap(Improvement improvement)
    {
        var exact = new ExactBound(_part, Standing, _random, _control);
        var (pace, narrowest) = (double.PositiveInfinity, Standing.Gap);
        for (var idle = 0; idle < MaxIdleRounds; idle++)
        {
            if (Standing.Gap < 0.999 * narrowest)
                (idle, narrowest) = (0, Standing.Gap);
            var (before, stalled) = (Standing.Gap, improvement.Stalls > 0);
            if (!improvement.Round(_precision.Of(before / 3) / (stalled ? 10 : 1)))
                yield break;
            IsRetimed = true;
            yield return "improve";

            // Once the plan creeps, the bound is the likelier one to be off.
            stalled = improvement.Stalls > 0;
            pace = double.IsFinite(pace) ? (pace + before - Standing.Gap) / 2 : before - Standing.Gap;
            if (!stalled && pace > 0.05 * (Standing.Gap - _gap))
                continue;
            if (!_fullyRelaxed)
            {
                Relax();
                yield return "relax";
            }

            if ((_fullyRelaxed || stalled) && exact.IsDue())
            {
                var (heaviest, cheapest) = exact.Try(improvement.Last!.LinkPrices, caution: stalled ? 0 : 0.7);
                improvement.Suggest(heaviest, cheapest, _precision.Of(0));
                yield return "prove";
            }
        }
    }

    /// <returns>Whether another round could find more.</returns>
    private bool Relax()
    {
        var precision = _precision.Of(0);
        if (_relaxation.Solve(precision) is not { } prices)
            return false;
        Standing.Consider(prices);
        _fullyRelaxed = !_relaxation.Extend(Standing.Cheapest, 2 * precision);
        return !_fullyRelaxed;
    }

    private Allocation? LayOut(int passes)
    {
        var traffic = _relaxation.Traffic;
        var graph = new ModeGraph(_part, traffic.LoadedRadioLinks());
        var layout = new Layout(_part, graph, traffic.Loads, _relaxation.Airtime, _control);
        if (layout.Best(Standing.Prices.OfLink, passes) is not { } pieces)
            return null;
        var allocation =
            new Allocation(_part, Standing.Goal, traffic, new Timetable(_part, graph, pieces).Fitted().Pieces);
        Standing.Consider(allocation);
        return allocation;
    }

    private Improvement Improve(Allocation start)
    {
        var routing = new Routing(_part, start.Traffic);
        IEnumerable<Piece> pieces = start.Pieces;
        if (!start.MeetsFloors)
        {
            // Followed by the order of a plan that meets the floors, the new order is sure to have room for them.
            routing.Offer(Standing.Best.Traffic);
            pieces =
                pieces.Concat(Standing.Best.Pieces.Select(piece => piece with { Start = 1 + piece.Start, Length = 0 }));
        }

        return new(_part, Standing, routing, pieces, _gap, _random, _control);
    }
}
