using Mesh.Cli;
using Mesh.Client;
using Mesh.Hosting;
using Mesh.Model;
using Mesh.V1;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.DependencyInjection.Extensions;
using Microsoft.Extensions.Time.Testing;
using static Mesh.SystemTests.Advising.Asking;

namespace Mesh.SystemTests.Advising;

/// <summary>What the host does around any method when asked for advice. A link of 6 Mbit/s gets other speeds.</summary>
public sealed class AdviserTests(AdviserTests.OneTurn worker) : IClassFixture<AdviserTests.OneTurn>
{
    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    [Fact]
    public async Task Interim_advice_arrives_and_stands_when_time_runs_out()
    {
        worker.Script = (mbps, control) => mbps <= 9 ? mbps : Hang(control);
        Advice? interim = null;

        var advice = await AdviseAsync([9, 12, 15, 18], Cancelled, heard =>
        {
            if (heard.Findings.Count == 0 || interim is not null)
                return;
            interim = heard;
            worker.Clock.Advance(TimeSpan.FromSeconds(10));
        });

        Assert.True(interim is { StopReason: StopReason.Unspecified, SolveTime: null, Baseline: null }, $"{interim}");
        Assert.Empty(Assert.Single(interim.Findings).FlowRatesMbps);
        Assert.Equal(0.5, interim.Findings[0].Gain, 1e-9);
        Assert.Equal(0.5, Assert.Single(advice.Findings).Gain, 1e-9);
        Assert.Equal(new() { Total = 4, Solved = 1, RuledOut = 0, Undecided = 0, NotTried = 3 }, advice.Counts);
        Assert.Equal((StopReason.TimeLimit, false), (advice.StopReason, advice.FirstIsProven));
        Assert.Equal(TimeSpan.FromSeconds(10), advice.SolveTime.ToTimeSpan());
    }

    [Theory]
    [InlineData(6)]
    [InlineData(12)]
    public async Task A_plan_that_overloads_a_link_is_never_shown(double spoiled)
    {
        worker.Script = (mbps, _) => mbps == spoiled ? mbps + 1 : mbps;
        List<Finding> shown = [];

        var error = await Assert.ThrowsAsync<MeshException>(
            () => AdviseAsync([9, 12], Cancelled, interim => shown.AddRange(interim.Findings)));

        Assert.Equal("PLAN_REJECTED", error.Reason);
        Assert.DoesNotContain(shown, finding => spoiled == 6 || finding.Candidate.Id == "12");
    }

    [Fact]
    public async Task A_candidate_that_the_method_cannot_decide_comes_last_and_leaves_the_first_unproven()
    {
        worker.Script = (mbps, _) => mbps == 12 ? throw new UndecidedException("Neither met nor refuted.") : mbps;

        var advice = await AdviseAsync([12, 3], Cancelled);

        Assert.Equal(
            [("3", true, false), ("12", false, true)],
            advice.Findings.Select(finding => (finding.Candidate.Id, finding.HasGain, finding.HasReason)));
        Assert.Equal(new() { Total = 2, Solved = 1, RuledOut = 0, Undecided = 1, NotTried = 0 }, advice.Counts);
        Assert.False(advice.FirstIsProven);
    }

    [Fact]
    public async Task The_range_of_a_gain_comes_from_both_gaps()
    {
        worker.Script = (mbps, _) => mbps - 1;

        var advice = await AdviseAsync([12, 9], Cancelled);

        var first = advice.Findings[0];
        Assert.Equal(6.0 / 5 - 1, advice.BaselineGap, 1e-9);
        Assert.Equal(11.0 / 6 - 1, first.LeastGain, 1e-9);
        Assert.Equal(11.0 / 5 - 1, first.Gain, 1e-9);
        Assert.Equal(12.0 / 5 - 1, first.GreatestGain, 1e-9);
    }

    [Fact]
    public async Task A_cancelled_call_stops_its_solves_and_frees_the_only_turn()
    {
        using var call = new CancellationTokenSource();
        var stopped = new TaskCompletionSource<bool>();
        worker.Script = (mbps, control) =>
        {
            if (mbps == 12)
            {
                call.Cancel();
                stopped.SetResult(control.Cancelled.WaitHandle.WaitOne(Patience.Limit));
            }

            return mbps;
        };

        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => AdviseAsync([12], call.Token));

        Assert.True(await stopped.Task);
        Assert.Equal(0.5, Assert.Single((await AdviseAsync([9], Cancelled)).Findings).Gain, 1e-9);
    }

    private static double Hang(SolveControl control)
    {
        control.Cancelled.WaitHandle.WaitOne(Patience.Limit);
        throw new OperationCanceledException(control.Cancelled);
    }

    private Task<Advice> AdviseAsync(double[] speeds, CancellationToken call, Action<Advice>? heard = null) =>
        worker.Client.AdviseAsync(
            Problem.Plan, Offer(Scenarios.OneLink(), "'details': true", speeds.Select(Speed)), null,
            new Listener(heard), call).WaitAsync(Patience.Limit, Cancelled);

    /// <summary>Like <see cref="ScriptedWorker"/>, with one turn and a clock that only the test moves.</summary>
    public sealed class OneTurn : IMethod, IAsyncDisposable
    {
        private readonly LocalCluster _cluster;

        public OneTurn()
        {
            _cluster = new(Worker.All, overrides: services => services.RemoveAll<IMethod>().AddSingleton<IMethod>(this)
                .AddSingleton<TimeProvider>(Clock).AddSingleton(new LoadSettings { MaxSolves = 1 }));
            Client = new(_cluster.Address);
        }

        public MeshClient Client { get; }

        public FakeTimeProvider Clock { get; } = new();

        /// <summary>The rate of the one flow, given the capacity of the one link.</summary>
        public Func<double, SolveControl, double>? Script { get; set; }

        public Problem Problem => Problem.Plan;

        public string Name => "scripted";

        public Solution Solve(
            Network network, Reach reach, SolveSettings settings, SolveControl control, WarmStart? warmStart)
        {
            var capacity = network.Links[0].Capacity;
            var rate = Script!(capacity, control);
            return new ScheduledSolution([[RoutedPath.Of([0], rate)]], Math.Log(rate), [new(new(0), 0, 0, 1)])
            {
                Bound = Math.Log(Math.Max(capacity, rate)),
                Gap = Math.Max(0, capacity / rate - 1),
            };
        }

        public ValueTask DisposeAsync()
        {
            Client.Dispose();
            return _cluster.DisposeAsync();
        }
    }

    private sealed class Listener(Action<Advice>? heard) : IProgress<Advice>
    {
        public void Report(Advice value) => heard?.Invoke(value);
    }
}
