namespace Mesh.SolverDual.Multipath;

/// <summary>A range of q for each path.</summary>
internal sealed record Box(double[] Low, double[] High)
{
    public static Box Whole(int paths) => new(new double[paths], [.. Enumerable.Repeat(1.0, paths)]);

    public double Width(int path) => High[path] - Low[path];

    public Box[] Halve(int path)
    {
        Box lower = new(Low, [.. High]), upper = new([.. Low], [.. High]);
        lower.High[path] = upper.Low[path] = (Low[path] + High[path]) / 2;
        return [lower, upper];
    }

    /// <summary>Cuts off rates that the relays could not forward anywhere in the box.</summary>
    /// <returns>Whether anything is left.</returns>
    public bool Shrink(FadingModel model)
    {
        var (least, most) = (model.Sending(Low), model.Sending(High));
        for (var path = 0; path < Low.Length; path++)
        {
            var siblings = Math.Max(0, least[model.SourceOf[path]] - Low[path]);
            High[path] = Math.Min(High[path], model.Ceiling(path, siblings, least, most) * (1 + 1e-12));
            if (High[path] < Low[path])
                return false;
        }

        return true;
    }

    /// <summary>Each path at its fastest with all others at their quietest, each flow within its limit.</summary>
    public double MonotoneBound(FadingModel model)
    {
        var (least, rates) = (model.Sending(Low), new Dictionary<int, double>());
        foreach (var (path, route) in model.Routes.Index())
        {
            var rate = model.First[path].At(High, least);
            foreach (var hop in model.Later[path])
                rate = Math.Min(rate, hop.At(High, least));
            rates[route.Flow] = rates.GetValueOrDefault(route.Flow) + rate;
        }

        return rates.Sum(flow => Math.Min(flow.Value, model.Network.Flows[flow.Key].MaxRate)) * (1 + 1e-12);
    }
}
