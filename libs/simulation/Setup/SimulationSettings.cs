using Mesh.Model;
using Mesh.V1;

namespace Mesh.Simulation;

/// <summary>A request's settings, checked, with every default filled in.</summary>
public sealed record SimulationSettings
{
    // Keeps every count of packets within 64 bits, and a slot's within 32.
    internal const double MaxPacketsPerSlot = 1e6;

    public required int Slots { get; init; }

    public required int WarmupSlots { get; init; }

    public required int SampleSlots { get; init; }

    /// <summary>Packets a slot for each Mbit/s.</summary>
    public required double PacketsPerMbps { get; init; }

    public required long BufferPackets { get; init; }

    public required double PriorityScale { get; init; }

    /// <summary>Null leaves each flow its own alpha.</summary>
    public required double? PriorityAlpha { get; init; }

    internal Plan? Plan { get; init; }

    internal bool SaturatedRelays { get; init; }

    /// <summary>0 leaves it to the plan.</summary>
    internal int FrameSlots { get; init; }

    internal static SimulationSettings Read(SimulateRequest request, Network network, Limits limits, Faults faults)
    {
        Limits.Enforce(request.Slots, limits.MaxSlots, "slots", "slots", nameof(limits.MaxSlots));
        var (at, slots) = (faults.Top, Math.Max(1, request.Slots));
        at.Between("slots", request.Slots, 1, limits.MaxSlots);
        at.NotNegative("packetBytes", request.PacketBytes);
        at.NotNegative("sampleSlots", request.SampleSlots);
        at.NotNegative("bufferPackets", request.BufferPackets);
        var seconds = request.HasSlotSeconds ? at.Between("slotSeconds", request.SlotSeconds, 1e-9, 1e3) : 0.012;
        var perMbps = seconds * 1e6 / (8.0 * (request.PacketBytes > 0 ? request.PacketBytes : 1500));
        if (network.Links.FirstOrDefault(link => link.Capacity * perMbps > MaxPacketsPerSlot) is { } fast)
            at.Add("slotSeconds", $"link \"{fast.Id}\" would move over {MaxPacketsPerSlot:N0} packets a slot");
        if (request.Plan is not null && request.Controller != "replay")
            at.Add("plan", "only the controller \"replay\" plays a plan");

        var priority = request.Priority ?? new();
        return new()
        {
            Slots = slots,
            WarmupSlots = request.HasWarmupSlots
                ? (int)at.Between("warmupSlots", request.WarmupSlots, 0, slots - 1)
                : slots / 5,
            SampleSlots = request.SampleSlots > 0 ? request.SampleSlots : (slots - 1) / 100 + 1,
            PacketsPerMbps = perMbps,
            BufferPackets = request.BufferPackets > 0 ? request.BufferPackets : long.MaxValue,
            PriorityScale = priority.HasScale ? at.Positive("priority.scale", priority.Scale) : 10,
            PriorityAlpha = priority.HasAlpha ? at.NotNegative("priority.alpha", priority.Alpha) : null,
            Plan = request.Plan,
            SaturatedRelays = !request.HasSaturatedRelays || request.SaturatedRelays,
            FrameSlots = (int)at.NotNegative("frameSlots", request.FrameSlots),
        };
    }
}
