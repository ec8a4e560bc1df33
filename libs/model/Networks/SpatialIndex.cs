using System.Collections.Immutable;

namespace Mesh.Model;

/// <summary>
/// Finds the nodes near a place: a k-d tree, which unlike a grid suits any radius and any stray position. The tree is
/// implicit: the middle of each stretch of the arrays splits that stretch.
/// </summary>
public sealed class SpatialIndex
{
    private const int LeafSize = 8;

    private readonly int[] _nodes;
    private readonly Place[] _places;
    private readonly byte[] _axes;

    /// <summary>Indexes the nodes that have a place.</summary>
    public SpatialIndex(ImmutableArray<NetworkNode> nodes)
    {
        _nodes = [.. Enumerable.Range(0, nodes.Length).Where(node => nodes[node].Place is not null)];
        _axes = new byte[_nodes.Length];
        var places = nodes.Select(node => node.Place.GetValueOrDefault()).ToArray();
        Split(places, new double[_nodes.Length], 0, _nodes.Length);
        _places = [.. _nodes.Select(node => places[node])];
    }

    /// <summary>Replaces the content of <paramref name="found"/> by the nodes within a range, ascending.</summary>
    public void FindWithin(Place centre, double meters, List<int> found)
    {
        found.Clear();
        Search(centre, Place.Inclusive(meters), found, 0, _nodes.Length);
        found.Sort();
    }

    private void Split(Place[] places, double[] keys, int from, int to)
    {
        if (to - from <= LeafSize)
            return;

        var axis = WidestAxis(places, from, to);
        for (var i = from; i < to; i++)
            keys[i] = places[_nodes[i]].Along(axis);
        Array.Sort(keys, _nodes, from, to - from);
        var middle = (from + to) / 2;
        _axes[middle] = axis;
        Split(places, keys, from, middle);
        Split(places, keys, middle + 1, to);
    }

    private byte WidestAxis(Place[] places, int from, int to)
    {
        (byte Axis, double Width) widest = (0, 0);
        for (byte axis = 0; axis < 3; axis++)
        {
            double low = double.PositiveInfinity, high = double.NegativeInfinity;
            for (var i = from; i < to; i++)
            {
                low = Math.Min(low, places[_nodes[i]].Along(axis));
                high = Math.Max(high, places[_nodes[i]].Along(axis));
            }

            if (high - low > widest.Width)
                widest = (axis, high - low);
        }

        return widest.Axis;
    }

    private void Search(Place centre, double meters, List<int> found, int from, int to)
    {
        if (to - from > LeafSize)
        {
            var middle = (from + to) / 2;
            var offset = centre.Along(_axes[middle]) - _places[middle].Along(_axes[middle]);
            if (offset <= meters)
                Search(centre, meters, found, from, middle);
            if (-offset <= meters)
                Search(centre, meters, found, middle + 1, to);
            (from, to) = (middle, middle + 1);
        }

        for (var i = from; i < to; i++)
        {
            if (centre.DistanceTo(_places[i]) <= meters)
                found.Add(_nodes[i]);
        }
    }
}
