using Mesh.Model;
using Mesh.Optimization;

namespace Mesh.Scheduler.Planning;

/// <summary>Puts a plan on whole slots, and solves for the rates that those slots really carry.</summary>
internal sealed class SlottedFrame
{
    public const int MaxSlots = 100_000;

    private const int MaxPasses = 5, SlotsPerColour = 4;

    /// <summary>A link that needs nothing is still given slots if the plan has this many for it.</summary>
    private const double LeastWantedSlots = 0.3;

    /// <summary>Shares of its planned load past which a link opens no window, and takes no slot.</summary>
    private const double NearlyFilled = 0.97, MaxFilled = 3;

    /// <summary>The <see cref="SlotGrid.Work"/> of filling after the time limit: about a tenth of a second.</summary>
    private const long OvertimeWords = 300_000_000;

    private readonly Part _part;
    private readonly Objective _objective;
    private readonly Traffic _traffic;
    private readonly ModeGraph _graph;

    /// <summary>
    /// What each link must carry: the minimum rates, and a trace for each flow that may not go empty.
    /// </summary>
    private readonly double[] _needs;

    public SlottedFrame(Part part, Objective objective, Traffic traffic)
    {
        (_part, _objective, _traffic, _graph) = (part, objective, traffic, new(part, traffic.LoadedRadioLinks()));
        _needs = new Traffic(part, [.. traffic.Paths.Zip(part.Utilities, (paths, utility) => utility.MinRate > 0
            ? Array.ConvertAll(
                paths, path => path with { Rate = utility.MinRate * path.Rate / paths.Sum(own => own.Rate) })
            : [paths.MaxBy(path => path.Rate)! with { Rate = utility.Alpha > 0 ? double.Epsilon : 0 }])]).Loads;
    }

    /// <summary>
    /// A number of slots at which, as at any greater one, a frame that starts empty gives each flow a slot.
    /// </summary>
    public int Colours()
    {
        // First fit needs at most one slot more than a link has neighbours.
        var slots = 1 + _graph.Links.Select((_, link) => _graph.LinkNeighbours[link].Length).DefaultIfEmpty().Max();
        var grid = new SlotGrid(_part, _graph, slots);
        foreach (var link in Neediest())
            grid.Grow(link, 1);
        return (int)Math.Round(slots * grid.Pieces().Select(piece => piece.End).DefaultIfEmpty(1.0 / slots).Max());
    }

    /// <summary>Whether so many slots are few enough for colouring to do better than rounding.</summary>
    public bool AreFew(int slots) => slots <= SlotsPerColour * Colours();

    /// <summary>Null if some flow would get nothing, or less than its minimum.</summary>
    /// <param name="start">A schedule to round; with none, slots are handed out one by one.</param>
    public Allocation? Make(int slots, Piece[] start, double gap, SolveControl control)
    {
        var grid = new SlotGrid(_part, _graph, slots);
        grid.Round(start);
        foreach (var link in Neediest())
        {
            while (!grid.Carries(link, _needs[link]))
            {
                control.Cancelled.ThrowIfCancellationRequested();
                var lacking = slots * (_needs[link] - grid.Capacities[link]) / _part.Capacity[link];
                if (!grid.Grow(link, (int)Math.Clamp(lacking, 1, slots)) && !grid.Seize(link, _needs))
                    return null;
            }
        }

        // Rounding leaves some links a slot too many. Each pass finds out which, and hands those slots on.
        Allocation? best = null;
        var loads = _traffic.Loads;
        for (var pass = 0; pass < MaxPasses && (best is null || !control.ShouldStop()); pass++)
        {
            grid.Trim([.. loads.Zip(_needs, Math.Max)]);
            Fill(grid, slots, control);
            var plan = Carry(grid.Pieces(), gap, control);
            if (best is { MeetsMinRates: true } && _objective.Gap(best.Traffic.Rates, plan.Value) < gap / 10)
                break;
            (best, loads) = (plan.OrBetter(best), plan.Traffic.Loads);
        }

        return best!.MeetsMinRates ? best : null;
    }

    private IEnumerable<int> Neediest() => _graph.Links.Index()
        .Where(link => _needs[link.Item] > 0).OrderByDescending(link => _graph.LinkNeighbours[link.Index].Length)
            .Select(link => link.Item);

    /// <summary>Free slots go to the link that is furthest below its share of the plan.</summary>
    private void Fill(SlotGrid grid, int slots, SolveControl control)
    {
        var wanting = new PriorityQueue<int, double>(_graph.Links
            .Where(link => _needs[link] > 0 || Wanted(link) > LeastWantedSlots).Select(link => (link, Filled(link))));
        var overtime = new Overtime(control, OvertimeWords);
        while (!overtime.IsSpent && wanting.TryDequeue(out var link, out var filled) && filled < MaxFilled)
        {
            var before = grid.Work;
            if (grid.Grow(link, 1 + (int)(Wanted(link) / 100), filled < NearlyFilled || Wanted(link) < 10))
                wanting.Enqueue(link, Filled(link));
            overtime.Spend(grid.Work - before);
        }

        double Wanted(int link) => slots * _traffic.Loads[link] / _part.Capacity[link];
        double Filled(int link) => grid.Capacities[link] / _traffic.Loads[link];
    }

    private Allocation Carry(Piece[] pieces, double gap, SolveControl control)
    {
        var capacities = _part.Capacities(pieces);
        var open = new Traffic(_part, [.. _traffic.Paths.Select(paths =>
            Array.FindAll(paths, path => path.Links.All(link => capacities[link] > 0)) is [_, ..] kept
                ? kept
                : paths)]);
        var scaled = new Allocation(_part, _objective, open, pieces);
        if (control.ShouldStop())
            return scaled;

        // A link with no slot gets a trace of capacity here, since a program needs an interior.
        double[] limits = [.. capacities.Zip(_part.Capacity, (given, full) => Math.Max(given, 1e-8 * full))];
        var routes = new RoutingProgram(_part, _objective, new(_part, open.FittedTo(limits)), gap, limits);
        var precision = new Precision(_part, _objective, gap).Of(0);
        return routes.Program.Solve(new(precision, 1e-9), control.ShouldStop) is { WasInterrupted: false } solution
            ? scaled.OrBetter(
                new(_part, _objective, routes.Traffic(solution, _objective.HasMinRates ? 0 : 1e-4), pieces))
            : scaled;
    }
}
