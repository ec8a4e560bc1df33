using Mesh.Model;
using Mesh.V1;

namespace Mesh.Formats;

/// <summary>A CSV of flows, as the traffic of any topology or scenario.</summary>
internal static class FlowsTable
{
    private const string Option = "--flows";

    private static readonly Column
        Id = new("id", "flow", "flow id", "name"),
        From = new("from", "source", "sources", "src", "origin"),
        To = new("to", "target", "destination", "destinations", "dst", "dest") { Required = true },
        Weight = new("weight") { IsNumeric = true },
        Demand = new("demand") { Quantity = Quantity.Rate, GoesByUnit = true },
        Least = new("min", "min rate", "minimum") { Quantity = Quantity.Rate },
        Most = new("max", "max rate", "maximum") { Quantity = Quantity.Rate },
        Path = new("path", "route");

    /// <param name="idOf">The id of the node that has a name or address; null if the scenario has none.</param>
    /// <param name="previous">If given, the table may name nodes that are absent.</param>
    public static void Replace(
        Scenario scenario, ReadOnlyMemory<byte> saved, Func<string, string?> idOf, ImportNotes notes,
        ImportResult? previous, ImportMemory memory)
    {
        var table = CsvFile.Read(
            CsvFile.Decode(saved, Option, notes), Option, [Id, From, To, Weight, Demand, Least, Most, Path], notes);
        table.LeaveOutTotals(row => idOf(row.Text(To) ?? "") is not null || row.Text(Path) is not null);
        if (table.Rows.Count == 0)
            throw new InvalidInputException(Option, "lists no flow");
        Limits.Enforce(table.Rows.Count, new Limits().MaxFlows, Option, "flows", nameof(Limits.MaxFlows));
        if (scenario.Flows.Count > 0)
            notes.General.Add($"{Option} replaces the scenario's {Wording.Count(scenario.Flows.Count, "flow")}.");
        scenario.Flows.Clear();

        var gateways = scenario.Nodes.Where(node => node.Gateway).Select(node => node.Id).ToList();
        var rows = table.Rows.ConvertAll(row => (Row: row, Flow: ReadFlow(row, column => Nodes(row, column))));
        var unnamed = new UnnamedFlows(
            rows.FindAll(one => one.Row.Text(Id) is null), table.Rows.Select(row => row.Text(Id)), previous?.Memory,
            memory);
        var remnants = previous is null ? null : new FlowRemnants(scenario, notes);
        HashSet<string> taken = [];
        foreach (var (row, flow) in rows)
        {
            if (row.Text(Id) is null)
                unnamed.Name(row, flow);
            if (!taken.Add(flow.Id))
                row.Reject($"an earlier flow is called \"{flow.Id}\" too");
            if (row.Text(From) is null && flow.Path.Count == 0)
            {
                flow.Sources.Add(gateways);
                notes.Count("Assumed any gateway as the source of", "flow", flow.Id, "none is given");
                if (gateways.Count == 0 && remnants is null)
                    row.Reject("has no source, and there is no gateway (--gateway)");
            }

            if (remnants?.Trim(flow) == false)
                continue;
            if (flow.Sources.Intersect(flow.Destinations).FirstOrDefault() is { } both)
                row.Reject($"node \"{both}\" is both a source and a destination");
            scenario.Flows.Add(flow);
        }

        table.ThrowIfRejected();

        // With gateways, an empty list would ask for a download to every node.
        foreach (var node in scenario.Nodes.Where(_ => scenario.Flows.Count == 0))
            node.Gateway = false;

        // A cell that names no single node is a list.
        List<string> Nodes(Row row, Column column)
        {
            if (row.Text(column) is not { } cell)
                return [];
            var isWhole = idOf(cell) is not null || previous?.Memory?.WholeNames.Contains(cell) == true;
            if (isWhole)
                memory.WholeNames.Add(cell);
            var names = isWhole ? [cell] : cell.Split(
                cell.AsSpan().ContainsAny(",;|>") ? [',', ';', '|', '>'] : [' '],
                StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
            if (previous is not null)
                return [.. names.DefaultIfEmpty(cell).Select(name => idOf(name) ?? name)];
            if (names.DefaultIfEmpty(cell).FirstOrDefault(name => idOf(name) is null) is { } unknown)
                row.Reject($"node \"{unknown}\" is not in the network, or is offline");
            return [.. names.Select(idOf).OfType<string>()];
        }
    }

    private static Flow ReadFlow(Row row, Func<Column, List<string>> nodes)
    {
        var flow = new Flow
        {
            Id = row.Text(Id) ?? (row.Text(From) is { } from ? $"{from}-to-{row.Text(To)}" : $"to-{row.Text(To)}"),
            Sources = { nodes(From) },
            Destinations = { nodes(To) },
            Path = { nodes(Path) },
            MinRateMbps = row.Number(Least) ?? 0,
        };
        if (row.Text(To) is null && row.Text(Path) is null)
            row.Reject("needs a destination");
        if (row.Positive(Weight) is { } weight)
            flow.Weight = weight;
        if (row.Positive(Demand) is { } demand)
            flow.DemandMbps = demand;
        if (row.Positive(Most) is { } most)
            flow.MaxRateMbps = most;
        return flow;
    }
}
