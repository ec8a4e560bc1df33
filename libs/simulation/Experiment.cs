using System.Diagnostics;
using Google.Protobuf.WellKnownTypes;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Simulation;

/// <summary>A checked request, ready to run under a controller.</summary>
public sealed class Experiment
{
    private const int SampleBytes = 200;

    private readonly SimulationSettings _settings;
    private readonly Script _script;
    private readonly Limits _limits;
    private readonly int _seed;

    /// <exception cref="InvalidInputException">The request has faults, or is past a limit.</exception>
    public Experiment(SimulateRequest request, Limits? limits = null)
    {
        var faults = new Faults();
        (_limits, _seed) = (limits ?? new(), request.Seed);
        Network = Network.From(request.Scenario ?? throw new InvalidInputException("scenario", "is required"), limits);
        _settings = SimulationSettings.Read(request, Network, _limits, faults);
        _script = new(request, Network, _settings, faults);
        faults.ThrowIfAny();
    }

    public Network Network { get; }

    /// <param name="sampled">Gets each point of the time series, which the result does not hold.</param>
    /// <exception cref="InvalidOperationException">The controller lost or copied a packet.</exception>
    public SimulationResult Run(
        IController controller, Reach reach, Action<SimulationSample>? sampled = null,
        CancellationToken cancelled = default)
    {
        var (start, memory) = (Stopwatch.GetTimestamp(), new MemoryBudget(_limits));
        var samples = _settings.Slots / _settings.SampleSlots + 1L;
        memory.Reserve(samples * (SampleBytes + 2L * sizeof(double) * Network.Flows.Length), "sampleSlots");
        var live = new LiveNetwork(Network, reach, _settings, _script, _seed, memory, cancelled);
        var loop = controller.Start(live);
        while (live.Slot < _settings.Slots)
        {
            cancelled.ThrowIfCancellationRequested();
            live.BeginSlot();
            loop.PlaySlot();
            live.EndSlot();
            if (live.Slot % _settings.SampleSlots == 0 || live.Slot == _settings.Slots)
                sampled?.Invoke(live.Ledger.Sample(live.Slot));
        }

        var result = live.Ledger.Close(live.Queues);
        result.Controller = controller.Name;
        result.Warnings.Add(Network.Warnings);
        loop.Annotate(result);
        result.RunTime = Stopwatch.GetElapsedTime(start).ToDuration();
        return result;
    }
}
