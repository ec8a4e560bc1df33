using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.Optimization;

/// <summary>
/// Grows cliques to maximal over all links, which is how links that carry nothing yet get their prices.
/// </summary>
public sealed class CliqueCompletion(ConflictGraph conflicts, SolveControl control)
{
    /// <summary>The words of rows that may be read after the time limit. Cliques then stay as they are.</summary>
    private const int OvertimeWords = 10_000_000;

    private readonly Overtime _overtime = new(control, OvertimeWords);
    private readonly ulong[] _common = new ulong[Bits.WordsFor(conflicts.Count)];
    private readonly List<long> _ranked = [];
    private readonly List<int> _clique = [];

    /// <summary>
    /// A maximal clique, ascending, with each of some radio links that conflicts with all taken before it.
    /// </summary>
    public int[] Around(IEnumerable<int> links)
    {
        _clique.Clear();
        Array.Fill(_common, ulong.MaxValue);
        foreach (var link in links)
            Take(link);

        // Those with the most neighbours among the candidates go first, which makes the clique large.
        _ranked.Clear();
        foreach (var link in Bits.Members(_common))
        {
            if (!MayRead())
                break;
            _ranked.Add((long)-conflicts.CountAmong(link, _common) << 32 | (uint)link);
        }

        _ranked.Sort();
        foreach (var entry in _ranked)
            Take((int)entry);
        _clique.Sort();
        return [.. _clique];
    }

    private bool MayRead()
    {
        _overtime.Spend(_common.Length);
        return !_overtime.IsSpent;
    }

    private void Take(int link)
    {
        if (!Bits.Contains(_common, link) || _clique.Count > 0 && !MayRead())
            return;
        _clique.Add(link);
        conflicts.KeepNeighbours(link, _common);
    }
}
