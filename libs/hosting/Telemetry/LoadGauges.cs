using System.Diagnostics.Metrics;
using Microsoft.Extensions.Hosting;

namespace Mesh.Hosting;

/// <summary>Shows how full a worker's <see cref="SolveGate"/> is. The gateway has none, and so no gauges.</summary>
internal sealed class LoadGauges(IMeterFactory meters, SolveGate? gate = null) : IHostedService
{
    public Task StartAsync(CancellationToken cancellationToken)
    {
        if (gate is null)
            return Task.CompletedTask;

        var meter = meters.Create(Telemetry.Source);
        meter.CreateObservableGauge("mesh.solves.running", () => gate.Running, "{solve}", "Work that is computing.");
        meter.CreateObservableGauge("mesh.solves.queued", () => gate.Queued, "{solve}", "Work that waits for a turn.");
        return Task.CompletedTask;
    }

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
