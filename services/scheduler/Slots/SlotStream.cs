using Google.Protobuf.WellKnownTypes;
using Grpc.Core;
using Mesh.Hosting;
using Mesh.Model;
using Mesh.V1;

namespace Mesh.Scheduler.Slots;

/// <summary>One call after its start: it turns each message into a checked schedule or a refusal.</summary>
internal sealed class SlotStream(
    Network network, SlotScheduler scheduler, SlotCheck check, SolveGate gate, TimeSpan budget)
{
    private const int MaxFaults = 20;

    /// <summary>Leaves room for the sums that a search makes over modes and cliques.</summary>
    private const double LargestWorth = 1e200;

    public async Task<SlotEvent> AnswerAsync(long slot, SlotRequest request, CancellationToken cancelled)
    {
        var clock = new SolveClock(TimeProvider.System);
        if (request.Weights is null)
            return Refuse(slot, "weights: is required in every message after the start");
        double[] weights = [.. request.Weights.Weights];
        if (string.Join('\n', FaultsOf(weights).Take(MaxFaults)) is { Length: > 0 } faults)
            return Refuse(slot, faults);

        using var timeUp = new CancellationTokenSource(budget);
        var choice = await gate.SolveAsync(
            Admission.Continuing, new(_ => { }, timeUp.Token, cancelled),
            control => Task.FromResult(scheduler.Choose(weights, control)), Lane.Slots);
        if (!check.Accepts(choice, weights))
        {
            throw RpcErrors.Create(
                StatusCode.Internal, "PLAN_REJECTED",
                "A fault in Mesh: the schedule failed the final check, and was not sent.");
        }

        return new()
        {
            Schedule = new()
            {
                Slot = slot,
                Links = { choice.Links.Select(Describe) },
                Weight = choice.Weight,
                Bound = choice.Bound,
                SolveTime = clock.Elapsed.ToDuration(),
            },
        };
    }

    private static SlotEvent Refuse(long slot, string why) => new() { Refusal = new() { Slot = slot, Message = why } };

    private IEnumerable<string> FaultsOf(double[] weights)
    {
        if (weights.Length != network.Links.Length)
        {
            yield return $"weights: must have one number for each link: {network.Links.Length}, not {weights.Length}";
            yield break;
        }

        foreach (var (index, link) in network.Links.Index())
        {
            if (!double.IsFinite(weights[index]) || weights[index] * link.Capacity > LargestWorth)
            {
                yield return $"weights[{index}]: link \"{link.Id}\": must be a finite number that keeps " +
                    $"weight × rate within {LargestWorth}, not {weights[index]}";
            }
        }
    }

    private SlotLink Describe(ActiveLink active) => new()
    {
        Id = network.Links[active.Link].Id,
        Index = active.Link,
        Channel = network.Links[active.Link].Wired ? 0 : active.Channel + 1,
        RateMbps = active.Rate,
    };
}
