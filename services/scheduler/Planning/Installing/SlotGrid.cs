using Mesh.Numerics;

namespace Mesh.Scheduler.Planning;

/// <summary>
/// A frame of equal slots: for each mode, the slots in which it is on. No change lets two modes collide.
/// </summary>
internal sealed class SlotGrid(Part part, ModeGraph graph, int slots)
{
    private readonly ulong[][] _on = [.. graph.Modes.Select(_ => new ulong[Bits.WordsFor(slots)])];
    private readonly ulong[] _free = new ulong[Bits.WordsFor(slots)];

    /// <summary>The Mbit/s that each link can carry.</summary>
    public double[] Capacities { get; } = part.Capacities([]);

    /// <summary>Moves each border of a valid schedule to the nearest slot border, which keeps their order.</summary>
    public void Round(IEnumerable<Piece> pieces)
    {
        foreach (var piece in pieces.Where(piece => graph.Has(piece.Mode.Link)))
        {
            var vertex = graph.VertexOf(piece.Mode);
            for (var slot = (int)(piece.Start * slots + 0.5); slot < (int)(piece.End * slots + 0.5); slot++)
                Set(vertex, slot, on: true);
        }
    }

    /// <summary>Gives a link a run of free slots, next to one of its windows if it can.</summary>
    /// <returns>False if there is no free slot.</returns>
    public bool Grow(int link, int most, bool mayOpenWindow = true)
    {
        (int Vertex, int Slot, double Merit) best = (0, 0, 0);
        for (var (vertex, end) = graph.VerticesOf(link); vertex < end; vertex++)
        {
            FindFree(vertex);
            foreach (var slot in Bits.Members(_free))
            {
                var adjoins = slot > 0 && Bits.Contains(_on[vertex], slot - 1)
                    || slot + 1 < slots && Bits.Contains(_on[vertex], slot + 1);
                if (slot < slots && PerSlot(vertex) * (adjoins ? 1.001 : mayOpenWindow ? 1 : 0) is var merit
                    && merit > best.Merit)
                {
                    best = (vertex, slot, merit);
                }

                if (adjoins)
                    break;
            }
        }

        if (best.Merit == 0)
            return false;
        FindFree(best.Vertex);
        for (var slot = best.Slot; slot < Math.Min(slots, best.Slot + most) && Bits.Contains(_free, slot); slot++)
            Set(best.Vertex, slot, on: true);
        return true;
    }

    /// <summary>Gives a link the slot that others miss least, taking none below its need.</summary>
    /// <returns>False if there is no such slot.</returns>
    public bool Seize(int link, double[] needs)
    {
        (int Vertex, int Slot, double Harm) best = (0, 0, double.PositiveInfinity);
        var harm = new double[slots];
        for (var (vertex, end) = graph.VerticesOf(link); vertex < end; vertex++)
        {
            Array.Clear(harm);
            foreach (var other in (int[])[vertex, .. graph.Neighbours[vertex]])
            {
                var loser = graph.Modes[other].Link;
                var spare = loser != link && Covers(Capacities[loser] - PerSlot(other), needs[loser], other);
                foreach (var slot in Bits.Members(_on[other]))
                    harm[slot] += spare ? PerSlot(other) / Capacities[loser] : double.PositiveInfinity;
            }

            if (harm.Min() is var least && least < best.Harm)
                best = (vertex, Array.IndexOf(harm, least), least);
        }

        if (double.IsInfinity(best.Harm))
            return false;
        foreach (var other in graph.Neighbours[best.Vertex])
            Set(other, best.Slot, on: false);
        Set(best.Vertex, best.Slot, on: true);
        return true;
    }

    /// <summary>Takes away every slot that a link can do without.</summary>
    public void Trim(double[] loads)
    {
        foreach (var (vertex, mode) in graph.Modes.Index())
        {
            var shortestFirst =
                Runs(vertex).OrderBy(run => run.Count).SelectMany(run => Enumerable.Range(run.First, run.Count));
            foreach (var slot in shortestFirst.TakeWhile(_ =>
                Covers(Capacities[mode.Link] - PerSlot(vertex), loads[mode.Link], vertex)))
            {
                Set(vertex, slot, on: false);
            }
        }
    }

    public bool Carries(int link, double load) => Covers(Capacities[link], load, graph.VerticesOf(link).First);

    public Piece[] Pieces() => [.. graph.Modes.SelectMany((mode, vertex) =>
        Runs(vertex).Select(run => new Piece(mode, (double)run.First / slots, (double)run.Count / slots)))];

    private List<(int First, int Count)> Runs(int vertex)
    {
        var runs = new List<(int First, int Count)>();
        foreach (var slot in Bits.Members(_on[vertex]))
        {
            if (runs is [.., var (first, count)] && first + count == slot)
                runs[^1] = (first, count + 1);
            else
                runs.Add((slot, 1));
        }

        return runs;
    }

    /// <summary>Rounding must neither turn nothing into something, nor just enough into too little.</summary>
    private bool Covers(double capacity, double load, int vertex) =>
        load == 0 || capacity > 1e-6 * PerSlot(vertex) && capacity >= load * (1 - 1e-8);

    private double PerSlot(int vertex) => part.Modes.Capacity(graph.Modes[vertex]) / slots;

    private void Set(int vertex, int slot, bool on)
    {
        if (Bits.Contains(_on[vertex], slot) == on)
            return;
        _on[vertex][slot >> 6] ^= 1UL << slot;
        Capacities[graph.Modes[vertex].Link] += on ? PerSlot(vertex) : -PerSlot(vertex);
    }

    private void FindFree(int vertex)
    {
        for (var word = 0; word < _free.Length; word++)
            _free[word] = ~_on[vertex][word];
        foreach (var other in graph.Neighbours[vertex])
        {
            for (var word = 0; word < _free.Length; word++)
                _free[word] &= ~_on[other][word];
        }
    }
}
