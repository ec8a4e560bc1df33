using Grpc.Core;
using Mesh.Hosting;
using Mesh.Model;
using Mesh.Simulation;
using Mesh.V1;

namespace Mesh.SolverDual.Wifi;

internal sealed class WifiSimulationEndpoint(SolveGate gate, Limits limits, TimeProvider time)
    : WifiSimulationService.WifiSimulationServiceBase
{
    public override async Task Simulate(
        WifiSimulateRequest request, IServerStreamWriter<WifiSimulateEvent> responseStream, ServerCallContext context)
    {
        var cancelled = context.CancellationToken;
        var result = await new SolveClock(time).RunAsync(
            TimeSpan.MaxValue, waiting => gate.SolveAsync(Admission.New, waiting, RunAsync),
            progress => responseStream.WriteAsync(new() { Progress = progress }, cancelled), cancelled);
        await responseStream.WriteAsync(new() { Result = result }, cancelled);

        Task<WifiSimulationResult> RunAsync(SolveControl control)
        {
            control.Report(new("simulating"));
            return SolveClock.OnOwnThread(() => new WifiReplay(request, limits).Run(control), control.Cancelled);
        }
    }
}
