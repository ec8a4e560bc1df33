using System.Collections.Concurrent;
using Grpc.Core;
using Mesh.V1;

namespace Mesh.Client;

/// <summary>Finds the service that has a controller by asking each, so that a worker may add any.</summary>
internal sealed class SimulationServices(ChannelBase channel)
{
    private readonly Simulate
        _scheduled = new ScheduledSimulationService.ScheduledSimulationServiceClient(channel).Simulate,
        _randomAccess = new RandomAccessSimulationService.RandomAccessSimulationServiceClient(channel).Simulate;

    private readonly ConcurrentDictionary<string, Simulate> _owners = [];

    public delegate AsyncServerStreamingCall<SimulateEvent> Simulate(SimulateRequest request, CallOptions options);

    /// <param name="hasBegun">Whether the caller has part of a run, which no other may then follow.</param>
    public async Task<T> CallAsync<T>(SimulateRequest request, Func<Simulate, Task<T>> call, Func<bool> hasBegun)
    {
        // Both can replay, each the plans of its own problems.
        if (request.Plan is { } plan)
        {
            return await call(plan.Problem is Problem.Aloha or Problem.Multipath ? _randomAccess : _scheduled)
                .ConfigureAwait(false);
        }

        var first = _owners.GetValueOrDefault(request.Controller, _scheduled);
        try
        {
            return await call(first).ConfigureAwait(false);
        }
        catch (MeshException error) when (!hasBegun()
            && (LacksController(error) || error.Reason == "WORKER_UNAVAILABLE"))
        {
            var other = first == _scheduled ? _randomAccess : _scheduled;
            try
            {
                var answer = await call(other).ConfigureAwait(false);
                _owners[request.Controller] = other;
                return answer;
            }
            catch (MeshException again) when (LacksController(again))
            {
                throw error.Faults.Count > 0 ? error.Including(again) : error;
            }
        }
    }

    private static bool LacksController(MeshException error) =>
        error.StatusCode == StatusCode.Unimplemented || error.Faults is [{ Field: "controller" }];
}
