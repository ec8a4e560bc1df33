using Mesh.V1;

namespace Mesh.SystemTests.Load;

/// <summary>A scheduler and an interference service that each compute one thing at a time.</summary>
public sealed class SmallWorkers : IAsyncLifetime
{
    public const int Capacity = 2;
    public const int MaxRequestBytes = 4 << 20;

    internal WorkerProcess Interference { get; private set; } = null!;

    internal WorkerProcess Scheduler { get; private set; } = null!;

    public async ValueTask InitializeAsync()
    {
        Interference = await WorkerProcess.StartAsync("Interference", "--Load:MaxSolves=1");
        Scheduler = await StartSchedulerAsync(
            "--Load:MaxSolves=1", $"--Load:MaxQueued={Capacity - 1}", $"--Load:MaxRequestBytes={MaxRequestBytes}",
            "--Load:ReservedTurns=0", "--Limits:MaxTimeLimitSeconds=100");
    }

    public ValueTask DisposeAsync()
    {
        Scheduler?.Dispose();
        Interference?.Dispose();
        return ValueTask.CompletedTask;
    }

    internal Task<WorkerProcess> StartSchedulerAsync(params string[] settings) =>
        WorkerProcess.StartAsync("Scheduler", [$"--Interference={Interference.Address}", .. settings]);

    internal async Task AssertValidAsync(Scenario scenario, Plan plan) => Assert.True(
        (await new InterferenceService.InterferenceServiceClient(Interference.Channel)
            .VerifyAsync(new() { Scenario = scenario, Plan = plan })).Valid);
}

[CollectionDefinition(nameof(SmallWorkers))]
public sealed class SmallWorkersUsers : ICollectionFixture<SmallWorkers>;
