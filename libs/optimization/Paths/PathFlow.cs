using Mesh.Model;

namespace Mesh.Optimization;

/// <summary>Mbit/s on a path, by a method's own numbers for links.</summary>
public sealed record PathFlow(int[] Links, double Rate)
{
    /// <param name="links">For each of those numbers, the link that it stands for.</param>
    public RoutedPath In(LinkIndex[] links) => new(Array.ConvertAll(Links, link => links[link]), Rate);

    /// <summary>The Mbit/s that some flows' paths put on each of so many links.</summary>
    public static double[] Loads(PathFlow[][] paths, int links)
    {
        var loads = new double[links];
        foreach (var path in paths.SelectMany(own => own))
        {
            foreach (var link in path.Links)
                loads[link] += path.Rate;
        }

        return loads;
    }
}
