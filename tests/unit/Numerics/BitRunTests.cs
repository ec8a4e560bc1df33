using Mesh.Numerics;

namespace Mesh.UnitTests;

public class BitRunTests
{
    [Fact]
    public void Runs_of_bits_are_added_and_found_as_they_would_be_one_by_one() =>
        Assert.All(Enumerable.Range(0, 100), seed =>
        {
            var (random, set, plain) = (new SeededRandom(seed), new ulong[4], new HashSet<int>());
            for (var run = 0; run < 3; run++)
            {
                var first = random.Next(256);
                var end = first + random.Next(257 - first);
                Assert.Equal(Enumerable.Range(first, end - first).Count(plain.Add), Bits.AddRun(set, first, end));
            }

            foreach (var (from, isMember) in Enumerable.Range(0, 2 * 257).Select(both => (both / 2, both % 2 == 0)))
            {
                var next = Enumerable.Range(from, 256 - from).FirstOrDefault(i => plain.Contains(i) == isMember, 256);
                Assert.Equal(next, Bits.Next(set, from, isMember));
            }
        });
}
