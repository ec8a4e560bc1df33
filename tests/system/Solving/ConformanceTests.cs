using Mesh.Cli;
using Mesh.Client;
using Mesh.Model;
using Mesh.V1;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Time.Testing;

namespace Mesh.SystemTests;

/// <summary>What every method owes its callers. Registering a method with a worker enrols it here.</summary>
public sealed class ConformanceTests : IDisposable
{
    private static readonly LocalCluster Cluster = new(Worker.All);

    private readonly MeshClient _client = new(Cluster.Address);

    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    public static async Task<TheoryData<Problem, string>> Methods() =>
        [.. (await RegisteredAsync()).Select(method => (method.Problem, method.Name))];

    [Theory, MemberData(nameof(Methods))]
    public async Task An_empty_scenario_gets_an_empty_plan(Problem problem, string method)
    {
        var plan = await SolveAsync(problem, new(), new() { Method = method });

        Assert.Equal((problem, method), (plan.Problem, plan.Method));
        Assert.Empty(plan.Flows);
        Assert.Empty(plan.Links);
    }

    [Theory, MemberData(nameof(Methods))]
    public async Task One_link_carries_its_flow(Problem problem, string method)
    {
        var plan = await SolveAsync(problem, Scenarios.OneLink(), new() { Method = method });

        var flow = Assert.Single(plan.Flows);
        Assert.Equal(["a>b"], Assert.Single(flow.Paths).Links);
        // `routes` carries the demand, `multipath` loses packets to fading, and `wifi` leaves a tenth free.
        var least = problem is Problem.Routes or Problem.Multipath ? double.Epsilon
            : (problem == Problem.Wifi ? 5.4 : 6) / 1.01;
        Assert.InRange(flow.RateMbps, least, 6 * (1 + 1e-6));
    }

    [Theory, MemberData(nameof(Methods))]
    public async Task A_flow_with_no_route_gets_a_reason_and_the_others_are_served(Problem problem, string method)
    {
        var plan = await SolveAsync(problem, Scenarios.NoWayBack(), new() { Method = method });

        Assert.Equal([false, true], plan.Flows.Select(flow => flow.HasReason));
        Assert.True(plan.Flows[0].RateMbps > 0);
        Assert.Empty(plan.Flows[1].Paths);
    }

    [Theory, MemberData(nameof(Methods))]
    public async Task A_method_cancelled_before_its_start_gives_up(Problem problem, string method)
    {
        var solver = (await RegisteredAsync()).Single(each => each.Problem == problem && each.Name == method);
        var network = Network.From(Scenarios.Grid(4));
        var control = new SolveControl(_ => { }, CancellationToken.None, new(canceled: true));

        Assert.ThrowsAny<OperationCanceledException>(() => solver.Solve(network, new(network, []), new(), control));
    }

    [Theory, MemberData(nameof(Methods))]
    public async Task Time_that_is_up_before_the_start_still_gives_a_valid_plan(Problem problem, string method)
    {
        var options = new SolveOptions { Method = method, TimeLimit = new() { Nanos = 1 } };

        var plan = await SolveAsync(problem, Grid(problem, 4), options);

        Assert.All(plan.Flows, flow => Assert.NotEmpty(flow.Paths));
    }

    [Theory, MemberData(nameof(Methods))]
    public async Task A_limit_of_50_ms_ends_a_long_solve_with_a_valid_plan(Problem problem, string method)
    {
        var limit = TimeSpan.FromMilliseconds(50);
        var solver = new Overtaken(
            (await RegisteredAsync()).Single(each => each.Problem == problem && each.Name == method), limit);
        await using var cluster = new LocalCluster(Worker.All, overrides: services =>
            services.RemoveAll<IMethod>().AddSingleton<IMethod>(solver).AddSingleton<TimeProvider>(solver.Clock));
        using var client = new MeshClient(cluster.Address);

        var options = new SolveOptions { Gap = 0, TimeLimit = new() { Nanos = 50_000_000 } };
        var plan = await client.SolveAsync(problem, Grid(problem, 16), options, null, Cancelled)
            .WaitAsync(Patience.Limit, Cancelled);

        // These make one pass and report nothing, so their clock never moves.
        var isOnePass = method is "least-airtime" or "fewest-hops" or "fixed-routes" or "best-path" or "full-rate"
            or "round-robin";
        Assert.Equal(
            isOnePass ? (StopReason.Finished, TimeSpan.Zero) : (StopReason.TimeLimit, limit),
            (plan.StopReason, plan.SolveTime.ToTimeSpan()));
        Assert.InRange(solver.LateReports, 0, 2);
        Assert.All(plan.Flows, flow => Assert.NotEmpty(flow.Paths));
    }

