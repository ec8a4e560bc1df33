using Grpc.Core;
using Mesh.Client;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.SystemTests;

/// <summary>What the host does around any method, seen through the gateway.</summary>
public sealed class SolverTests(ScriptedWorker worker) : IClassFixture<ScriptedWorker>
{
    private static CancellationToken Cancelled => TestContext.Current.CancellationToken;

    [Fact]
    public async Task A_solution_becomes_a_plan_with_ids_loads_channels_and_options()
    {
        worker.Script = (network, _) => Sending(network, 6) with { Bound = Math.Log(6), Gap = 0, Warnings = ["Mind."] };

        var plan = await PlanAsync(Scenarios.NoWayBack(), new() { Seed = 3 });

        Assert.Equal((PlanStatus.Optimal, StopReason.Gap), (plan.Status, plan.StopReason));
        var window = new Window { Start = 0, End = 1, Channel = 1 };
        Assert.Equal(new LinkPlan { Id = "a>b", LoadMbps = 6, Windows = { window } }, Assert.Single(plan.Links));
        Assert.Equal(
            new() { Method = "scripted", TimeLimit = new() { Seconds = 10 }, Gap = 0.01, Seed = 3, MaxUtilization = 1 },
            plan.Options);
        Assert.True(plan.Flows[1].HasReason);
        Assert.Contains("Mind.", plan.Warnings);
        Assert.Contains(plan.Warnings, warning => warning.Contains("\"back\""));
    }

    [Fact]
    public async Task An_infinite_bound_is_left_out()
    {
        worker.Script = (network, _) => Sending(network, 3) with { Bound = double.PositiveInfinity, Gap = double.NaN };

        var plan = await PlanAsync(Scenarios.OneLink());

        Assert.Equal((PlanStatus.Feasible, StopReason.Finished), (plan.Status, plan.StopReason));
        Assert.False(plan.HasBound || plan.HasGap);
    }

    [Fact]
    public async Task A_plan_that_overloads_a_link_is_never_sent()
    {
        worker.Script = (network, _) => Sending(network, 7);

        var error = await Assert.ThrowsAsync<MeshException>(() => PlanAsync(Scenarios.OneLink()));

        Assert.Equal((StatusCode.Internal, "PLAN_REJECTED"), (error.StatusCode, error.Reason));
        Assert.Contains("a>b", error.Message);
    }

    [Theory]
    [InlineData(1, 5)]
    [InlineData(2, 6)]
    public async Task A_bound_that_its_certificate_does_not_prove_is_never_sent(int links, double bound)
    {
        // One frame at a price of 1 proves ln 6, but only as a budget of the one link that there is.
        BudgetPrice budget = new([.. Enumerable.Repeat(new LinkIndex(0), links)], null, 1, 1);
        worker.Script = (network, _) =>
            Sending(network, 5) with { Bound = Math.Log(bound), Gap = bound / 5 - 1, Proof = new([budget]) };

        var error = await Assert.ThrowsAsync<MeshException>(() => PlanAsync(Scenarios.OneLink()));

        Assert.Equal((StatusCode.Internal, "PLAN_REJECTED"), (error.StatusCode, error.Reason));
        Assert.Contains("certificate", error.Message);
    }

    [Fact]
    public async Task A_method_that_cannot_decide_ends_in_deadline_exceeded()
    {
        worker.Script = (_, _) => throw new UndecidedException("Neither met nor refuted.");

        var error = await Assert.ThrowsAsync<MeshException>(() => PlanAsync(Scenarios.OneLink()));

        Assert.Equal((StatusCode.DeadlineExceeded, "UNDECIDED"), (error.StatusCode, error.Reason));
    }

    [Fact]
    public async Task Faults_of_scenario_and_options_come_together()
    {
        var scenario = Scenarios.OneLink();
        scenario.Links[0].CapacityMbps = -1;
        var options = new SolveOptions { Gap = double.NaN, TimeLimit = new(), FrameSlots = 8, SinglePath = true };

        var error = await Assert.ThrowsAsync<MeshException>(() => PlanAsync(scenario, options));

        Assert.Equal((StatusCode.InvalidArgument, "INVALID_INPUT"), (error.StatusCode, error.Reason));
        Assert.Equal(
            ["links[0].capacityMbps", "options.frameSlots", "options.gap", "options.timeLimit"],
            error.Faults.Select(fault => fault.Field).Order());
    }

    [Fact]
    public async Task An_unknown_method_is_refused_naming_those_that_exist()
    {
        var error = await Assert.ThrowsAsync<MeshException>(() => PlanAsync(new(), new() { Method = "magic" }));

        Assert.Contains("\"scripted\"", Assert.Single(error.Faults).Description);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(500)]
    public async Task Thousands_of_faults_fit_in_8_KB_of_trailers_and_are_counted(int idLength)
    {
        var stem = new string('網', idLength);
        var scenario = new Scenario
        {
            Nodes = { Enumerable.Range(0, 5000).Select(i => new Node { Id = stem + i, Radios = -1 }) },
        };

        var error = await Assert.ThrowsAsync<MeshException>(() => PlanAsync(scenario));

        Assert.Equal(5000, error.FaultCount);
        Assert.Equal("nodes[0].radios", error.Faults[0].Field);
        var rpc = Assert.IsType<RpcException>(error.InnerException);
        var details = Convert.ToBase64String(rpc.Trailers.GetValueBytes("grpc-status-details-bin")!);
        Assert.InRange(details.Length + Uri.EscapeDataString(rpc.Status.Detail).Length, 1, 7500);
    }

    [Fact]
    public async Task A_chatty_method_is_heard_at_most_20_times_a_second_until_its_time_is_up()
    {
        worker.Script = (network, control) =>
        {
            for (var step = 0; !control.ShouldStop(); step++)
            {
                control.Report(new("counting", step));
                Thread.Sleep(1);
            }

            return Sending(network, 3);
        };
        var progress = new ProgressLog();

        var plan = await PlanAsync(Scenarios.OneLink(), new() { TimeLimit = new() { Seconds = 1 } }, progress);

        Assert.Equal((PlanStatus.Feasible, StopReason.TimeLimit), (plan.Status, plan.StopReason));
        Assert.InRange(progress.Steps.Count, 1, 1 + 20 * plan.SolveTime.ToTimeSpan().TotalSeconds);
    }

    [Fact]
    public async Task A_silent_method_still_sends_progress_and_a_cancelled_call_stops_it()
    {
        var stopped = new TaskCompletionSource<bool>();
        worker.Script = (network, control) =>
        {
            control.Report(new("silent"));
            stopped.SetResult(control.Cancelled.WaitHandle.WaitOne(Patience.Limit));
            return Sending(network, 3);
        };
        using var call = new CancellationTokenSource();
        var heard = 0;
        var progress = new ProgressLog(step =>
        {
            if (step.Phase == "silent" && ++heard == 3)
                call.Cancel();
        });

        await Assert.ThrowsAnyAsync<OperationCanceledException>(
            () => worker.Client.PlanAsync(Scenarios.OneLink(), progress, call.Token));

        Assert.True(await stopped.Task);
    }

    /// <summary>The first flow takes the first link, which sends all the time.</summary>
    private static ScheduledSolution Sending(Network network, double rate) => new(
        [[RoutedPath.Of([0], rate)], .. Solution.NoPaths(network).Skip(1)], Math.Log(rate), [new(new(0), 0, 0, 1)]);

    private Task<Plan> PlanAsync(Scenario scenario, SolveOptions? options = null, ProgressLog? progress = null) =>
        worker.Client.SolveAsync(Problem.Plan, scenario, options, progress, Cancelled);
}
