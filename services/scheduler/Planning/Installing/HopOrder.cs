using Mesh.Model;

namespace Mesh.Scheduler.Planning;

/// <summary>
/// Reorders a slotted frame so that packets wait less between hops. A <i>block</i> is a stretch in which no window
/// opens or closes; blocks can go in any order without changing a rate.
/// </summary>
internal sealed class HopOrder
{
    /// <summary>About how many steps the search may take.</summary>
    private const int Effort = 2_000_000;

    /// <summary>A frame stays as it is if its blocks list more modes than this, or than that once time is up.</summary>
    private const int MaxListed = 30_000_000, MaxListedLate = Effort;

    private readonly int _slots;
    private readonly List<(int Length, List<Mode> Modes)> _blocks = [];
    private readonly int[][] _paths;
    private readonly List<(int Start, int End)>[] _windows;

    /// <param name="borders">The slots at which a window opens or closes, ascending.</param>
    private HopOrder(Part part, Allocation plan, int slots, int[] borders)
    {
        _slots = slots;
        _blocks.AddRange(borders.Zip(borders.Skip(1), (start, end) => (end - start, new List<Mode>())));
        foreach (var piece in plan.Pieces.Where(piece => plan.Traffic.Loads[piece.Mode.Link] > 0))
        {
            for (var (block, end) = BlocksOf(piece, slots, borders); block < end; block++)
                _blocks[block].Modes.Add(piece.Mode);
        }

        _paths = [.. plan.Traffic.Paths.SelectMany(paths => paths).Where(path => path.Rate > 0)
            .Select(path => Array.FindAll(path.Links, link => !part.Wired[link])).Where(hops => hops.Length > 1)];
        _windows = [.. part.Wired.Select(_ => new List<(int, int)>())];
    }

    public static Piece[] Arrange(Part part, Allocation plan, int slots, SolveControl control)
    {
        int[] borders = [.. plan.Pieces.SelectMany(piece => new[] { piece.Start, piece.End })
            .Select(time => Slot(time, slots)).Distinct().Order()];
        var listed = plan.Pieces.Select(piece => BlocksOf(piece, slots, borders)).Sum(own => (long)own.End - own.First);
        if (listed > (control.ShouldStop() ? MaxListedLate : MaxListed))
            return plan.Pieces;
        var search = new HopOrder(part, plan, slots, borders);
        return search._paths.Length == 0 ? plan.Pieces : search.Pieces(search.BestOrder(control));
    }

    private static int Slot(double time, int slots) => (int)Math.Round(time * slots);

    private static (int First, int End) BlocksOf(Piece piece, int slots, int[] borders) =>
        (Array.BinarySearch(borders, Slot(piece.Start, slots)), Array.BinarySearch(borders, Slot(piece.End, slots)));

    private List<int> BestOrder(SolveControl control)
    {
        List<int> given = [.. Enumerable.Range(0, _blocks.Count)];
        var depths = _paths.SelectMany(hops => hops.Index()).GroupBy(hop => hop.Item).ToDictionary(link =>
            link.Key, link => link.Min(hop => hop.Index));
        List<int> byDepth = [.. given.OrderBy(block =>
            _blocks[block].Modes.Select(mode => depths.GetValueOrDefault(mode.Link)).DefaultIfEmpty().Min())];
        var best = new[] { given, [.. Enumerable.Reverse(given)], byDepth }.MinBy(Delay)!;

        var tries =
            Effort / (_windows.Length + _paths.Sum(hops => hops.Length) + _blocks.Sum(block => block.Modes.Count));
        for (var (least, before) = (Delay(best), double.PositiveInfinity); least < before;)
        {
            before = least;
            for (var move = 0; move < best.Count * best.Count && tries-- > 0 && !control.ShouldStop(); move++)
            {
                var (from, to) = Math.DivRem(move, best.Count);
                List<int> moved = [.. best];
                moved.RemoveAt(from);
                moved.Insert(to, best[from]);
                if (Delay(moved) is var delay && delay < least)
                    (best, least) = (moved, delay);
            }
        }

        return best;
    }

    /// <summary>The slots that a packet takes from the end of a path's first window, summed over the paths.</summary>
    private double Delay(List<int> order)
    {
        foreach (var windows in _windows)
            windows.Clear();
        var time = 0;
        foreach (var (length, modes) in order.Select(block => _blocks[block]))
        {
            foreach (var windows in modes.Select(mode => _windows[mode.Link]))
            {
                if (windows is [.., var last] && last.End == time)
                    windows[^1] = (last.Start, time + length);
                else
                    windows.Add((time, time + length));
            }

            time += length;
        }

        // A window more counts as a quarter of a frame, so that the frame is not cut up for nothing.
        var delay = _windows.Sum(windows => windows.Count) * _slots / 4.0;
        foreach (var hops in _paths)
        {
            var ready = _windows[hops[0]][0].End;
            foreach (var windows in hops.Skip(1).Select(hop => _windows[hop]))
            {
                var next = windows.FindIndex(window => window.End > ready);
                var sent = next < 0 ? windows[0].Start : Math.Max(ready, windows[next].Start);
                (delay, ready) = (delay + sent + 1 - ready + (next < 0 ? _slots : 0), sent + 1);
            }
        }

        return delay;
    }

    private Piece[] Pieces(List<int> order)
    {
        var runs = new List<(Mode Mode, int Start, int End)>();
        var (latest, time) = (new Dictionary<Mode, int>(), 0);
        foreach (var (length, modes) in order.Select(block => _blocks[block]))
        {
            foreach (var mode in modes)
            {
                if (!latest.TryGetValue(mode, out var run) || runs[run].End != time)
                {
                    latest[mode] = run = runs.Count;
                    runs.Add((mode, time, time));
                }

                runs[run] = runs[run] with { End = time + length };
            }

            time += length;
        }

        return [.. runs.Select(run =>
            new Piece(run.Mode, (double)run.Start / _slots, (double)(run.End - run.Start) / _slots))];
    }
}
