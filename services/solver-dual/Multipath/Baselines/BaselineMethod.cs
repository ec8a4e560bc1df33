using Mesh.Model;

namespace Mesh.SolverDual.Multipath;

/// <summary>
/// A scheme that the paper compares with. As published, each breaks a rule of the problem, so its plan is the scheme
/// throttled until it is valid, and what it would deliver as published is a statistic.
/// </summary>
internal abstract class BaselineMethod : MultipathMethod
{
    protected sealed override SourceRates Allocate(FadingModel model, SolveSettings settings, SolveControl control)
    {
        var (wished, published) = Scheme(model, control);
        return new(Throttle.Settle(model, wished, control), null, new() { ["publishedObjective"] = published });
    }

    /// <summary>The Mbit/s that arrive when queues may grow: each path delivers what its slowest link does.</summary>
    protected static double Delivered(FadingModel model, Func<Product, double> throughput) =>
        model.First.Sum(first => model.Later[first.Path].Append(first).Min(throughput));

    protected abstract (double[] Wished, double Published) Scheme(FadingModel model, SolveControl control);
}
