namespace Mesh.Formats;

/// <summary>The frame as the dedicated cells of one IEEE 802.15.4 TSCH slotframe, in CSV.</summary>
internal static class TschCells
{
    /// <summary>Offsets wrap around the hopping sequence, so a 17th would collide with the first.</summary>
    private const int Channels = 16;

    public static string Write(ResolvedPlan plan)
    {
        var cells = Frame.Cells(plan);
        if (cells.Exists(cell => cell.Channel >= Channels))
            throw ResolvedPlan.CannotHold($"TSCH has {Channels} channel offsets", "plan with fewer \"channels\"");
        if (cells.Exists(cell => cell.Link.PinnedChannel is not null || !cell.Link.ChannelCapacities.IsEmpty))
            plan.Warnings.Add("TSCH hops over all channels, so pinned channels and capacities by channel do not hold.");
        if (!plan.Network.Interference.TwoWay)
            plan.Warnings.Add("The plan leaves no room for acknowledgements; set interference.twoWay if they are on.");
        return Spreadsheet.Write(
            "slot_offset,channel_offset,sender,receiver,slotframe_length",
            cells.Select(cell => new object?[]
            {
                cell.Slot, cell.Channel, plan.Id(cell.Link.Source), plan.Id(cell.Link.Target), plan.FrameSlots,
            }));
    }
}
