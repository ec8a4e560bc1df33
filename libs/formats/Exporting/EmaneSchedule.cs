using System.Globalization;
using System.Text.Json;
using System.Xml.Linq;

namespace Mesh.Formats;

/// <summary>The frame as a full schedule for EMANE's TDMA radio model (tdmaschedule.xsd).</summary>
internal static class EmaneSchedule
{
    public static string Write(ResolvedPlan plan, ExportOptions options)
    {
        var cells = Frame.Cells(plan);
        if (cells.Count == 0)
            throw ResolvedPlan.CannotHold("no radio link sends, and EMANE needs a slot in use", "export links-csv");

        var slot = options.SlotMicroseconds ?? ExportOptions.DefaultSlotMicroseconds;
        var centre = options.FrequencyMhz ?? ExportOptions.DefaultFrequencyMhz;
        var width = options.BandwidthMhz
            ?? (plan.Scenario.Radio is { HasBandwidthHz: true } radio
                ? radio.BandwidthHz / 1e6
                : ExportOptions.DefaultBandwidthMhz);
        if (options is not { SlotMicroseconds: not null, FrequencyMhz: not null, BandwidthMhz: not null })
        {
            plan.Warnings.Add(
                $"Slots last {slot} µs, and channels are {width} MHz wide from {centre} MHz " +
                "(--slot-microseconds, --bandwidth-mhz, --frequency-mhz).");
        }

        var nems = NemIds(plan);
        var schedule = new XElement(
            "emane-tdma-schedule",
            nems.Select((nem, node) => new XComment($" NEM {nem}: {Quoted(plan.Id(node))} ")),
            Element(
                "structure", ("frames", 1), ("slots", plan.FrameSlots), ("slotoverhead", 0), ("slotduration", slot),
                ("bandwidth", Millions(width))),
            new XElement(
                "multiframe",
                new XAttribute("frequency", Millions(centre)), new XAttribute("power", 0), new XAttribute("class", 0),
                new XElement("frame", new XAttribute("index", 0), cells.SelectMany(Ends))));
        return $"<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{schedule}\n";

        // A node that is not named listens on the default frequency, so the receiver must be tuned too.
        IEnumerable<XElement> Ends(FrameCell cell)
        {
            var frequency = ("frequency", Millions(centre + cell.Channel * width));
            var rate = ("datarate", Millions(cell.Link.CapacityOn(cell.Channel)));
            var (sender, receiver) = (nems[cell.Link.Source], nems[cell.Link.Target]);
            yield return Slot(cell.Slot, sender, Element("tx", frequency, rate, ("destination", receiver)));
            yield return Slot(cell.Slot, receiver, Element("rx", frequency));
        }
    }

    /// <summary>The nodes' own ids if EMANE can use them all, where 65535 means broadcast; else 1, 2, 3, …</summary>
    private static int[] NemIds(ResolvedPlan plan)
    {
        const int Most = ushort.MaxValue - 1;
        var nodes = plan.Network.Nodes;
        int[] own = [.. nodes.Select(
            node => int.TryParse(node.Id, CultureInfo.InvariantCulture, out var id) && id <= Most ? id : 0)];
        if (own.All(id => id > 0) && own.Distinct().Count() == own.Length)
            return own;
        if (nodes.Length > Most)
            throw ResolvedPlan.CannotHold($"EMANE holds at most {Most:N0} nodes", "export slots-csv");
        plan.Warnings.Add("EMANE numbers its nodes: NEM ids follow the scenario's order, and comments list them.");
        return [.. Enumerable.Range(1, nodes.Length)];
    }

    private static XElement Slot(int index, int nem, XElement action) =>
        new("slot", new XAttribute("index", index), new XAttribute("nodes", nem), action);

    private static XElement Element(string name, params (string Name, object Value)[] attributes) =>
        new(name, attributes.Select(attribute => new XAttribute(attribute.Name, attribute.Value)));

    /// <summary>EMANE reads hertz and bit/s as whole numbers above 0.</summary>
    private static string Millions(double value) =>
        Math.Max(1, value * 1e6).ToString("F0", CultureInfo.InvariantCulture);

    /// <summary>A comment has no escapes of its own and cannot hold "--", so an id goes in as a JSON string.</summary>
    private static string Quoted(string id) =>
        JsonSerializer.Serialize(id).Replace("--", @"-\u002D", StringComparison.Ordinal);
}
