using System.Numerics;
using Mesh.Model;
using Mesh.Numerics;

namespace Mesh.UnitTests.IndependentSets;

/// <summary>A seeded graph, with the slow and plain way to its optimum.</summary>
internal sealed record TestGraph(IndexLists Neighbours, double[] Weights)
{
    public static TestGraph Of(double[] weights, Func<int, int, bool> joins)
    {
        var lists = Array.ConvertAll(weights, _ => new List<int>());
        for (var a = 0; a < weights.Length; a++)
        {
            foreach (var b in Enumerable.Range(0, a).Where(b => joins(a, b)))
            {
                lists[a].Add(b);
                lists[b].Add(a);
            }
        }

        return new(IndexLists.From(Array.ConvertAll(lists, list => list.ToArray())), weights);
    }

    public static TestGraph Path(params double[] weights) => Of(weights, (a, b) => a - b == 1);

    /// <summary>
    /// Random or geometric, sparse to dense, with real, tied, huge, tiny, negative or wildly mixed weights.
    /// </summary>
    public static TestGraph Draw(int seed, int maxVertices = 44)
    {
        var random = new SeededRandom(seed);
        var weights = new double[random.Next(maxVertices + 1)];
        for (var vertex = 0; vertex < weights.Length; vertex++)
        {
            weights[vertex] = (seed % 7) switch
            {
                0 => 1 + random.NextDouble(),
                1 => 1,
                2 => random.Next(4),
                3 => 4e15 + random.Next(1000) * 1e12,
                4 => random.NextDouble() * 1e-200,
                5 => random.NextDouble() - 0.3,
                _ => Math.Pow(10, random.Next(40) - 20),
            };
        }

        var density = 0.06 + 0.6 * Math.Pow(random.NextDouble(), 3);
        var points = Array.ConvertAll(weights, _ => new Complex(random.NextDouble(), random.NextDouble()));
        return seed % 3 == 0
            ? Of(weights, (a, b) => (points[a] - points[b]).Magnitude < 0.15 + density / 2)
            : Of(weights, (_, _) => random.NextDouble() < density);
    }

    /// <summary>Tries each vertex in and out, remembering the remainders seen.</summary>
    public double Optimum()
    {
        var known = new Dictionary<ulong, double> { [0] = 0 };
        return Best((1UL << Weights.Length) - 1);

        double Best(ulong left)
        {
            if (known.TryGetValue(left, out var best))
                return best;
            var vertex = BitOperations.TrailingZeroCount(left);
            var apart = left & left - 1;
            foreach (var neighbour in Neighbours[vertex])
                apart &= ~(1UL << neighbour);
            return known[left] = Math.Max(Best(left & left - 1), Weights[vertex] + Best(apart));
        }
    }

    public void AssertIndependent(IReadOnlyList<int> set, double weight)
    {
        Assert.Equal(set.Distinct().Order(), set);
        Assert.DoesNotContain(set, vertex => Neighbours[vertex].ToArray().Intersect(set).Any());
        Assert.Equal(set.Sum(vertex => Weights[vertex]), weight);
    }
}
