using System.Runtime.InteropServices;
using Mesh.Model;

namespace Mesh.Scheduler.Planning;

/// <summary>A stretch of the frame in which a mode is on.</summary>
internal readonly record struct Piece(Mode Mode, double Start, double Length)
{
    public double End => Start + Length;
}

/// <summary>
/// A schedule as an order: of any two pieces that conflict, one comes first. Any lengths fit the frame as long as no
/// chain of pieces, each before the next, is longer than 1. That is a convex set, and a local one: unlike a list of
/// time slices, it lets distant regions move their windows independently.
/// </summary>
internal sealed class Timetable
{
    private readonly Part _part;

    /// <param name="pieces">Their starts give the order; of equal starts, the one listed first comes first.</param>
    /// <param name="isReduced">Whether to leave out what follows from the rest, which only a program needs.</param>
    public Timetable(Part part, ModeGraph graph, IEnumerable<Piece> pieces, bool isReduced = true)
    {
        _part = part;
        List<Piece> kept = [];
        List<int> starts = [0], before = [], near = [];
        var latest = new int[graph.Modes.Length];
        Array.Fill(latest, -1);
        foreach (var piece in pieces.OrderBy(piece => piece.Start))
        {
            var vertex = graph.VertexOf(piece.Mode);
            near.Clear();
            foreach (var neighbour in graph.Neighbours[vertex])
            {
                if (latest[neighbour] > latest[vertex])
                    near.Add(latest[neighbour]);
            }

            if (near.Count == 0 && latest[vertex] >= 0)
            {
                kept[latest[vertex]] =
                    kept[latest[vertex]] with { Length = kept[latest[vertex]].Length + piece.Length };
                continue;
            }

            if (isReduced)
                AddDirect(CollectionsMarshal.AsSpan(near), CollectionsMarshal.AsSpan(kept), before);
            else
                before.AddRange(near);
            starts.Add(before.Count);
            latest[vertex] = kept.Count;
            kept.Add(piece);
        }

        (Pieces, Before) = ([.. kept], new([.. starts], [.. before]));
    }

    private Timetable(Part part, Piece[] pieces, IndexLists before) => (_part, Pieces, Before) = (part, pieces, before);

    /// <summary>Each after all that must come before it.</summary>
    public Piece[] Pieces { get; }

    /// <summary>
    /// For each piece, those that must end before it starts, less the ones that follow from the others.
    /// </summary>
    public IndexLists Before { get; }

    /// <summary>
    /// The same order with about these lengths, each piece as early as it can be. A piece shrinks or grows by the
    /// longest chain through it, so the result always fits, and a crowded spot costs nothing elsewhere.
    /// </summary>
    public Timetable Fitted(double[] lengths)
    {
        var (lead, trail) = (Leads(lengths), Trails(lengths));
        var fitted = new double[lengths.Length];
        for (var piece = 0; piece < fitted.Length; piece++)
        {
            fitted[piece] = lengths[piece] > 0
                ? lengths[piece] / (lead[piece] + lengths[piece] + trail[piece]) * (1 - 1e-13)
                : 0;
        }
        var starts = Leads(fitted);
        return new(
            _part, [.. Pieces.Select((piece, index) => new Piece(piece.Mode, starts[index], fitted[index]))], Before);
    }

    public Timetable Fitted() => Fitted(Array.ConvertAll(Pieces, piece => piece.Length));

    /// <summary>For each piece, the longest chain before it.</summary>
    public double[] Leads(double[] lengths)
    {
        var lead = new double[lengths.Length];
        for (var piece = 0; piece < lead.Length; piece++)
        {
            foreach (var earlier in Before[piece])
                lead[piece] = Math.Max(lead[piece], lead[earlier] + lengths[earlier]);
        }

        return lead;
    }

    /// <summary>For each piece, the longest chain after it.</summary>
    public double[] Trails(double[] lengths)
    {
        var trail = new double[lengths.Length];
        for (var piece = trail.Length - 1; piece >= 0; piece--)
        {
            foreach (var earlier in Before[piece])
                trail[earlier] = Math.Max(trail[earlier], trail[piece] + lengths[piece]);
        }

        return trail;
    }

    /// <summary>Of some earlier pieces, those that no later one among them already has to wait for.</summary>
    private void AddDirect(Span<int> earlier, ReadOnlySpan<Piece> pieces, List<int> direct)
    {
        earlier.Sort();
        for (var candidate = earlier.Length - 1; candidate >= 0; candidate--)
        {
            var (mode, later) = (pieces[earlier[candidate]].Mode, candidate + 1);
            while (later < earlier.Length && !_part.Modes.Conflict(mode, pieces[earlier[later]].Mode))
                later++;
            if (later == earlier.Length)
                direct.Add(earlier[candidate]);
        }
    }
}
