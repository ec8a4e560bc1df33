using Mesh.Hosting;
using Mesh.Interference;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.UnitTests;

/// <summary>Runs a method as a worker would, without the servers: every plan comes back verified.</summary>
internal static class Solved
{
    public static Reach ReachOf(Network network) => new(network, ReachSets.Of(network, new()).Sets);

    public static Plan By(
        IMethod method, Scenario scenario, SolveSettings? settings = null, Action<SolveProgress>? report = null)
    {
        var network = Network.From(scenario);
        var reach = ReachOf(network);
        var options = new EffectiveOptions(method.Name, TimeSpan.FromMinutes(1), settings ?? new());
        using var hang = new CancellationTokenSource(options.TimeLimit);
        var control = new SolveControl(report ?? (_ => { }), hang.Token, CancellationToken.None);
        var solution = method.Solve(network, reach, options.Settings, control);
        var plan = PlanWriter.Write(method.Problem, network, solution, options, timeUp: false, []);
        var verdict = PlanVerifier.Verify(network, reach, plan);
        Assert.Empty(verdict.Violations);
        Assert.True(verdict.ProofChecked || plan.ProofBasis != ProofBasis.Certificate);
        return plan;
    }

    public static int[] Numbers(this RoutedPath path) => Array.ConvertAll(path.Links, link => link.Value);

    public static double[] Rates(this Plan plan) => [.. plan.Flows.Select(flow => flow.RateMbps)];

    public static void Close(double expected, double actual, double share = 1e-6) =>
        Assert.True(Math.Abs(actual - expected) <= share * Math.Abs(expected), $"expected {expected}, not {actual}");

    public static void Close(double[] expected, double[] actual, double share = 1e-4)
    {
        Assert.Equal(expected.Length, actual.Length);
        foreach (var (one, other) in expected.Zip(actual))
            Close(one, other, share);
    }
}
