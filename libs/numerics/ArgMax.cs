using System.Numerics.Tensors;

namespace Mesh.Numerics;

/// <summary>
/// Takes the greatest of some rising values, one after another; of equals, the first. The maximum of each block is
/// kept, so raising costs one comparison and taking two short scans.
/// </summary>
public sealed class ArgMax
{
    private const int Block = 256;

    private readonly float[] _values, _ofBlock;

    /// <param name="values">Finite. They are changed in place.</param>
    public ArgMax(float[] values) =>
        (_values, _ofBlock) = (values, [.. values.Chunk(Block).Select(block => TensorPrimitives.Max<float>(block))]);

    /// <param name="amount">Not negative. An item that was taken stays so.</param>
    public void Raise(int item, float amount)
    {
        if ((_values[item] += amount) > _ofBlock[item / Block])
            _ofBlock[item / Block] = _values[item];
    }

    public int Take()
    {
        var first = TensorPrimitives.IndexOfMax<float>(_ofBlock) * Block;
        var block = _values.AsSpan(first, Math.Min(Block, _values.Length - first));
        var place = TensorPrimitives.IndexOfMax<float>(block);
        block[place] = float.NegativeInfinity;
        _ofBlock[first / Block] = TensorPrimitives.Max<float>(block);
        return first + place;
    }
}
