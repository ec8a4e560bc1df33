using System.Runtime.CompilerServices;

namespace Mesh.Numerics;

/// <summary>A set of <see cref="Bits"/> without the empty words at either end.</summary>
public readonly record struct BitBand(ulong[] Words, int FirstWord)
{
    public static BitBand Of(ReadOnlySpan<ulong> set)
    {
        var first = Math.Max(0, set.IndexOfAnyExcept(0UL));
        return new([.. set[first..(set.LastIndexOfAnyExcept(0UL) + 1)]], first);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool Contains(int item)
    {
        var word = (item >> 6) - FirstWord;
        return (uint)word < (uint)Words.Length && (Words[word] >> item & 1) != 0;
    }

    /// <summary>The members, ascending.</summary>
    public Bits.Enumerator GetEnumerator() => Bits.Members(Words, FirstWord << 6);
}