    [Theory, MemberData(nameof(Methods))]
    public async Task Typing_the_default_gap_changes_nothing(Problem problem, string method)
    {
        var options = new SolveOptions { Method = method, TimeLimit = new() { Seconds = 600 } };
        var usual = await SolveAsync(problem, Grid(problem, 3), options);
        options.Gap = usual.Options.Gap;
        var typed = await SolveAsync(problem, Grid(problem, 3), options);
        typed.SolveTime = usual.SolveTime;
        Assert.Equal(usual, typed);
    }

    [Theory, MemberData(nameof(Methods))]
    public async Task The_same_seed_gives_the_same_plan(Problem problem, string method)
    {
        var options = new SolveOptions { Method = method, Seed = 7, TimeLimit = new() { Seconds = 600 } };

        // No limit may cut in, and an exact method needs a minute for eight crossing flows.
        var scenario = Grid(problem, method == "milp" ? 3 : 4);

        var first = await SolveAsync(problem, scenario, options);
        var second = await SolveAsync(problem, scenario, options);

        second.SolveTime = first.SolveTime;
        Assert.Equal(first, second);
    }

    public void Dispose() => _client.Dispose();

    /// <summary>Rows and columns cross, so disjoint paths exist for the rows alone.</summary>
    private static Scenario Grid(Problem problem, int side)
    {
        var scenario = Scenarios.Grid(side);
        if (problem != Problem.Multipath)
            return scenario;

        Flow[] rows = [.. scenario.Flows.Where(flow => flow.Id.StartsWith("row", StringComparison.Ordinal))];
        foreach (var (y, row) in rows.Index())
            row.Path.Add(Enumerable.Range(0, side).Select(x => $"{x}-{y}"));
        scenario.Flows.Clear();
        scenario.Flows.Add(rows);
        return scenario;
    }

    private static async Task<IEnumerable<IMethod>> RegisteredAsync() =>
        (await Cluster.Started).SelectMany(service => service.Services.GetServices<IMethod>());

    private async Task<Plan> SolveAsync(Problem problem, Scenario scenario, SolveOptions options)
    {
        var plan = await _client.SolveAsync(problem, scenario, options, null, Cancelled)
            .WaitAsync(Patience.Limit, Cancelled);
        Assert.NotEqual(PlanStatus.Infeasible, plan.Status);
        Assert.Empty((await _client.VerifyAsync(scenario, plan, Cancelled)).Violations);
        return plan;
    }

    /// <summary>A method on a clock that stands still until its first report, and then jumps to the limit.</summary>
    private sealed class Overtaken(IMethod method, TimeSpan limit) : IMethod
    {
        private int _reports;

        public FakeTimeProvider Clock { get; } = new();

        public int LateReports => Math.Max(0, _reports - 1);

        public Problem Problem => method.Problem;

        public string Name => method.Name;

        public Solution Solve(
            Network network, Reach reach, SolveSettings settings, SolveControl control, WarmStart? warmStart)
        {
            return method.Solve(network, reach, settings, new(Report, control.TimeUp, control.Cancelled));

            void Report(SolveProgress progress)
            {
                if (Interlocked.Increment(ref _reports) > 1)
                    return;
                Clock.Advance(limit - TimeSpan.FromMilliseconds(1));
                Assert.False(control.ShouldStop());
                Clock.Advance(TimeSpan.FromMilliseconds(1));
            }
        }
    }
}
