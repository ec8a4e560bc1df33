using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.Scheduler.Planning;

/// <summary>The search for one goal on one part: relax, lay out, improve, prove.</summary>
internal sealed class PartSearch
{
    /// <summary>
    /// A part this small is solved to the last digit, which costs next to nothing and gives round numbers.
    /// </summary>
    private const int TinyLinks = 64;

    /// <summary>A part this large may run out of time while relaxing, so it lays out a plan on the way.</summary>
    private const int HugeLinks = 10_000;

    private const int MaxStalls = 12;

    private readonly Part _part;
    private readonly double _gap;
    private readonly SolveControl _control;
    private readonly SeededRandom _random;
    private readonly CliqueRelaxation _relaxation;
    private bool _fullyRelaxed;

    /// <param name="start">A plan that meets the goal's floors; may be null if there are none.</param>
    public PartSearch(Part part, Goal goal, Allocation? start, SolveSettings settings, SolveControl control)
    {
        (_part, _gap, _control, _random) = (part, settings.Gap, control, new(settings.Seed));
        Standing = new(part, goal, start, control);
        _relaxation = new(part, goal, Standing.Best.Traffic, _gap, control);
    }

    public Standing Standing { get; }

    /// <summary>
    /// Whether the plan has been through one retiming. Until then it leaves capacity idle, whatever its gap.
    /// </summary>
    public bool IsRetimed { get; private set; }

    /// <summary>
    /// Runs the search, pausing with the name of its phase after each round, until nothing is left to try.
    /// </summary>
    public IEnumerable<string> Rounds()
    {
        for (var round = 1; Relax() && Standing.GapOf(_relaxation.Modest) > 0.3 * _gap; round++)
        {
            if (round % 4 == 0 && _part.LinkCount > HugeLinks)
                LayOut(passes: 1);
            yield return "relax";
        }

        if (LayOut(passes: 4) is not { } layout)
            yield break;
        yield return "lay out";

        var improvement = Improve(layout);
        var exact = new ExactBound(_part, Standing, _random, _control);
        double before = Standing.Gap, pace = double.PositiveInfinity;
        for (; improvement.Stalls <= MaxStalls && improvement.Round(
            _gap, Precision(before / 3) / (improvement.Stalls > 0 ? 10 : 1)); before = Standing.Gap)
        {
            IsRetimed = true;
            yield return "improve";

            // Once the plan creeps, the bound is the likelier one to be off.
            pace = double.IsFinite(pace) ? (pace + before - Standing.Gap) / 2 : before - Standing.Gap;
            if (improvement.Stalls == 0 && pace > 0.05 * (Standing.Gap - _gap))
                continue;
            if (!_fullyRelaxed)
            {
                Relax();
                yield return "relax";
            }

            if ((_fullyRelaxed || improvement.Stalls > 0) && exact.IsDue())
            {
                var caution = improvement.Stalls > 0 ? 0 : 0.7;
                var (heaviest, cheapest) = exact.Try(improvement.Last!.LinkPrices, caution);
                improvement.Suggest(heaviest, cheapest, Precision(0));
                yield return "prove";
            }
        }
    }

    /// <summary>How closely to solve a program while the plan is still some gap away.</summary>
    private double Precision(double away)
    {
        var precision = Standing.Goal.Precision(Math.Max(_gap, Math.Min(away, 0.03))) / 15;
        return Math.Clamp(precision, 1e-10, _part.LinkCount <= TinyLinks ? 1e-9 : 1e-2);
    }

    /// <returns>Whether another round could find more.</returns>
    private bool Relax()
    {
        var precision = Precision(0);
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
        var allocation = new Allocation(Standing.Goal, traffic, new Timetable(_part, graph, pieces).Fitted());
        Standing.Consider(allocation);
        return allocation;
    }

    private Improvement Improve(Allocation layout)
    {
        var routing = new Routing(_part, layout.Traffic);
        IEnumerable<Piece> pieces = layout.Timetable.Pieces;
        if (!layout.MeetsFloors)
        {
            // Followed by the order of a plan that meets the floors, the new order is sure to have room for them.
            var safe = Standing.Best;
            routing.Offer(safe.Traffic);
            pieces = pieces.Concat(
                safe.Timetable.Pieces.Select(piece => piece with { Start = 1 + piece.Start, Length = 0 }));
        }

        return new(_part, Standing, routing, pieces, _random, _control);
    }
}
