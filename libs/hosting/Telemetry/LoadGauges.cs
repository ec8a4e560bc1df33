using System.Diagnostics.Metrics;

namespace Mesh.Hosting;

/// <summary>Shows how full a worker's <see cref="SolveGate"/> is. The gateway has none, and so no gauges.</summary>
internal sealed class LoadGauges
{
    public LoadGauges(IMeterFactory meters, SolveGate? gate)
    {
        if (gate is null)
            return;

        var meter = meters.Create(Telemetry.Source);
        meter.CreateObservableGauge("mesh.solves.running", () => gate.Running, "{solve}", "Work that is computing.");
        meter.CreateObservableGauge("mesh.solves.queued", () => gate.Queued, "{solve}", "Work that waits for a turn.");
    }
}
