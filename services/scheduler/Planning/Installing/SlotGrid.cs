using Mesh.Numerics;

namespace Mesh.Scheduler.Planning;

/// <summary>
/// A frame of equal slots: for each mode, the slots in which it is on. No change lets two modes collide.
/// </summary>
internal sealed class SlotGrid(Part part, ModeGraph graph, int slots)
{
    /// <summary>Of a window that adjoins another of its link, beside one that does not.</summary>
    private const double AdjoiningMerit = 1.001;

    /// <summary>Turning to another mode costs as much as reading this many words.</summary>
    private const int WordsPerCall = 16;

    // A mode that has never been on has no words.
    private readonly ulong[][] _on = [.. graph.Modes.Select(_ => Array.Empty<ulong>())];
    private readonly ulong[] _taken = new ulong[Bits.WordsFor(slots)];

    /// <summary>The Mbit/s that each link can carry.</summary>
    public double[] Capacities { get; } = part.Capacities([]);

    /// <summary>About how many words of slots have been read.</summary>
    public long Work { get; private set; }

    /// <summary>Moves each border of a valid schedule to the nearest slot border, which keeps their order.</summary>
    public void Round(IEnumerable<Piece> pieces)
    {
        foreach (var piece in pieces.Where(piece => graph.Has(piece.Mode.Link)))
            Open(graph.VertexOf(piece.Mode), (int)(piece.Start * slots + 0.5), (int)(piece.End * slots + 0.5));
    }

    /// <summary>Gives a link a run of free slots, next to one of its windows if it can.</summary>
    /// <returns>False if there is no free slot.</returns>
    public bool Grow(int link, int most, bool mayOpenWindow = true)
    {
        (int Vertex, int Slot, double Merit) best = (0, 0, 0);
        for (var (vertex, end) = graph.VerticesOf(link); vertex < end; vertex++)
        {
            FindTaken(vertex);
            var (slot, merit) = FirstAdjoining(vertex) is { } adjoining
                ? (adjoining, AdjoiningMerit)
                : (Bits.Next(_taken, 0, isMember: false), mayOpenWindow ? 1 : 0);
            if (slot < slots && PerSlot(vertex) * merit > best.Merit)
                best = (vertex, slot, PerSlot(vertex) * merit);
        }

        if (best.Merit == 0)
            return false;
        if (best.Vertex != graph.VerticesOf(link).End - 1)
            FindTaken(best.Vertex);
        var freeUntil = Math.Min(slots, Bits.Next(_taken, best.Slot, isMember: true));
        Open(best.Vertex, best.Slot, Math.Min(freeUntil, best.Slot + most));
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
            Close(other, best.Slot);
        Open(best.Vertex, best.Slot, best.Slot + 1);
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
                Close(vertex, slot);
            }
        }
    }

    public bool Carries(int link, double load) => Covers(Capacities[link], load, graph.VerticesOf(link).First);

    public Piece[] Pieces() => [.. graph.Modes.SelectMany((mode, vertex) =>
        Runs(vertex).Select(run => new Piece(mode, (double)run.First / slots, (double)run.Count / slots)))];

    private List<(int First, int Count)> Runs(int vertex)
    {
        var runs = new List<(int First, int Count)>();
        var on = _on[vertex];
        for (var end = 0; Bits.Next(on, end, isMember: true) is var first && first < on.Length << 6;)
        {
            end = Bits.Next(on, first, isMember: false);
            runs.Add((first, end - first));
        }

        return runs;
    }

    /// <summary>Rounding must neither turn nothing into something, nor just enough into too little.</summary>
    private bool Covers(double capacity, double load, int vertex) =>
        load == 0 || capacity > 1e-6 * PerSlot(vertex) && capacity >= load * (1 - 1e-8);

    private double PerSlot(int vertex) => part.Modes.Capacity(graph.Modes[vertex]) / slots;

    private void Open(int vertex, int first, int end)
    {
        if (_on[vertex].Length == 0)
            _on[vertex] = new ulong[_taken.Length];
        Capacities[graph.Modes[vertex].Link] += Bits.AddRun(_on[vertex], first, end) * PerSlot(vertex);
    }

    private void Close(int vertex, int slot)
    {
        if (_on[vertex].Length == 0 || !Bits.Contains(_on[vertex], slot))
            return;
        Bits.Remove(_on[vertex], slot);
        Capacities[graph.Modes[vertex].Link] -= PerSlot(vertex);
    }

    /// <summary>Finds the slots in which a mode, or one that conflicts with it, is on.</summary>
    private void FindTaken(int vertex)
    {
        Array.Clear(_taken);
        _on[vertex].CopyTo(_taken, 0);
        foreach (var other in graph.Neighbours[vertex])
        {
            if (_on[other].Length > 0)
                Bits.Unite(_taken, _on[other]);
            Work += WordsPerCall + _on[other].Length;
        }
    }

    /// <summary>The first slot beside one of a mode's windows that is not taken.</summary>
    private int? FirstAdjoining(int vertex)
    {
        foreach (var (first, count) in Runs(vertex))
        {
            if (first > 0 && !Bits.Contains(_taken, first - 1))
                return first - 1;
            if (first + count < slots && !Bits.Contains(_taken, first + count))
                return first + count;
        }

        return null;
    }
}
