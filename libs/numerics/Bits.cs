using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Mesh.Numerics;

/// <summary>
/// Sets of small integers as spans of 64-bit words. Whole-set operations use the widest vectors at hand.
/// </summary>
public static class Bits
{
    public static int WordsFor(int count) => (count + 63) >> 6;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static bool Contains(ReadOnlySpan<ulong> set, int item) => (set[item >> 6] >> item & 1) != 0;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Add(Span<ulong> set, int item) => set[item >> 6] |= 1UL << item;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Remove(Span<ulong> set, int item) => set[item >> 6] &= ~(1UL << item);

    /// <summary>Adds the items from one up to another, which is left out.</summary>
    /// <returns>How many were new.</returns>
    public static int AddRun(Span<ulong> set, int first, int end)
    {
        var added = 0;
        for (var item = first; item < end; item = (item | 63) + 1)
        {
            var run = ulong.MaxValue >> (64 - Math.Min(64, end - item)) << item;
            added += BitOperations.PopCount(run & ~set[item >> 6]);
            set[item >> 6] |= run;
        }

        return added;
    }

    /// <summary>The first item from one on that is a member, or is not; failing that, the set's capacity.</summary>
    public static int Next(ReadOnlySpan<ulong> set, int from, bool isMember)
    {
        var (word, skipped) = (from >> 6, isMember ? 0 : ulong.MaxValue);
        if (word < set.Length && (set[word] ^ skipped) >> from is not 0 and var rest)
            return from + BitOperations.TrailingZeroCount(rest);
        return word < set.Length && set[++word..].IndexOfAnyExcept(skipped) is >= 0 and var ahead
            ? ((word + ahead) << 6) + BitOperations.TrailingZeroCount(set[word + ahead] ^ skipped)
            : set.Length << 6;
    }

    /// <summary>The result may be one of the operands.</summary>
    public static void Intersect(ReadOnlySpan<ulong> a, ReadOnlySpan<ulong> b, Span<ulong> result) =>
        TensorPrimitives.BitwiseAnd(a, b, result);

    /// <summary>Adds the members of another set of the same length.</summary>
    public static void Unite(Span<ulong> set, ReadOnlySpan<ulong> more) => TensorPrimitives.BitwiseOr(set, more, set);

    public static int Count(ReadOnlySpan<ulong> set) => (int)TensorPrimitives.PopCount(set);

    /// <summary>The size of an intersection, without making it.</summary>
    public static int CountCommon(ReadOnlySpan<ulong> a, ReadOnlySpan<ulong> b)
    {
        var count = 0;
        for (var word = 0; word < a.Length; word++)
            count += BitOperations.PopCount(a[word] & b[word]);
        return count;
    }

    /// <summary>The members, ascending, each plus an offset. A word is read when its turn comes.</summary>
    public static Enumerator Members(ReadOnlySpan<ulong> set, int offset = 0) => new(set, offset);

    public ref struct Enumerator(ReadOnlySpan<ulong> set, int offset)
    {
        private readonly ReadOnlySpan<ulong> _set = set;
        private int _word = -1;
        private ulong _rest;

        public int Current { get; private set; }

        public readonly Enumerator GetEnumerator() => this;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public bool MoveNext()
        {
            while (_rest == 0)
            {
                if (++_word >= _set.Length)
                    return false;
                _rest = _set[_word];
            }

            Current = offset + (_word << 6) + BitOperations.TrailingZeroCount(_rest);
            _rest &= _rest - 1;
            return true;
        }
    }
}
