using Mesh.Client;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.SystemTests;

/// <summary>How a stream answers while a method is slow, refuses or fails.</summary>
public sealed class StreamTests(ScriptedWorker worker) : IClassFixture<ScriptedWorker>
{
    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    [Fact]
    public async Task Changes_that_arrive_during_a_solve_share_the_next_plan_and_a_bad_one_goes_alone()
    {
        var events = await DuringTheFirstSolveAsync(Filling, Capacity(5), Capacity(-1), Capacity(3));

        Assert.Equal(2, events.Count);
        Assert.Equal("2", events[0].Refusal.Change);
        Assert.Equal(["1", "3"], events[1].Update.Changes);
        Assert.Equal(3, events[1].Update.Plan.Flows[0].RateMbps);
    }

    [Fact]
    public async Task A_change_that_the_method_refuses_is_singled_out_and_undone()
    {
        var events = await DuringTheFirstSolveAsync(
            network =>
                network.Nodes.Length > 2 ? throw new InvalidInputException("nodes", "too many") : Filling(network),
            Capacity(5), Capacity(4), new() { AddNode = new() { Id = "c" } }, Capacity(3));

        Assert.Equal([new() { Change = "3", Message = "nodes: too many" }],
            events.Select(next => next.Refusal).OfType<Refusal>());
        Assert.Equal(["1", "2", "4"], events.SelectMany(next => next.Update?.Changes ?? []));
        Assert.Equal(3, events[^1].Update.Plan.Flows[0].RateMbps);
    }

    [Theory]
    [InlineData("UNDECIDED")]
    [InlineData("PLAN_REJECTED")]
    public async Task A_failed_solve_is_reported_and_its_changes_stay_for_the_next_plan(string reason)
    {
        using var session = await StartAsync();

        worker.Script = (network, _) => reason == "UNDECIDED"
            ? throw new UndecidedException("No time.")
            : Filling(network) with { Schedule = [] };
        session.Send(Capacity(3));
        var failure = (await session.NextAsync()).Failure;
        worker.Script = (network, _) => Filling(network);
        var update = await session.UpdateAsync("{'id': 'next', 'nodeUp': 'a'}");

        Assert.Equal(("1", reason), (Assert.Single(failure.Changes), failure.Reason));
        Assert.Equal(["1", "next"], update.Changes);
        Assert.Equal(3, update.Plan.Flows[0].RateMbps);
    }

    [Fact]
    public async Task Disposing_a_session_stops_its_solve()
    {
        TaskCompletionSource started = new(TaskCreationOptions.RunContinuationsAsynchronously);
        TaskCompletionSource<bool> stopped = new(TaskCreationOptions.RunContinuationsAsynchronously);
        using (var session = await StartAsync())
        {
            worker.Script = (network, control) =>
            {
                started.SetResult();
                stopped.SetResult(control.Cancelled.WaitHandle.WaitOne(Patience.Limit));
                return Filling(network);
            };
            session.Send(Capacity(3));
            await started.Task.WaitAsync(Patience.Limit, Cancelled);
        }

        Assert.True(await stopped.Task);
    }

    private static Change Capacity(double mbps) => new() { SetCapacity = new() { Link = "a>b", CapacityMbps = mbps } };

    private static ScheduledSolution Filling(Network network) => new(
        [[RoutedPath.Of([0], network.Links[0].Capacity)]], Math.Log(network.Links[0].Capacity), [new(new(0), 0, 0, 1)]);

    private async Task<TrackSession> StartAsync()
    {
        worker.Script = (network, _) => Filling(network);
        var session = worker.Client.Track(Problem.Plan, Scenarios.OneLink(), cancellationToken: Cancelled);
        await session.UpdateAsync();
        return session;
    }

    /// <summary>
    /// Sends the changes, holds the first solve until its time is up, and gives all events after its plan.
    /// </summary>
    private async Task<List<TrackEvent>> DuringTheFirstSolveAsync(
        Func<Network, Solution> later, params Change[] changes)
    {
        worker.Script = (network, control) =>
        {
            control.TimeUp.WaitHandle.WaitOne(Patience.Limit);
            worker.Script = (changed, _) => later(changed);
            return Filling(network);
        };
        var options = new SolveOptions { TimeLimit = new() { Seconds = 1 } };
        using var session = worker.Client.Track(Problem.Plan, Scenarios.OneLink(), options, 0, null, Cancelled);
        foreach (var change in changes)
            session.Send(change);
        session.Complete();
        await session.UpdateAsync();
        return await session.ReadAllAsync().ToListAsync(Cancelled);
    }
}
