using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Mesh.SolverMilp;

/// <summary>
/// Paths for some or all flows, with their busy time. Placing or lifting a flow updates only the links that it shares
/// airtime with, so the exact cost of one more link is always at hand.
/// </summary>
internal sealed class Routing
{
    /// <summary>A smaller share of the objective than this is rounding, not a gain.</summary>
    public const double Rounding = 1e-11;

    private readonly int[][] _paths;

    /// <summary>For each link, <see cref="Busy"/> and <see cref="Exposed"/>: one addition updates both.</summary>
    private readonly Vector128<double>[] _around;

    /// <summary>No flow is placed yet.</summary>
    public Routing(RoutingProblem problem)
    {
        (Problem, _paths, _around) =
            (problem, new int[problem.Flows.Length][], new Vector128<double>[problem.LinkCount]);
        Array.Fill(_paths, []);
    }

    /// <summary>Summed afresh, free of the rounding that many moves leave behind.</summary>
    public Routing(RoutingProblem problem, IReadOnlyList<int[]> paths)
        : this(problem)
    {
        var own = new Vector128<double>[problem.LinkCount];
        for (var flow = 0; flow < _paths.Length; flow++)
        {
            foreach (var link in _paths[flow] = paths[flow])
                own[link] += Burden(flow, link);
        }

        for (var link = 0; link < own.Length; link++)
        {
            problem.Cancelled.ThrowIfCancellationRequested();
            if (own[link][1] > 0)
                Spread(link, own[link]);
        }

        for (var link = 0; link < own.Length; link++)
            Objective += own[link][1] * Busy(link);
    }

    public RoutingProblem Problem { get; }

    /// <summary>For each flow, its links; none while it is lifted. A path is replaced, never changed.</summary>
    public IReadOnlyList<int[]> Paths => _paths;

    /// <summary>The weighted busy time of the flows that are placed.</summary>
    public double Objective { get; private set; }

    /// <summary>The share of time for which a link's channel is busy, with its own traffic or that around it.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Busy(int link) => _around[link][0];

    /// <summary>The summed weight of the hops that a link keeps busy when it sends.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Exposed(int link) => _around[link][1];

    /// <summary>What one more hop adds: the busy time that it suffers, that it causes, and its own.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public double Marginal(Demand flow, int link) =>
        flow.Weight * Busy(link) + flow.Rate * Problem.Airtime[link] * (Exposed(link) + flow.Weight);

    public Routing Copy()
    {
        var copy = new Routing(Problem) { Objective = Objective };
        _paths.CopyTo(copy._paths, 0);
        _around.CopyTo(copy._around, 0);
        return copy;
    }

    /// <summary>Gives a lifted flow a path.</summary>
    public void Place(int flow, int[] path)
    {
        foreach (var link in _paths[flow] = path)
        {
            Objective += Marginal(Problem.Flows[flow], link);
            Spread(link, Burden(flow, link));
        }
    }

    /// <summary>Takes a flow out, and returns the path that it had.</summary>
    public int[] Lift(int flow)
    {
        var path = _paths[flow];
        _paths[flow] = [];
        foreach (var link in path)
        {
            Spread(link, -Burden(flow, link));
            Objective -= Marginal(Problem.Flows[flow], link);
        }

        return path;
    }

    private Vector128<double> Burden(int flow, int link) =>
        Vector128.Create(Problem.Flows[flow].Rate * Problem.Airtime[link], Problem.Flows[flow].Weight);

    private void Spread(int link, Vector128<double> burden)
    {
        var (words, firstWord) = Problem.Sharing.With(link);
        var around = _around.AsSpan(firstWord << 6);
        for (var word = 0; word < words.Length; word++)
        {
            if (words[word] == ulong.MaxValue)
            {
                var all = around.Slice(word << 6, 64);
                foreach (ref var two in MemoryMarshal.Cast<Vector128<double>, Vector256<double>>(all))
                    two += Vector256.Create(burden);
                continue;
            }

            for (var bits = words[word]; bits != 0; bits &= bits - 1)
                around[(word << 6) + BitOperations.TrailingZeroCount(bits)] += burden;
        }
    }
}
