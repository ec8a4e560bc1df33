using Mesh.Numerics;

namespace Mesh.UnitTests;

public class ArgMaxTests
{
    [Fact]
    public void The_first_of_the_greatest_is_taken_while_values_rise()
    {
        var random = new SeededRandom(1);
        float[] plain = [.. Enumerable.Range(0, 700).Select(_ => (float)random.Next(20))];
        var values = new ArgMax([.. plain]);
        for (var taken = 0; taken < plain.Length; taken++)
        {
            var (item, amount) = (random.Next(plain.Length), random.Next(10));
            values.Raise(item, amount);
            plain[item] += amount;

            var greatest = Array.IndexOf(plain, plain.Max());
            Assert.Equal(greatest, values.Take());
            plain[greatest] = float.NegativeInfinity;
        }
    }
}
